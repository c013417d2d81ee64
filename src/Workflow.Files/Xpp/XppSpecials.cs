using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>Writes a <c>special</c> out as a function of the element's number, in XPP's own words.</summary>
internal static partial class XppSpecials
{
    /// <summary>at'(w, k) is the value number k of a table, from 0. No name of a user's has a prime.</summary>
    public const string Entry = "at'";

    private const string Unit = "j'";

    public static XppDefinition Read(string text, XppLine line, Mistakes mistakes)
    {
        Match parts = Special().Match(text.Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant());
        string kind = parts.Groups[2].Value;
        string[] arguments = parts.Groups[3].Value.Split(',');
        bool hasFunction = kind is "fconv" or "fsparse" or "fmmult";

        // Without a function the source acts as it is. With one it is f(source, target).
        string Source(string root, string offset) =>
            hasFunction
                ? $"{arguments[^1]}(shift({root},{offset}),shift({arguments[^2]},{Unit}))"
                : $"shift({root},{offset})";
        string? formula = (
            hasFunction ? kind[1..] : kind,
            hasFunction ? arguments.SkipLast(2).ToArray() : arguments
        ) switch
        {
            ("conv", [var edge, var size, var reach, var weights, var root]) when IsCount(size) && IsCount(reach) =>
                Convolution(edge, int.Parse(size, null), int.Parse(reach, null), weights, offset =>
                    Source(root, offset)
                ),
            ("mmult", [var sources, _, var weights, var root]) when IsCount(sources) =>
                $"sum(0,{sources}-1)of({Entry}({weights},{Unit}*{sources}+i')*{Source(root, "i'")})",
            ("sparse", [var size, var count, var weights, var partners, var root])
                when IsCount(size) && IsCount(count) => Sparse(size, count, weights, partners, offset =>
                Source(root, offset)
            ),
            _ => null,
        };
        if (formula is null)
        {
            bool isKnown = hasFunction || kind is "" or "conv" or "mmult" or "sparse";
            throw new MistakeException(
                line.Place,
                isKnown ? "this special cannot be read" : $"the special function {kind} is not supported",
                "Those that are: conv, mmult, sparse, fconv, fmmult and fsparse, as in  special k=conv(even,50,10,w,u0)"
            );
        }

        return new XppDefinition(XppKind.Special, parts.Groups[1].Value, XppFormula.Read(formula, line, mistakes), line)
        {
            Arguments = [Unit],
        };
    }

    private static bool IsCount(string text) =>
        text.Length is > 0 and < 7 && text.All(char.IsAsciiDigit) && text.Any(digit => digit != '0');

    /// <summary>The ends wrap round, mirror (even), or have zeros beyond them.</summary>
    private static string? Convolution(string edge, int size, int reach, string weights, Func<string, string> source)
    {
        string place = $"({Unit}+i'-{reach})";
        string Weighted(string offset) => $"{Entry}({weights},i')*{source(offset)}";
        string mirrored = Weighted($"if(abs{place}<{size})then(abs{place})else(abs({2 * size - 2}-abs{place}))");
        string? term = edge switch
        {
            ['p', ..] => Weighted($"mod({place},{size})"),
            ['0' or 'z', ..] => $"if(({place}>=0)&({place}<{size}))then({Weighted(place)})else(0)",
            ['e', ..] => reach <= size ? mirrored : $"if(abs{place}<{2 * size})then({mirrored})else(0)",
            _ => null,
        };
        return term is null ? null : $"sum(0,{2 * reach})of({term})";
    }

    private static string Sparse(
        string size,
        string count,
        string weights,
        string partners,
        Func<string, string> source
    )
    {
        string entry = $"{Unit}*{count}+i'";
        string partner = $"flr({Entry}({partners},{entry}))";
        string term = $"{Entry}({weights},{entry})*{source(partner)}";
        return $"sum(0,{count}-1)of(if(({partner}>=0)&({partner}<{size}))then({term})else(0))";
    }

    [GeneratedRegex(@"^([^=]+)=(\w+)\((.*)\)$")]
    private static partial Regex Special();
}
