using Workflow.Expressions.Diagnostics;

namespace Workflow.Expressions.Syntax;

/// <summary>
/// Makes single names of d^2x/dt^2, and of dx/dt where x is of second order. Subscripts move behind the name.
/// </summary>
internal static class Derivatives
{
    public static string First(string variable) => $"d{variable}/dt";

    public static string Second(string variable) => $"d^2{variable}/dt^2";

    /// <summary>The variables whose second derivatives stand in a text.</summary>
    public static HashSet<string> OfSecondOrder(Snippet equations)
    {
        List<Token> tokens = Lexer.Read(equations);
        return
        [
            .. tokens
                .Select((_, n) => Match(tokens, n))
                .Where(found => found?.IsSecond == true)
                .Select(found => found!.Variable),
        ];
    }

    public static List<Token> Merge(List<Token> tokens, IReadOnlySet<string> ofSecondOrder)
    {
        List<Token> merged = [];
        for (int n = 0; n < tokens.Count; )
        {
            if (
                ofSecondOrder.Count == 0
                || Match(tokens, n) is not { } found
                || !ofSecondOrder.Contains(found.Variable)
            )
            {
                merged.Add(tokens[n]);
                n++;
                continue;
            }

            string name = found.IsSecond ? Second(found.Variable) : First(found.Variable);
            merged.Add(new Token(TokenKind.Name, name, tokens[n].Place.Through(tokens[found.End - 1].Place)));
            merged.AddRange(tokens[found.Subscripts]);
            n = found.End;
        }

        return merged;
    }

    private static Found? Match(List<Token> tokens, int start)
    {
        string TextAt(int n) => n < tokens.Count ? tokens[n].Text : "";
        int AfterSquare(int n) => (TextAt(n), TextAt(n + 1)) is ("^", "2") ? n + 2 : n;

        if (tokens[start].Kind != TokenKind.Name || !TextAt(start).StartsWith('d'))
        {
            return null;
        }

        bool isSecond = TextAt(start) == "d" && AfterSquare(start + 1) > start + 1;
        int name = isSecond ? AfterSquare(start + 1) : start;
        string variable = isSecond ? TextAt(name) : TextAt(name)[1..];
        int slash = TextAt(name + 1) == "[" ? EndOfSubscripts(tokens, name + 1) : name + 1;
        int end = isSecond ? AfterSquare(slash + 2) : slash + 2;
        bool fits =
            Lexer.IsName(variable)
            && TextAt(slash) == "/"
            && TextAt(slash + 1) == "dt"
            && (!isSecond || end > slash + 2);
        return fits ? new Found(variable, isSecond, (name + 1)..slash, end) : null;
    }

    private static int EndOfSubscripts(List<Token> tokens, int open)
    {
        int depth = 0;
        for (int n = open; n < tokens.Count; n++)
        {
            depth += tokens[n].Text switch
            {
                "[" => 1,
                "]" => -1,
                _ => 0,
            };
            if (depth == 0)
            {
                return n + 1;
            }
        }

        return tokens.Count;
    }

    private sealed record Found(string Variable, bool IsSecond, Range Subscripts, int End);
}
