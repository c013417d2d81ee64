using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Figures;
using Workflow.Numerics;

namespace Workflow.Publishing.Reports;

/// <summary>Sets a model's equations as mathematics, which browsers draw without a script.</summary>
internal static partial class MathMl
{
    private const int MostEquations = 120;
    private const int LongestText = 20_000;

    /// <summary>Null if they are too many to read, or have a mistake.</summary>
    public static Html? Of(Snippet equations)
    {
        var mistakes = new Mistakes();
        List<Statement> statements =
            equations.Text.Length > LongestText
                ? []
                : Parser.ReadStatements(equations, mistakes, Derivatives.OfSecondOrder(equations));
        if (statements.Count is 0 or > MostEquations || mistakes.Reports > 0)
        {
            return null;
        }

        static Html Line(Statement statement)
        {
            Html equation = $"{Of(statement.Left)}<mo>=</mo>{Of(statement.Right!)}";
            return $"""<div class="scroll"><math display="block">{equation}</math></div>""";
        }

        return Html.Join("\n", statements.Select(Line));
    }

    private static Html Of(Expression expression) =>
        expression switch
        {
            Number number => OfNumber(number.ToString().Replace('-', '−')),
            Name name => OfName(name.Text, []),
            Element element => OfName(element.Array.Text, element.Subscripts),
            ElementCall call => $"<mrow>{Of(call.Element)}{Bracketed(Of(call.Argument))}</mrow>",
            Next next => $"<mrow>{Of(next.Variable)}{Bracketed($"<mi>t</mi><mo>+</mo><mn>1</mn>")}</mrow>",
            Unary unary => $"<mrow>{Sign(unary.Operator)}{Operand(unary.Operand, Precedence.Product)}</mrow>",
            Binary binary => OfBinary(binary),
            Call call => OfCall(call),
            _ => $"<mtext>{expression.ToString()}</mtext>",
        };

    private static Html OfNumber(string text) =>
        text.Split('e') is [var digits, var power]
            ? Html.Of($"<mrow><mn>{digits}</mn><mo>×</mo><msup><mn>10</mn><mn>{power}</mn></msup></mrow>")
            : $"<mn>{text}</mn>";

    /// <summary>What follows an underscore, digits at the end, and subscripts all stand below.</summary>
    private static Html OfName(string name, IReadOnlyList<Expression> subscripts)
    {
        if (Derivative().Match(name) is { Success: true } rate)
        {
            Html Power(Html letter) => rate.Groups[1].Success ? $"<msup>{letter}<mn>2</mn></msup>" : letter;
            Html above = $"{Power($"<mi>d</mi>")}{OfName(rate.Groups[2].Value, subscripts)}";
            return $"<mfrac><mrow>{above}</mrow><mrow><mi>d</mi>{Power($"<mi>t</mi>")}</mrow></mfrac>";
        }

        Match parts = NameParts().Match(name);
        Html stem = Letter(parts.Success ? parts.Groups[1].Value : name);
        Html[] below =
        [
            .. parts.Success ? [Letter(parts.Groups[2].Value)] : Array.Empty<Html>(),
            .. subscripts.Select(Of),
        ];
        return below.Length == 0 ? stem : $"<msub>{stem}<mrow>{Html.Join("<mo>,</mo>", below)}</mrow></msub>";
    }

    private static Html Letter(string word) =>
        word.All(char.IsAsciiDigit)
            ? Html.Of($"<mn>{word}</mn>")
            : $"<mi>{RichText.GreekOf(word == "eps" ? "epsilon" : word) ?? word}</mi>";

