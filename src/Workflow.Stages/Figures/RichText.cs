using System.Text;
using System.Text.RegularExpressions;

namespace Workflow.Stages.Figures;

/// <summary>A stretch of text in one style.</summary>
/// <param name="Level">1 for a superscript, -1 for a subscript.</param>
internal readonly record struct TextRun(string Text, bool Italic, int Level)
{
    public double Scale => Level == 0 ? 1 : 0.72;

    /// <summary>Of the baseline, in parts of the font size.</summary>
    public double Rise => Level switch { 1 => 0.38, -1 => -0.2, _ => 0 };
}

/// <summary>
/// The markup of labels, a small part of TeX's: <c>\alpha</c>, <c>x_1</c>, <c>x_{max}</c>, <c>10^{-3}</c>, and dollar signs
/// around letters that are to be italic.
/// </summary>
internal static partial class RichText
{
    /// <summary>Is never shown. It keeps a mark from acting on what follows.</summary>
    private const char Separator = '\u2063';

    private static readonly Dictionary<string, string> Greek = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho - sigma tau upsilon phi chi psi omega"
        .Split(' ')
        .SelectMany((name, n) => name == "-" ? [] : new[] { (name, $"{(char)('α' + n)}"), (char.ToUpperInvariant(name[0]) + name[1..], $"{(char)('Α' + n)}") })
        .ToDictionary();

    private static readonly Dictionary<string, string> Symbols = new(Greek)
    {
        ["times"] = "×",
        ["pm"] = "±",
        ["le"] = "≤",
        ["ge"] = "≥",
        ["approx"] = "≈",
        ["infty"] = "∞",
        ["cdot"] = "·",
        ["to"] = "→",
        ["varepsilon"] = "ε",
    };

    /// <summary>The markup for a column's name or an expression: lambda1 becomes an italic lambda with the subscript 1.</summary>
    public static string FromCode(string code) => Word().Replace(code, word =>
    {
        string stem = word.Groups["stem"].Value;
        string index = word.Groups["index"].Value.TrimStart('_');
        stem = stem == "eps" ? "epsilon" : stem;
        return stem.Length == 1 || Greek.ContainsKey(stem)
            ? $"${Greek.GetValueOrDefault(stem, stem)}${(index.Length == 0 ? "" : $"_{{{index.Replace('_', ' ')}}}")}"
            : word.Value.Replace('_', ' ');
    }).Replace('-', '−').Replace('*', '·');

    /// <summary>The markup for text that is data, such as a file's name: the 1 in cell_1.csv is no subscript.</summary>
    public static string Literal(string text) => string.Concat(text.Select(c => c is '_' or '^' or '\\' ? $"{c}{Separator}" : $"{c}"));

    public static List<TextRun> Parse(string markup)
    {
        List<TextRun> runs = [];
        markup = Command().Replace(markup, command => Symbols.GetValueOrDefault(command.Groups[1].Value, command.Groups[1].Value is "max" or "min" or "log" or "sin" or "cos" or "exp" ? $"${command.Groups[1].Value}$" : command.Value));
        bool math = false;
        bool paired = markup.AsSpan().Count('$') % 2 == 0;
        void Append(ReadOnlySpan<char> text, int level)
        {
            foreach (Rune letter in text.EnumerateRunes())
            {
                math ^= paired && letter.Value == '$';
                bool italic = math && Rune.IsLetter(letter) && letter.Value is not (>= 'Α' and <= 'Ω');
                string shown = letter.Value == Separator || (paired && letter.Value == '$') ? "" : Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : letter.Value == '-' && (math || level != 0) ? "−" : letter.ToString();
                if (runs is [.., var last] && (last.Italic, last.Level) == (italic, level))
                {
                    runs[^1] = last with { Text = last.Text + shown };
                }
                else if (shown.Length > 0)
                {
                    runs.Add(new TextRun(shown, italic, level));
                }
            }
        }

        int done = 0;
        foreach (Match script in Script().Matches(markup))
        {
            Append(markup.AsSpan(done, script.Index - done), 0);
            Append(script.Groups["text"].ValueSpan, markup[script.Index] == '^' ? 1 : -1);
            done = script.Index + script.Length;
        }

        Append(markup.AsSpan(done), 0);
        return runs;
    }

    /// <summary>Breaks at spaces, outside of any markup, into lines that fit.</summary>
    public static List<string> Wrap(string? markup, double width, double size)
    {
        List<string> lines = [];
        foreach (string word in Unbreakable().Matches(markup ?? "").Select(match => match.Value))
        {
            if (lines.Count > 0 && Typeface.Width($"{lines[^1]} {word}", size) <= width)
            {
                lines[^1] += $" {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return lines;
    }

    [GeneratedRegex(@"(?<![\w.])(?<stem>\p{L}+)(?<index>\w*)")]
    private static partial Regex Word();

    [GeneratedRegex(@"\\([A-Za-z]+)")]
    private static partial Regex Command();

    [GeneratedRegex(@"[_^](\{(?<text>[^{}]*)\}|(?<text>[-−]?\d+|\p{L})(?![\p{L}\d]))")]
    private static partial Regex Script();

    [GeneratedRegex(@"(\$[^$]*\$|\{[^{}]*\}|\S)+")]
    private static partial Regex Unbreakable();
}
