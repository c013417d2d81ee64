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

    /// <summary>A line that was passed over as a title, though it might be damaged data.</summary>
    public int? DoubtfulTitle { get; private init; }

    public static TextLayout Guess(byte[] start, string name, TextOptions options)
    {
        Encoding encoding = options.Encoding ?? TextEncodings.Guess(start);
        string[] texts = Decode(start, encoding, name);
        (int Index, string Text)[] filled = [.. texts.Index().Skip(options.Skip).Where(line => !Punctuation.IsIdle(line.Item)).Take(MostLines)];
        char delimiter = options.Delimiter ?? Punctuation.GuessDelimiter([.. filled.Select(line => line.Text)], options.Decimal, options.Names.Count) ?? throw AmbiguousComma(name, filled);
        Line[] lines = [.. filled.Select(line => new Line(line.Index, Punctuation.Split(line.Text, delimiter)))];

        Line[] body = lines[(lines.Length / 2)..];
        bool IsNumeric(int column) => body.Sum(line => Cell.IsMissing(line[column]) ? 0 : Cell.LooksNumeric(line[column]) ? 1 : -1) >= 0;
        int width = options.Trains ? 1 : body.CountBy(line => line.Width).OrderBy(count => count.Value).ThenBy(count => count.Key).LastOrDefault().Key;
        bool[] numeric = [.. Enumerable.Range(0, width).Select(IsNumeric)];
        bool IsData(Line line) => line.Cells.Length >= width && (options.Trains || line.Cells.Any(Cell.LooksNumeric))
            && numeric.Index().All(column => !column.Item || Cell.IsMissing(line[column.Index]) || Cell.LooksNumeric(line[column.Index]));
        Line[] above = [.. lines.TakeWhile(line => !IsData(line))];

        // A title may have as many words as there are columns, and a row of units may follow the names.
        bool HasKnownName(Line line) => line.Cells.Any(cell => ColumnNames.IsTime(cell) || options.Names.Any(wanted => ColumnNames.Match(cell, wanted)));
        Line[] wordy = options.Trains ? [] : [.. above.Where(line => line.Width >= width && !line.Cells.All(Cell.IsMissing) && (!line.Cells.Any(Cell.LooksNumeric) || (ColumnNames.IsTime(line[0]) && line.Width == width)))];
        bool allText = above.Length == lines.Length;
        Line? header = wordy.LastOrDefault(HasKnownName) ?? (allText ? wordy.FirstOrDefault() : wordy.LastOrDefault(line => line.Width == width || delimiter != Punctuation.Spaces));
        Line[] data = header is null
            ? [.. lines.SkipWhile(line => above.Contains(line) && !Cell.LooksNumeric(line[0]) && !Cell.IsMissing(line[0]))]
            : [.. lines.Where(line => line.Index > header.Index).SkipWhile(line => !allText && wordy.Contains(line))];

        int preamble = data.FirstOrDefault()?.Index ?? Math.Max(options.Skip, (lines.LastOrDefault()?.Index ?? -1) + 1);
        int count = header?.Width ?? (data.Length == 0 ? Math.Max(options.Names.Count, 1) : options.Trains ? 1 : data.Max(line => line.Width));
        header ??= count > 1 && preamble > options.Skip && texts[preamble - 1].StartsWith('#') && new Line(preamble - 1, Punctuation.Split(texts[preamble - 1][1..], delimiter)) is var comment && comment.Width == count ? comment : null;
        body = data;
        Column[] columns = [.. Enumerable.Range(0, count).Select(column => new Column(header?[column] ?? "", Type: IsNumeric(column) ? ColumnType.Real : ColumnType.Text))];
        bool quotes = columns.Any(column => column.Type == ColumnType.Text) || data.Any(line => texts[line.Index].Contains('"', StringComparison.Ordinal));
        return new TextLayout(encoding, delimiter, options.Decimal ?? GuessDecimal(data, columns, name), preamble, quotes, columns)
        {
            DoubtfulTitle = header is null ? lines.Except(data).LastOrDefault(line => line.Cells.Any(Cell.LooksNumeric))?.Index + 1 : null,
        };
    }

    private static string[] Decode(byte[] start, Encoding encoding, string name)
    {
        string text = encoding.GetString(start).TrimStart('\uFEFF');
        if (text.Any(c => c < '\t' || c is > '\r' and < '\u001A'))
        {
            throw DataFile.Fault(name, "it is neither text, nor Parquet, nor .npy", "Export it as one of these, or set 'encoding' if it is text");
        }

        string[] lines = text.Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n', '\r');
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

    private sealed record Line(int Index, string[] Cells)
    {
        /// <summary>Without the empty cells at its end.</summary>
        public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

        public string this[int column] => column < Cells.Length ? Cells[column] : "";
    }
}
