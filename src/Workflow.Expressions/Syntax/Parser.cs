using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Expressions.Syntax;

/// <summary>Reads expressions and equations by precedence climbing.</summary>
public sealed class Parser
{
    /// <summary>Bounds the height of a tree, and with it the recursion of everything that walks one.</summary>
    public const int DeepestExpression = 400;

    private readonly List<Token> tokens;
    private int position;

    private Parser(IEnumerable<Token> tokens, Token end) => this.tokens = [.. tokens, end];

    private Token Ahead => tokens[position];

    public static Expression? ReadExpression(Snippet snippet, Mistakes mistakes)
    {
        List<Token> tokens = Lexer.Read(snippet);
        return mistakes.Try(new Parser(tokens.Where(t => t.Kind < TokenKind.LineEnd), tokens[^1]).ReadToEnd);
    }

    /// <summary>Reads <c>left = right</c> statements, each on its line or ended by a semicolon. <c>x += a</c> is <c>x = x + a</c>.</summary>
    public static List<Statement> ReadStatements(Snippet snippet, Mistakes mistakes)
    {
        List<Statement> statements = [];
        foreach (List<Token> line in SplitStatements(Lexer.Read(snippet)))
        {
            int equals = line.FindIndex(Assigns);
            if (equals < 0)
            {
                mistakes.Add(line[0].Place.Through(line[^1].Place), "this line has no '='", "Write an equation as dx/dt = ..., x(t+1) = ... or name = ...");
            }
            else if (mistakes.Try(() => ReadLeft(line[..equals], line[equals] with { Kind = TokenKind.End })) is { } left)
            {
                var end = new Token(TokenKind.End, "", line[^1].Place with { Start = line[^1].Place.End, Length = 0 });
                Expression? right = mistakes.Try(new Parser(line[(equals + 1)..], end).ReadToEnd);
                statements.Add(new Statement(left, right is null || line[equals].Text == "=" ? right : new Binary(line[equals].Text[..1], left, right)));
            }
        }

        return statements;
    }

    /// <summary>A line without '=' continues the statement above when an operator or a bracket joins the two.</summary>
    private static List<List<Token>> SplitStatements(List<Token> tokens)
    {
        List<List<Token>> statements = [];
        List<Token> line = [];
        foreach (Token token in tokens)
        {
            if (token.Kind < TokenKind.LineEnd && token.Text != ";")
            {
                line.Add(token);
            }
            else if (line.Count > 0)
            {
                bool continues = statements.Count > 0 && !line.Exists(Assigns)
                    && (line[0].Kind == TokenKind.Symbol || statements[^1][^1] is { Kind: TokenKind.Symbol, Text: not (")" or "]") });
                if (continues)
                {
                    statements[^1].AddRange(line);
                }
                else
                {
                    statements.Add(line);
                }

                line = [];
            }
        }

        return statements;
    }

    private static Expression ReadLeft(List<Token> left, Token end) =>
        left is [_, .., { Text: "(" }, { Text: "t" }, { Text: "+" }, { Text: "1" }, { Text: ")" }]
            ? new Next(new Parser(left[..^5], end).ReadToEnd(), left[0].Place.Through(left[^1].Place))
            : new Parser(left, end).ReadToEnd();

    private static bool Assigns(Token token) => token.Text is "=" or "+=" or "-=" or "*=";

    private Expression ReadToEnd()
    {
        Expression expression = Read(Precedence.Or, 0);
        return Ahead.Kind == TokenKind.End ? expression : throw UnexpectedAfterValue();
    }

    private Expression Read(int loosest, int depth)
    {
        Expression left = ReadOperand(depth);
        Expression? compared = null;
        while (Ahead.Kind == TokenKind.Symbol && Precedence.OfInfix(Ahead.Text) is int level && level >= loosest)
        {
            string symbol = tokens[position++].Text;
            Expression right = Read(level == Precedence.Power ? Precedence.Sign : level + 1, ++depth);

            // a < x < b means what it means on paper.
            left = level == Precedence.Comparison && compared is not null
                ? new Binary("and", left, new Binary(symbol, compared, right))
                : new Binary(symbol, left, right);
            compared = level == Precedence.Comparison ? right : null;
        }

        return left;
    }

