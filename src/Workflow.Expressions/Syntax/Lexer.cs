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

/// <summary>Cuts text into tokens. It knows no mistakes: a strange character is a symbol that the parser does not expect.</summary>
public static class Lexer
{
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

    public static bool IsName(string text) => text.Length > 0 && StartsName(text[0]) && text.All(ContinuesName) && !IsKeyword(text);

    internal static List<Token> Read(Snippet snippet)
    {
        string text = snippet.Text;
        List<Token> tokens = [];
        for (int start = 0, end; start < text.Length; start = end)
        {
            (TokenKind? kind, end) = Scan(text, start);
            if (kind is not null)
            {
                string word = text[start..end];
                tokens.Add(new Token(IsKeyword(word) ? TokenKind.Symbol : kind.Value, Spellings.GetValueOrDefault(word, word), snippet.Locate(start, end - start)));
            }
        }

        tokens.Add(new Token(TokenKind.End, "", snippet.Locate(text.Length, 0)));
        return tokens;
    }

    private static (TokenKind? Kind, int End) Scan(string text, int start) => text[start] switch
    {
        '\n' => (TokenKind.LineEnd, start + 1),
        '#' => (null, Skip(text, start, c => c != '\n')),
        var c when char.IsWhiteSpace(c) => (null, start + 1),
        var c when StartsName(c) => (TokenKind.Name, Skip(text, start, ContinuesName)),
        var c when char.IsAsciiDigit(c) || (c == '.' && IsDigitAt(text, start + 1)) => (TokenKind.Number, EndOfNumber(text, start)),
        _ when EndOfQuote(text, start) is { } end => (TokenKind.Quoted, end),
        _ => (TokenKind.Symbol, start + (char.IsSurrogatePair(text, start) || TwoCharacterSymbols.Any(s => text.AsSpan(start).StartsWith(s)) ? 2 : 1)),
    };

    /// <summary>Straight or curly. After a name or a bracket the mark is a prime, and opens nothing.</summary>
    private static int? EndOfQuote(string text, int start)
    {
        string closers = text[start] switch { '"' or '“' => "\"”\n", '\'' or '‘' => "'’\n", _ => "" };
        int end = closers.Length == 0 || (start > 0 && (ContinuesName(text[start - 1]) || text[start - 1] is ']' or ')')) ? text.Length : Skip(text, start + 1, c => !closers.Contains(c, StringComparison.Ordinal));
        return end < text.Length && text[end] != '\n' ? end + 1 : null;
    }

    private static int EndOfNumber(string text, int start)
    {
        int end = Skip(text, start, char.IsAsciiDigit);
        if (text.AsSpan(end) is ['.', ..])
        {
            end = Skip(text, end + 1, char.IsAsciiDigit);
        }

        int exponent = end + (text.AsSpan(end) is [_, '+' or '-' or '−' or '–', ..] ? 2 : 1);
        return text.AsSpan(end) is ['e' or 'E', ..] && IsDigitAt(text, exponent) ? Skip(text, exponent, char.IsAsciiDigit) : end;
    }

    private static int Skip(string text, int position, Func<char, bool> belongs)
    {
        while (position < text.Length && belongs(text[position]))
        {
            position++;
        }

        return position;
    }

    private static bool IsDigitAt(string text, int position) => position < text.Length && char.IsAsciiDigit(text[position]);

    private static bool IsKeyword(string word) => word is "and" or "or" or "not";

    private static bool StartsName(char c) => char.IsLetter(c) || c == '_';

    private static bool ContinuesName(char c) => StartsName(c) || char.IsAsciiDigit(c) || char.GetUnicodeCategory(c) == UnicodeCategory.NonSpacingMark;
}
