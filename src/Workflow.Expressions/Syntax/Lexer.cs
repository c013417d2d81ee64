using System.Globalization;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Expressions.Syntax;

internal enum TokenKind
{
    Number,
    Name,
    Quoted,
    Symbol,
    LineEnd,
    End,
}

internal readonly record struct Token(TokenKind Kind, string Text, Place Place);

/// <summary>
/// Cuts text into tokens. It knows no mistakes: a strange character is a symbol that the parser does not expect.
/// </summary>
public static class Lexer
{
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹";

    private static readonly string[] TwoCharacterSymbols = ["<=", ">=", "==", "!=", "**", "&&", "||", "+=", "-=", "*="];

    /// <summary>Other spellings, from programming languages and from typeset papers.</summary>
    private static readonly Dictionary<string, string> Spellings = new()
    {
        ["**"] = "^",
        ["&&"] = "and",
        ["||"] = "or",
        ["−"] = "-",
        ["–"] = "-",
        ["×"] = "*",
        ["·"] = "*",
        ["⋅"] = "*",
        ["≤"] = "<=",
        ["≥"] = ">=",
        ["≠"] = "!=",
    };

    public static bool IsName(string text) =>
        text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName) && !IsKeyword(text);

    internal static List<Token> Read(Snippet snippet)
    {
        string text = snippet.Text;
        List<Token> tokens = [];
        int start = 0;
        while (start < text.Length)
        {
            (TokenKind? kind, int end) = Scan(text, start);
            if (Superscripts.Contains(text[start], StringComparison.Ordinal))
            {
                // x² is x^2.
                end = Skip(text, start, c => Superscripts.Contains(c, StringComparison.Ordinal));
                string digits = string.Concat(
                    text[start..end].Select(c => Superscripts.IndexOf(c, StringComparison.Ordinal))
                );
                tokens.Add(new Token(TokenKind.Symbol, "^", snippet.Locate(start, end - start)));
                tokens.Add(new Token(TokenKind.Number, digits, tokens[^1].Place));
            }
            else if (kind is not null)
            {
                string word = text[start..end];
                TokenKind wordKind = IsKeyword(word) ? TokenKind.Symbol : kind.Value;
                string spelling = Spellings.GetValueOrDefault(word, word);
                tokens.Add(new Token(wordKind, spelling, snippet.Locate(start, end - start)));
            }

            start = end;
        }

        tokens.Add(new Token(TokenKind.End, "", snippet.Locate(text.Length, 0)));
        return tokens;
    }

    /// <summary>The kind is null for white space and comments.</summary>
    private static (TokenKind? Kind, int End) Scan(string text, int start) =>
        text[start] switch
        {
            '\n' => (TokenKind.LineEnd, start + 1),
            '#' => (null, Skip(text, start, c => c != '\n')),
            var c when char.IsWhiteSpace(c) => (null, start + 1),
            var c when StartsName(c) => (TokenKind.Name, Skip(text, start, ContinuesName)),
            _ when StartsNumber(text, start) => (TokenKind.Number, EndOfNumber(text, start)),
            _ when EndOfQuote(text, start) is { } end => (TokenKind.Quoted, end),
            _ => (TokenKind.Symbol, start + SymbolLength(text, start)),
        };

    private static int SymbolLength(string text, int start)
    {
        bool isPair = TwoCharacterSymbols.Any(symbol => text.AsSpan(start).StartsWith(symbol));
        return isPair || char.IsSurrogatePair(text, start) ? 2 : 1;
    }

    /// <summary>
    /// The end of a text in straight or curly quotes; null if none opens here, or it is not closed on its line.
    /// </summary>
    private static int? EndOfQuote(string text, int start)
    {
        string? closers = text[start] switch
        {
            '"' or '“' => "\"”\n",
            '\'' or '‘' => "'’\n",
            _ => null,
        };

        // After a name or a bracket the mark is a prime, and opens nothing.
        bool followsValue = start > 0 && (ContinuesName(text[start - 1]) || text[start - 1] is ']' or ')');
        if (closers is null || followsValue)
        {
            return null;
        }

        int end = Skip(text, start + 1, c => !closers.Contains(c, StringComparison.Ordinal));
        return end < text.Length && text[end] != '\n' ? end + 1 : null;
    }

    private static int EndOfNumber(string text, int start)
    {
        int end = Skip(text, start, char.IsAsciiDigit);
        if (IsAt(text, end, "."))
        {
            end = Skip(text, end + 1, char.IsAsciiDigit);
        }

        if (!IsAt(text, end, "eE"))
        {
            return end;
        }

        int exponent = IsAt(text, end + 1, "+-−–") ? end + 2 : end + 1;
        return IsDigitAt(text, exponent) ? Skip(text, exponent, char.IsAsciiDigit) : end;
    }

    private static int Skip(string text, int position, Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }

        return position;
    }

    private static bool StartsNumber(string text, int position) =>
        IsDigitAt(text, position) || (text[position] == '.' && IsDigitAt(text, position + 1));

    private static bool IsAt(string text, int position, string anyOf) =>
        position < text.Length && anyOf.Contains(text[position], StringComparison.Ordinal);

    private static bool IsDigitAt(string text, int position) =>
        position < text.Length && char.IsAsciiDigit(text[position]);

    private static bool IsKeyword(string word) => word is "and" or "or" or "not";

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) =>
        StartsName(c) || char.IsAsciiDigit(c) || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;
}