    private Expression ReadOperand(int depth)
    {
        Token token = Ahead;
        if (depth > DeepestExpression)
        {
            throw new MistakeException(token.Place, $"this expression is more than {DeepestExpression} operations deep", "Give parts of it names of their own.");
        }

        position++;
        switch (token)
        {
            case { Kind: TokenKind.Number }:
                double value = Numbers.Parse(token.Text.Replace('−', '-').Replace('–', '-'));
                return double.IsFinite(value)
                    ? new Number(value, token.Place)
                    : throw new MistakeException(token.Place, $"{token.Text} is too large for a number", "The largest is about 1.8e308.");
            case { Kind: TokenKind.Name }:
                var name = new Name(token.Text, token.Place);
                return Ahead.Text is "(" or "[" ? ReadArguments(name, depth) : name;
            case { Kind: TokenKind.Quoted }:
                return new Quoted(token.Text[1..^1], token.Place);
            case { Text: "+" }:
                return Read(Precedence.Sign, depth + 1);
            case { Text: "-" or "not" }:
                Expression operand = Read(token.Text == "-" ? Precedence.Sign : Precedence.Not, depth + 1);
                Place place = token.Place.Through(operand.Place);
                return token.Text == "-" && operand is Number number ? new Number(-number.Value, place) : new Unary(token.Text, operand, place);
            case { Text: "(" }:
                Expression inner = Read(Precedence.Or, depth + 1);
                Place enclosed = token.Place.Through(Close(token));
                return inner is Name ? inner : inner with { Place = enclosed };
            case { Kind: TokenKind.End }:
                throw new MistakeException(token.Place, "the expression ends where a value should come", "Complete it with a number or a name.");
            default:
                throw new MistakeException(token.Place, $"unexpected '{token.Text}'", "A number, a name or '(' should come here.");
        }
    }

    private Expression ReadArguments(Name name, int depth)
    {
        Token open = tokens[position++];
        List<Expression> arguments = Ahead.Text == ")" ? [] : [Read(Precedence.Or, depth + 1)];
        while (Ahead.Text == ",")
        {
            position++;
            arguments.Add(Read(Precedence.Or, depth + 1));
        }

        Place place = name.Place.Through(Close(open));
        if (open.Text == "[" && tokens.Skip(position).Take(3).Select(token => token.Text).SequenceEqual(["(", "t", ")"]))
        {
            // x[i](t), as a map is written on paper, is x[i].
            position += 3;
        }

        return open.Text == "(" ? new Call(name, arguments, place) : new Element(name, arguments, place);
    }

    private Place Close(Token open)
    {
        string closer = open.Text == "(" ? ")" : "]";
        if (Ahead.Text == closer)
        {
            return tokens[position++].Place;
        }

        throw Ahead is { Kind: TokenKind.End } or { Text: ")" or "]" }
            ? new MistakeException(open.Place, $"this '{open.Text}' is never closed", $"Add the missing '{closer}'.")
            : UnexpectedAfterValue();
    }

    private MistakeException UnexpectedAfterValue() => new(Ahead.Place, $"unexpected '{Ahead.Text}'", Ahead switch
    {
        { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } => "An operator should come before it. A product needs '*': 2*x, not 2x.",
        { Text: ")" or "]" } => "No bracket is open here.",
        { Text: "=" } => "Write '==' to compare.",
        { Text: "," } => "Write decimals with a point: 0.5, not 0,5.",
        { Text: "'" or "′" or "’" } => "Write dx/dt = ... for a flow, or x(t+1) = ... for a map.",
        { Text: "²" or "³" } => "Write powers with '^': x^2.",
        { Text: "%" } => "Write mod(a, b) for a remainder.",
        _ => "The operators are + - * / ^, < <= > >= == !=, and, or, not.",
    });
}
