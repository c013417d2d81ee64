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

    private Token Current => tokens[position];

    private bool IsInModel { get; init; }

    /// <summary>Null if the text has a mistake, which is then reported.</summary>
    public static Expression? ReadExpression(Snippet snippet, Mistakes mistakes) =>
        ReadExpression(snippet, mistakes, ofSecondOrder: null);

    /// <summary>
    /// Reads <c>left = right</c> statements, each on its line or ended by a semicolon. <c>x += a</c> is <c>x = x +
    /// a</c>.
    /// </summary>
    public static List<Statement> ReadStatements(Snippet snippet, Mistakes mistakes) =>
        ReadStatements(snippet, mistakes, new HashSet<string>());

    /// <param name="ofSecondOrder">Such variables of a model; null outside a model.</param>
    internal static Expression? ReadExpression(Snippet snippet, Mistakes mistakes, IReadOnlySet<string>? ofSecondOrder)
    {
        List<Token> tokens = ofSecondOrder is null
            ? Lexer.Read(snippet)
            : Derivatives.Merge(Lexer.Read(snippet), ofSecondOrder);
        var parser = new Parser(tokens.Where(token => !EndsLine(token)), tokens[^1])
        {
            IsInModel = ofSecondOrder is not null,
        };
        return mistakes.Try(parser.ReadToEnd);
    }

    internal static List<Statement> ReadStatements(
        Snippet snippet,
        Mistakes mistakes,
        IReadOnlySet<string> ofSecondOrder
    )
    {
        List<Statement> statements = [];
        foreach (List<Token> line in SplitStatements(Derivatives.Merge(Lexer.Read(snippet), ofSecondOrder)))
        {
            if (ReadStatement(line, mistakes) is { } statement)
            {
                statements.Add(statement);
            }
        }

        return statements;
    }

    private static Statement? ReadStatement(List<Token> line, Mistakes mistakes)
    {
        int equals = line.FindIndex(Assigns);
        if (equals < 0)
        {
            mistakes.Add(
                line[0].Place.Through(line[^1].Place),
                "this line has no '='",
                "Write an equation as dx/dt = ..., x(t+1) = ... or name = ..."
            );
            return null;
        }

        Token assignment = line[equals];
        Expression? left = mistakes.Try(() => ReadLeft(line[..equals], assignment with { Kind = TokenKind.End }));
        if (left is null)
        {
            return null;
        }

        Place last = line[^1].Place;
        var end = new Token(TokenKind.End, "", last with { Start = last.End, Length = 0 });
        Expression? right = mistakes.Try(new Parser(line[(equals + 1)..], end) { IsInModel = true }.ReadToEnd);
        if (right is not null && assignment.Text != "=")
        {
            right = new Binary(assignment.Text[..1], left, right);
        }

        return new Statement(left, right);
    }

    /// <summary>Cuts at line ends and semicolons, and joins the lines that continue a statement.</summary>
    private static List<List<Token>> SplitStatements(List<Token> tokens)
    {
        List<List<Token>> statements = [];
        List<Token> line = [];
        foreach (Token token in tokens)
        {
            if (!EndsLine(token) && token.Text != ";")
            {
                line.Add(token);
            }
            else if (line.Count > 0)
            {
                if (statements.Count > 0 && Continues(statements[^1], line))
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

    /// <summary>A line without '=' continues the statement above when an operator or a bracket joins the two.</summary>
    private static bool Continues(List<Token> above, List<Token> line)
    {
        bool startsWithOperator = line[0].Kind == TokenKind.Symbol;
        bool aboveIsOpen = above[^1] is { Kind: TokenKind.Symbol, Text: not (")" or "]") };
        return !line.Exists(Assigns) && (startsWithOperator || aboveIsOpen);
    }

    private static Expression ReadLeft(List<Token> left, Token end)
    {
        string[] nextStep = ["(", "t", "+", "1", ")"];
        bool isMap =
            left.Count > nextStep.Length
            && left[^nextStep.Length..].Select(token => token.Text).SequenceEqual(nextStep);
        if (!isMap)
        {
            return new Parser(left, end) { IsInModel = true }.ReadToEnd();
        }

        Expression variable = new Parser(left[..^nextStep.Length], end).ReadToEnd();
        return new Next(variable, left[0].Place.Through(left[^1].Place));
    }

    private static bool EndsLine(Token token) => token.Kind is TokenKind.LineEnd or TokenKind.End;

    private static bool Assigns(Token token) => token.Text is "=" or "+=" or "-=" or "*=";

    private Expression ReadToEnd()
    {
        Expression expression = Read(Precedence.Or, 0);
        return Current.Kind == TokenKind.End ? expression : throw UnexpectedAfterValue();
    }

    /// <summary>
    /// Reads operands and the operators between them, as long as these bind at least as tightly as
    /// <paramref name="loosest"/>.
    /// </summary>
    private Expression Read(int loosest, int depth)
    {
        Expression left = ReadOperand(depth);
        Expression? compared = null;
        while (Current.Kind == TokenKind.Symbol && Precedence.OfInfix(Current.Text) >= loosest)
        {
            string symbol = Take().Text;
            int level = Precedence.OfInfix(symbol);
            depth++;

            // A power groups to the right, and its exponent may have a sign.
            Expression right = Read(level == Precedence.Power ? Precedence.Sign : level + 1, depth);

            // a < x < b means what it means on paper.
            left =
                level == Precedence.Comparison && compared is not null
                    ? new Binary("and", left, new Binary(symbol, compared, right))
                    : new Binary(symbol, left, right);
            compared = level == Precedence.Comparison ? right : null;
        }

        return left;
    }

    private Expression ReadOperand(int depth)
    {
        Token token = Current;
        if (depth > DeepestExpression)
        {
            throw new MistakeException(
                token.Place,
                $"this expression is more than {DeepestExpression} operations deep",
                "Give parts of it names of their own."
            );
        }

        position++;
        switch (token)
        {
            case { Kind: TokenKind.Number }:
                return ReadNumber(token);
            case { Kind: TokenKind.Name }:
                var name = new Name(token.Text, token.Place);
                return Current.Text is "(" or "[" ? ReadArguments(name, depth) : name;
            case { Kind: TokenKind.Quoted }:
                return new Quoted(token.Text[1..^1], token.Place);
            case { Text: "+" }:
                return Read(Precedence.Sign, depth + 1);
            case { Text: "-" or "not" }:
                return ReadPrefixed(token, depth);
            case { Text: "(" }:
                Expression inner = Read(Precedence.Or, depth + 1);
                Place enclosed = token.Place.Through(Close(token));
                return inner is Name ? inner : inner with { Place = enclosed };
            case { Kind: TokenKind.End }:
                throw new MistakeException(
                    token.Place,
                    "the expression ends where a value should come",
                    "Complete it with a number or a name."
                );
            default:
                throw new MistakeException(
                    token.Place,
                    $"unexpected '{token.Text}'",
                    "A number, a name or '(' should come here."
                );
        }
    }

    private static Number ReadNumber(Token token)
    {
        double value = Numbers.Parse(token.Text.Replace('−', '-').Replace('–', '-'));
        if (!double.IsFinite(value))
        {
            throw new MistakeException(
                token.Place,
                $"{token.Text} is too large for a number",
                "The largest is about 1.8e308."
            );
        }

        return new Number(value, token.Place) { Digits = LongIntegers.DigitsOf(token.Text) };
    }

    private Expression ReadPrefixed(Token prefix, int depth)
    {
        bool isMinus = prefix.Text == "-";
        Expression operand = Read(isMinus ? Precedence.Sign : Precedence.Not, depth + 1);
        Place place = prefix.Place.Through(operand.Place);
        if (!isMinus || operand is not Number number)
        {
            return new Unary(prefix.Text, operand, place);
        }

        string? digits = number.Digits is null
            ? null
            : LongIntegers.DigitsOf(-LongIntegers.Exact(number.Value, number.Digits));
        return new Number(-number.Value, place) { Digits = digits };
    }

    private Expression ReadArguments(Name name, int depth)
    {
        Token open = Take();
        List<Expression> arguments = Current.Text == ")" ? [] : [Read(Precedence.Or, depth + 1)];
        while (Current.Text == ",")
        {
            position++;
            arguments.Add(Read(Precedence.Or, depth + 1));
        }

        Place place = name.Place.Through(Close(open));
        IEnumerable<string> following = tokens.Skip(position).Take(3).Select(token => token.Text);
        if (open.Text == "[" && following.SequenceEqual(["(", "t", ")"]))
        {
            // x[i](t), as a map is written on paper, is x[i].
            position += 3;
        }
        else if (open.Text == "[" && Current.Text == "(" && IsInModel)
        {
            Token bracket = Take();
            Expression argument = Read(Precedence.Or, depth + 1);
            return new ElementCall(new Element(name, arguments, place), argument, place.Through(Close(bracket)));
        }

        return open.Text == "(" ? new Call(name, arguments, place) : new Element(name, arguments, place);
    }

    private Place Close(Token open)
    {
        string closer = open.Text == "(" ? ")" : "]";
        if (Current.Text == closer)
        {
            return Take().Place;
        }

        throw Current is { Kind: TokenKind.End } or { Text: ")" or "]" }
            ? new MistakeException(open.Place, $"this '{open.Text}' is never closed", $"Add the missing '{closer}'.")
            : UnexpectedAfterValue();
    }

    private Token Take() => tokens[position++];

    private MistakeException UnexpectedAfterValue() =>
        new(
            Current.Place,
            $"unexpected '{Current.Text}'",
            Current switch
            {
                { Kind: TokenKind.Name or TokenKind.Number } or { Text: "(" } =>
                    "An operator should come before it. A product needs '*': 2*x, not 2x.",
                { Text: ")" or "]" } => "No bracket is open here.",
                { Text: "=" } => "Write '==' to compare.",
                { Text: "," } => "Write decimals with a point: 0.5, not 0,5.",
                { Text: "'" or "′" or "’" } => "Write dx/dt = ... for a flow, or x(t+1) = ... for a map.",

                { Text: "%" } => "Write mod(a, b) for a remainder.",
                _ => "The operators are + - * / ^, < <= > >= == !=, and, or, not.",
            }
        );
}
