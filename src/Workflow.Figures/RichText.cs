using System.Text;
using System.Text.RegularExpressions;

namespace Workflow.Figures;

/// <summary>A stretch of text in one style.</summary>
/// <param name="Level">1 for a superscript, -1 for a subscript.</param>
internal readonly record struct TextRun(string Text, bool Italic, int Level)
{
    public double Scale => Level == 0 ? 1 : 0.72;

    /// <summary>How far its baseline is raised, in parts of the font size.</summary>
    public double Rise =>
        Level switch
        {
            1 => 0.38,
            -1 => -0.2,
            _ => 0,
        };
}

/// <summary>
/// The markup of labels, a small part of TeX's: <c>\alpha</c>, <c>x_1</c>, <c>x_{max}</c>, <c>10^{-3}</c>, and dollar
/// signs around letters that are to be italic.
/// </summary>
internal static partial class RichText
{
    /// <summary>Is never shown. It keeps a mark from acting on what follows.</summary>
    private const char Separator = '\u2063';

    private static readonly string[] UprightFunctions = ["max", "min", "log", "sin", "cos", "exp"];
    private static readonly Dictionary<string, string> Greek = GreekLetters();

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

    /// <summary>
    /// The markup for a column's name or an expression: lambda1 becomes an italic lambda with the subscript 1.
    /// </summary>
    public static string FromCode(string code) => Word().Replace(code, SetWord).Replace('-', '−').Replace('*', '·');

    /// <summary>The markup for text that is data, such as a file's name: the 1 in cell_1.csv is no subscript.</summary>
    public static string Literal(string text) =>
        string.Concat(text.Select(c => c is '_' or '^' or '\\' ? $"{c}{Separator}" : $"{c}"));

    public static List<TextRun> Parse(string markup)
    {
        markup = Command().Replace(markup, Expand);
        var builder = new RunBuilder(dollarsArePaired: markup.AsSpan().Count('$') % 2 == 0);
        int done = 0;
        foreach (Match script in Script().Matches(markup))
        {
            builder.Append(markup.AsSpan(done, script.Index - done), level: 0);
            builder.Append(script.Groups["text"].ValueSpan, level: markup[script.Index] == '^' ? 1 : -1);
            done = script.Index + script.Length;
        }

        builder.Append(markup.AsSpan(done), level: 0);
        return builder.Runs;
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

    /// <summary>Null for a word that is not the name of a Greek letter.</summary>
    public static string? GreekOf(string word) => Greek.GetValueOrDefault(word);

    private static Dictionary<string, string> GreekLetters()
    {
        // In the order of Unicode, where the dash stands for the final sigma.
        const string Names =
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
            + "- sigma tau upsilon phi chi psi omega";
        string[] names = Names.Split(' ');
        Dictionary<string, string> letters = [];
        foreach ((int n, string name) in names.Index().Where(entry => entry.Item != "-"))
        {
            letters[name] = $"{(char)('α' + n)}";
            letters[char.ToUpperInvariant(name[0]) + name[1..]] = $"{(char)('Α' + n)}";
        }

        return letters;
    }

    /// <summary>
    /// A single letter or a Greek one is a symbol, and what follows it a subscript. Any other word is plain text.
    /// </summary>
    private static string SetWord(Match word)
    {
        string stem = word.Groups["stem"].Value;
        if (stem == "eps")
        {
            stem = "epsilon";
        }

        if (stem.Length > 1 && !Greek.ContainsKey(stem))
        {
            return word.Value.Replace('_', ' ');
        }

        string symbol = $"${Greek.GetValueOrDefault(stem, stem)}$";
        string index = word.Groups["index"].Value.TrimStart('_').Replace('_', ' ');
        return index.Length == 0 ? symbol : $"{symbol}_{{{index}}}";
    }

    /// <summary>A function's name steps out of the italics around it. An unknown command stays as it is.</summary>
    private static string Expand(Match command)
    {
        string name = command.Groups[1].Value;
        return UprightFunctions.Contains(name) ? $"${name}$" : Symbols.GetValueOrDefault(name, command.Value);
    }

    [GeneratedRegex(@"(?<![\w.])(?<stem>\p{L}+)(?<index>\w*)")]
    private static partial Regex Word();

    [GeneratedRegex(@"\\([A-Za-z]+)")]
    private static partial Regex Command();

    [GeneratedRegex(@"[_^](\{(?<text>[^{}]*)\}|(?<text>[-−]?\d+|\p{L})(?![\p{L}\d]))")]
    private static partial Regex Script();

    [GeneratedRegex(@"(\$[^$]*\$|\{[^{}]*\}|\S)+")]
    private static partial Regex Unbreakable();

    /// <param name="dollarsArePaired">If not, a dollar sign is only itself.</param>
    private sealed class RunBuilder(bool dollarsArePaired)
    {
        private bool isMath;

        public List<TextRun> Runs { get; } = [];

        public void Append(ReadOnlySpan<char> text, int level)
        {
            foreach (Rune letter in text.EnumerateRunes())
            {
                if (dollarsArePaired && letter.Value == '$')
                {
                    isMath = !isMath;
                }
                else if (letter.Value != Separator)
                {
                    Append(letter, level);
                }
            }
        }

        private void Append(Rune letter, int level)
        {
            // As in TeX, capital Greek letters are upright.
            bool italic = isMath && Rune.IsLetter(letter) && letter.Value is not (>= 'Α' and <= 'Ω');
            bool isForbiddenInXml = Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF;
            string shown = letter.Value switch
            {
                _ when isForbiddenInXml => " ",
                '-' when isMath || level != 0 => "−",
                _ => letter.ToString(),
            };
            if (Runs is [.., var last] && last.Italic == italic && last.Level == level)
            {
                Runs[^1] = last with { Text = last.Text + shown };
            }
            else
            {
                Runs.Add(new TextRun(shown, italic, level));
            }
        }
    }
}
