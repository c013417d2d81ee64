using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;

namespace Workflow.Publishing.Reports;

/// <summary>
/// Markup. Whatever is put into a hole of its interpolated text is escaped, unless it is markup too, so users' text
/// stays text.
/// </summary>
[InterpolatedStringHandler]
internal sealed class Html(int literalLength, int formattedCount)
{
    private readonly StringBuilder markup = new(literalLength + 16 * formattedCount);

    public static Html Empty => new(0, 0);

    /// <summary>For where the type alone does not tell the compiler that a text is markup.</summary>
    public static Html Of(Html markup) => markup;

    public static Html Concat(params Html[] parts) => Join("", parts);

    public static Html Join(string separator, IEnumerable<Html> parts)
    {
        Html joined = Empty;
        joined.markup.AppendJoin(separator, parts);
        return joined;
    }

    public void AppendLiteral(string text) => markup.Append(text);

    public void AppendFormatted(Html? inner) => markup.Append(inner?.markup);

    public void AppendFormatted(IEnumerable<Html> parts) => markup.AppendJoin("", parts);

    public void AppendFormatted(double number) =>
        markup.Append(Math.Round(number, 1).ToString(CultureInfo.InvariantCulture));

    public void AppendFormatted(string? text)
    {
        foreach (char letter in text ?? "")
        {
            string? entity = letter switch
            {
                '<' => "&lt;",
                '>' => "&gt;",
                '&' => "&amp;",
                '"' => "&quot;",
                _ => null,
            };
            if (entity is not null)
            {
                markup.Append(entity);
            }
            else
            {
                bool isPrintable = !char.IsControl(letter) || letter is '\n' or '\t';
                markup.Append(isPrintable ? letter : ' ');
            }
        }
    }

    public override string ToString() => markup.ToString();
}