    private static Html OfBinary(Binary binary)
    {
        int level = Precedence.Of(binary);
        switch (binary)
        {
            case { Operator: "/", Left: Binary { Operator: "*" } scaled, Right: Name { Text: "dt" } }
                when IsDifferential(scaled.Right):
                return $"<mrow>{Operand(scaled.Left, level)}{Of(new Binary("/", scaled.Right, binary.Right))}</mrow>";
            case { Operator: "/", Right: Name { Text: "dt" } } when IsDifferential(binary.Left):
                return OfName(
                    $"{(binary.Left as Element)?.Array ?? binary.Left}/dt",
                    (binary.Left as Element)?.Subscripts ?? []
                );
            case { Operator: "/" }:
                return $"<mfrac>{Of(binary.Left)}{Of(binary.Right)}</mfrac>";
            case { Operator: "^" }:
                return $"<msup>{Operand(binary.Left, Precedence.Atom)}{Of(binary.Right)}</msup>";
        }

        // A product is a thin space, unless a number follows it.
        Html sign = binary.Operator switch
        {
            "*" when !char.IsAsciiDigit(binary.Right.ToString()[0]) && binary.Right is not Binary { Operator: "/" } =>
                $"""<mspace width="0.2em"/>""",
            var symbol => Sign(symbol),
        };
        Html right =
            binary.Operator is "*" or "+" or "-" && binary.Right.ToString().StartsWith('-')
                ? Bracketed(Of(binary.Right))
                : Operand(binary.Right, level + 1);
        return $"<mrow>{Operand(binary.Left, level == Precedence.Comparison ? level + 1 : level)}{sign}{right}</mrow>";
    }

    private static Html Sign(string symbol)
    {
        string sign = symbol switch
        {
            "*" => "·",
            "-" => "−",
            "<=" => "≤",
            ">=" => "≥",
            "==" => "=",
            "!=" => "≠",
            "and" => "∧",
            "or" => "∨",
            "not" => "¬",
            _ => symbol,
        };
        return $"<mo>{sign}</mo>";
    }

    private static bool IsDifferential(Expression part) =>
        (part as Name ?? (part as Element)?.Array)?.Text is ['d', _, ..];

    private static Html OfCall(Call call)
    {
        IReadOnlyList<Expression> a = call.Arguments;
        Html List(IEnumerable<Expression> items) => Html.Join("<mo>,</mo>", items.Select(Of));
        Html Sigma() => $"<munder><mo>∑</mo><mrow>{List(a.SkipLast(1))}</mrow></munder>";
        return (call.Function.Text, a.Count) switch
        {
            ("sqrt", 1) => $"<msqrt>{Of(a[0])}</msqrt>",
            ("abs", 1) => $"<mrow><mo>|</mo>{Of(a[0])}<mo>|</mo></mrow>",
            ("sum", > 1) => $"<mrow>{Sigma()}{Operand(a[^1], Precedence.Product)}</mrow>",
            ("if", 3) => $"<mrow><mo>{{</mo><mtable>{Cases(call)}</mtable></mrow>",
            var (name, _) when Functions.Find(name) is null => $"<mrow>{OfName(name, [])}{Bracketed(List(a))}</mrow>",
            var (name, _) => $"<mrow><mi>{name}</mi>{Bracketed(List(a))}</mrow>",
        };
    }

    private static Html Cases(Expression choice) =>
        choice is Call { Function.Text: "if", Arguments: [var condition, var then, var otherwise] }
            ? Html.Of(
                $"<mtr><mtd>{Of(then)}</mtd><mtd><mtext>if\u00a0</mtext>{Of(condition)}</mtd></mtr>{Cases(otherwise)}"
            )
            : $"<mtr><mtd>{Of(choice)}</mtd><mtd><mtext>otherwise</mtext></mtd></mtr>";

    /// <summary>A fraction needs no brackets, except under a power. The cases of an if always do.</summary>
    private static Html Operand(Expression part, int level)
    {
        bool isFraction = part is Binary { Operator: "/" } && level < Precedence.Atom;
        bool needsBrackets =
            (Precedence.Of(part) < level && !isFraction)
            || part is Call { Function.Text: "if" }
            || (part is Number && level == Precedence.Atom && part.ToString().Contains('e', StringComparison.Ordinal));
        return needsBrackets ? Bracketed(Of(part)) : Of(part);
    }

    private static Html Bracketed(Html inner) => $"<mrow><mo>(</mo>{inner}<mo>)</mo></mrow>";

    [GeneratedRegex(@"^d(\^2)?(.+)/dt")]
    private static partial Regex Derivative();

    [GeneratedRegex(@"^(\p{L}+)(?:_(?<2>.+)|(?<2>[0-9]+))$")]
    private static partial Regex NameParts();
}
