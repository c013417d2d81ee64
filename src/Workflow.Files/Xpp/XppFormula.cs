using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>
/// Reads a formula with XPP's precedence, in which a comparison binds as tightly as a power, &amp; as a product and |
/// as a sum.
/// All operators group to the left. if(a)then(b)else(c) and sum(a,b)of(c) become calls with three arguments.
/// </summary>
internal sealed partial class XppFormula
{
    private const int SumLevel = 1;
    private const int ProductLevel = 2;
    private const int PowerLevel = 3;

    /// <summary>In tokens. XPP's own lines end at 1,024 characters.</summary>
    private const int Longest = 2000;
    private const int Deepest = 100;

    private readonly XppLine line;
    private readonly Mistakes mistakes;
    private readonly string[] tokens;
    private readonly HashSet<Expression> bracketed = new(ReferenceEqualityComparer.Instance);
    private int position;
    private int depth;

    private XppFormula(string text, XppLine line, Mistakes mistakes)
    {
        this.line = line;
        this.mistakes = mistakes;
        tokens =
        [
            .. Token()
                .Matches(text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant())
                .Select(token => token.Value),
        ];
    }

    private string Current => position < tokens.Length ? tokens[position] : "";

    /// <summary>What follows a # is dropped.</summary>
    /// <exception cref="MistakeException">At its first mistake.</exception>
    public static Expression Read(string text, XppLine line, Mistakes mistakes)
    {
        var formula = new XppFormula(text.Split('#')[0], line, mistakes);
        if (formula.tokens.Length > Longest)
        {
            throw new MistakeException(line.Place, "this formula is too long", "Give parts of it names.");
        }

        Expression expression = formula.Read(SumLevel);
        formula.Expect("");
        return expression;
    }

    private static int LevelOf(string symbol) =>
        symbol switch
        {
            "+" or "-" or "|" => SumLevel,
            "*" or "/" or "&" => ProductLevel,
            "^" or "**" or "<" or "<=" or ">" or ">=" or "==" or "!=" => PowerLevel,
            _ => 0,
        };

    private Expression Read(int level)
    {
        if (++depth > Deepest)
        {
            throw new MistakeException(line.Place, "this formula is nested too deeply", "Give parts of it names.");
        }

        Expression left = ReadOperand();
        while (LevelOf(Current) >= level)
        {
            string symbol = tokens[position++];
            string own = symbol switch
            {
                "**" => "^",
                "&" => "and",
                "|" => "or",
                _ => symbol,
            };
            left = Checked(new Binary(own, left, Read(LevelOf(symbol) + 1)));
        }

        depth--;
        return left;
    }

    private Expression ReadOperand()
    {
        string token = Current;
        if (
            token is not ("-" or "+" or "(")
            && !(token.Length > 0 && (char.IsLetterOrDigit(token[0]) || token[0] == '_' || token is ['.', _, ..]))
        )
        {
            throw Unexpected("a value");
        }

        if (token == "(")
        {
            return ReadBracket();
        }

        position++;
        return token switch
        {
            "-" => Checked(new Unary("-", Read(PowerLevel), line.Place)),
            "+" => Read(PowerLevel),
            "not" => new Unary("not", Read(PowerLevel), line.Place),
            _ when char.IsAsciiDigit(token[0]) || token[0] == '.' => ReadNumber(token),
            _ when Current == "(" => ReadCall(token),
            _ => new Name(token, line.Place),
        };
    }

    private Number ReadNumber(string token)
    {
        double value = Numbers.Parse(token);
        return double.IsFinite(value)
            ? new Number(value, line.Place)
            : throw new MistakeException(line.PlaceOf(token), "this number is too large", "Numbers end at 1e308.");
    }

    private Expression ReadBracket()
    {
        Expect("(");
        Expression inner = Read(SumLevel);
        Expect(")");
        bracketed.Add(inner);
        return inner;
    }

    private Call ReadCall(string name)
    {
        List<Expression> arguments = [];
        do
        {
            position++;
            arguments.Add(Read(SumLevel));
        } while (Current == ",");
        Expect(")");
        string[] following = name switch
        {
            "if" => ["then", "else"],
            "sum" => ["of"],
            _ => [],
        };
        foreach (string word in following)
        {
            Expect(word);
            arguments.Add(ReadBracket());
        }

        return new Call(new Name(name, line.Place), arguments, line.Place);
    }

    /// <summary>Warns where school algebra would group it in another way.</summary>
    private Expression Checked(Expression expression)
    {
        string symbol = (expression as Binary)?.Operator ?? "-";
        bool Surprises(Expression operand) =>
            operand is Binary inner
            && !bracketed.Contains(inner)
            && (
                Precedence.Of(inner) == Precedence.Comparison
                    ? symbol is not ("and" or "or")
                    : inner.Operator == "^" && symbol == "^"
            );
        if (expression.Children.Any(Surprises) && line.J is null or < 2)
        {
            mistakes.Warn(
                Topic.Xpp,
                line.Place,
                $"XPP reads a part of this as {expression}, and so it is computed",
                "Write brackets to say what is meant."
            );
        }

        return expression;
    }

    private void Expect(string token)
    {
        if (Current != token)
        {
            throw Unexpected(token.Length == 0 ? "an operator" : $"'{token}'");
        }

        position++;
    }

    private MistakeException Unexpected(string wanted) =>
        Current.Length == 0
            ? new MistakeException(
                line.Place,
                $"the formula ends where {wanted} should follow",
                "Check its brackets. A backslash continues a line."
            )
            : new MistakeException(
                line.PlaceOf(Current),
                $"'{Current}' stands where {wanted} should",
                "Check the brackets, and write each product with '*'."
            );

    [GeneratedRegex(@"([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|[\p{L}_][\p{L}0-9_]*'?|\*\*|[<>=!]=|.")]
    private static partial Regex Token();
}
