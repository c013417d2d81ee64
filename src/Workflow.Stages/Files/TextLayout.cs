using System.Text;
using Workflow.Engine;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Files;

/// <summary>
/// How a text file is written, as its first lines show. A guess is safe only because the reading is strict: a later line that does
/// not fit is an error.
/// </summary>
/// <param name="Preamble">The number of lines above the data.</param>
/// <param name="Quotes">Whether cells may stand in quotes. If not, a stray quote in a comment cannot swallow lines.</param>
internal sealed record TextLayout(Encoding Encoding, char Delimiter, char Decimal, int Preamble, bool Quotes, Column[] Columns)
{
    public const int SampleLength = 1 << 18;

    private const int MostLines = 400;

    /// <summary>The number of <see cref="Sample.DoubtfulTitle"/>.</summary>
    public int? DoubtfulTitle { get; private init; }

    /// <summary>There is text, but no row with a number.</summary>
    public bool IsAllWords { get; private init; }

    public static TextLayout Guess(byte[] start, string name, TextOptions options)
    {
        Encoding encoding = options.Encoding ?? TextEncodings.Guess(start);
        string[] texts = Decode(start, encoding, name);
        (int Index, string Text)[] filled = [.. texts.Index().Skip(options.Skip).Where(line => !Punctuation.IsIdle(line.Item)).Take(MostLines)];
        char delimiter = options.Delimiter ?? Punctuation.GuessDelimiter([.. filled.Select(line => line.Text)], options.Decimal, options.Names.Count) ?? throw AmbiguousComma(name, filled);
        var sample = new Sample([.. filled.Select(line => new Line(line.Index, Punctuation.Split(line.Text, delimiter)))], delimiter, options);

        int preamble = sample.Data.FirstOrDefault()?.Index ?? (filled.Length == 0 ? options.Skip : filled[^1].Index + 1);
        Line? header = sample.Header ?? (preamble > options.Skip ? HeaderInComment(texts[preamble - 1], delimiter, sample.Columns) : null);
        Column[] columns = [.. Enumerable.Range(0, sample.Columns).Select(column => new Column(header?[column] ?? "", Type: Sample.TypeOf(column, sample.Data)))];
        bool quotes = columns.Any(column => column.Type == ColumnType.Text) || sample.Data.Any(line => texts[line.Index].Contains('"', StringComparison.Ordinal));
        return new TextLayout(encoding, delimiter, options.Decimal ?? GuessDecimal(sample.Data, columns, name), preamble, quotes, columns)
        {
            DoubtfulTitle = sample.DoubtfulTitle?.Index + 1,
            IsAllWords = filled.Length > 0 && !sample.Data.Any(line => line.HasNumber),
        };
    }

    /// <summary>As numpy.savetxt writes it.</summary>
    private static Line? HeaderInComment(string text, char delimiter, int width) =>
        width > 1 && text.StartsWith('#') && new Line(0, Punctuation.Split(text[1..], delimiter)) is var names && names.Width == width ? names : null;

    private static string[] Decode(byte[] start, Encoding encoding, string name)
    {
        string text = TextEncodings.Decode(start, encoding);
        if (text.Any(c => c < '\t' || c is > '\r' and < '\u001A'))
        {
            throw DataFile.Fault(name, "it is neither text, nor Parquet, nor .npy", "Export it as one of these, or set 'encoding' if it is text");
        }

        string[] lines = text.Split('\n');
        return start.Length == SampleLength && lines.Length > 1 ? lines[..^1] : lines;
    }

    private static char GuessDecimal(Line[] data, Column[] columns, string name)
    {
        (int Index, string Cell)[] numbers = [.. data.SelectMany(line => line.Cells.Where((cell, column) => columns.ElementAtOrDefault(column)?.Type != ColumnType.Text && Cell.LooksNumeric(cell)).Select(cell => (line.Index, cell)))];
        (int index, string example) = numbers.FirstOrDefault(number => number.Cell.Contains(',', StringComparison.Ordinal));
        return Punctuation.GuessDecimal([.. numbers.Select(number => number.Cell)])
            ?? throw DataFile.Fault($"{name}, line {index + 1}", $"'{example}' is ambiguous, since its comma may mark decimals or thousands", "Set 'decimal: comma' for the first, or 'decimal: point' for the second");
    }

    private static InvalidDataException AmbiguousComma(string name, (int Index, string Text)[] lines)
    {
        (int index, string text) = lines.First(line => line.Text.Contains(',', StringComparison.Ordinal));
        return DataFile.Fault(
            $"{name}, line {index + 1}",
            $"'{text.Trim()}' is ambiguous, since its comma may part two columns, or mark decimals or thousands",
            "Set 'delimiter: comma' for the first, 'decimal: comma' for the second, or 'decimal: point' for the third");
    }
}
