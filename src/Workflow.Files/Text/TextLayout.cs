using System.Text;
using Workflow.Engine;
using Workflow.Engine.Tables;

namespace Workflow.Files.Text;

/// <summary>
/// How a text file is written, as its first lines show. A guess is safe only because the reading is strict: a later
/// line that does not fit is an error.
/// </summary>
/// <param name="Preamble">The number of lines above the data.</param>
/// <param name="Quotes">
/// Whether cells may stand in quotes. If not, a stray quote in a comment cannot swallow lines.
/// </param>
internal sealed record TextLayout(
    Encoding Encoding,
    char Delimiter,
    char Decimal,
    int Preamble,
    bool Quotes,
    Column[] Columns
)
{
    public const int SampleLength = 1 << 18;

    private const int MostLines = 400;

    /// <summary>The line number of <see cref="TextSample.DoubtfulTitle"/>.</summary>
    public int? DoubtfulTitle { get; private init; }

    /// <summary>There is text, but no row with a number.</summary>
    public bool IsAllWords { get; private init; }

    public static TextLayout Guess(byte[] start, string name, TextOptions options)
    {
        Encoding encoding = options.Encoding ?? TextEncodings.Guess(start);
        string[] texts = Decode(start, encoding, name);
        (int Index, string Text)[] filled =
        [
            .. texts.Index().Skip(options.Skip).Where(line => !Punctuation.HasNoData(line.Item)).Take(MostLines),
        ];
        string[] lines = [.. filled.Select(line => line.Text)];
        char delimiter = options.Delimiter
            ?? Punctuation.GuessDelimiter(lines, options.Decimal, options.Names.Count)
            ?? throw AmbiguousComma(name, filled);
        Line[] split = [.. filled.Select(line => new Line(line.Index, Punctuation.Split(line.Text, delimiter)))];
        var sample = new TextSample(split, delimiter, options);

        int afterSample = filled.Length == 0 ? options.Skip : filled[^1].Index + 1;
        int preamble = sample.Data.FirstOrDefault()?.Index ?? afterSample;
        Line? header = sample.Header;
        if (header is null && preamble > options.Skip)
        {
            header = HeaderInComment(texts[preamble - 1], delimiter, sample.Columns);
        }

        Column ColumnAt(int column) => new(header?[column] ?? "", Type: TextSample.TypeOf(column, sample.Data));
        Column[] columns = [.. Enumerable.Range(0, sample.Columns).Select(ColumnAt)];
        bool quotes =
            columns.Any(column => column.Type == ColumnType.Text)
            || sample.Data.Any(line => texts[line.Index].Contains('"', StringComparison.Ordinal));
        char decimalMark = options.Decimal ?? GuessDecimal(sample.Data, columns, name);
        return new TextLayout(encoding, delimiter, decimalMark, preamble, quotes, columns)
        {
            DoubtfulTitle = sample.DoubtfulTitle?.Index + 1,
            IsAllWords = filled.Length > 0 && !sample.Data.Any(line => line.HasNumber),
        };
    }

    /// <summary>As numpy.savetxt writes it.</summary>
    private static Line? HeaderInComment(string text, char delimiter, int width)
    {
        if (width <= 1 || !text.StartsWith('#'))
        {
            return null;
        }

        var names = new Line(0, Punctuation.Split(text[1..], delimiter));
        return names.Width == width ? names : null;
    }

    private static string[] Decode(byte[] start, Encoding encoding, string name)
    {
        string text = TextEncodings.Decode(start, encoding);
        bool hasControlCharacters = text.Any(c => c < '\t' || c is > '\r' and < '\u001A');
        if (hasControlCharacters)
        {
            throw DataFile.Fault(
                name,
                "it is neither text, nor Parquet, nor .npy",
                "Export it as one of these, or set 'encoding' if it is text"
            );
        }

        // The last line of a sample that fills its length is cut short.
        string[] lines = text.Split('\n');
        return start.Length == SampleLength && lines.Length > 1 ? lines[..^1] : lines;
    }

    private static char GuessDecimal(Line[] data, Column[] columns, string name)
    {
        bool IsNumber(string cell, int column) =>
            columns.ElementAtOrDefault(column)?.Type != ColumnType.Text && Cell.LooksNumeric(cell);
        (int Index, string Cell)[] numbers =
        [
            .. data.SelectMany(line => line.Cells.Where(IsNumber).Select(cell => (line.Index, cell))),
        ];
        if (Punctuation.GuessDecimal([.. numbers.Select(number => number.Cell)]) is { } mark)
        {
            return mark;
        }

        (int index, string example) = numbers.First(number => Punctuation.HasComma(number.Cell));
        throw DataFile.Fault(
            $"{name}, line {index + 1}",
            $"'{example}' is ambiguous, since its comma may mark decimals or thousands",
            "Set 'decimal: comma' for the first, or 'decimal: point' for the second"
        );
    }

    private static InvalidDataException AmbiguousComma(string name, (int Index, string Text)[] lines)
    {
        (int index, string text) = lines.First(line => Punctuation.HasComma(line.Text));
        return DataFile.Fault(
            $"{name}, line {index + 1}",
            $"'{text.Trim()}' is ambiguous, since its comma may part two columns, or mark decimals or thousands",
            "Set 'delimiter: comma' for the first, 'decimal: comma' for the second, or 'decimal: point' for the third"
        );
    }
}
