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
    private const int MostLines = 400;

    /// <summary>The lines above the data that are neither the header, nor empty, nor skipped on request.</summary>
    public LineList PassedOver { get; } = new();

    /// <summary>Those of the columns in a row of units, if there is one.</summary>
    public string[] Units { get; private init; } = [];

    public bool HasHeader => Columns.Any(column => column.Name.Length > 0);

    /// <inheritdoc cref="DataFile.HasRowNames"/>
    public bool HasRowNames { get; private init; }

    /// <summary>Whether the first row of data looks like a header of numbers.</summary>
    public bool MayHaveNumberedHeader { get; private init; }

    /// <summary>The columns of numbers in which some cell is a word, with the first such word.</summary>
    public Dictionary<int, string> Words { get; private init; } = [];

    /// <summary>There is text, but no row with a number.</summary>
    public bool IsAllWords { get; private init; }

    public static TextLayout Guess(TextStart start, string name, ReadOptions options)
    {
        Encoding encoding = options.Encoding ?? TextEncodings.Guess(start.Bytes);
        string[] texts = Decode(start, encoding, name);
        int skip = options.Skip ?? Headers.LinesAboveAxonHeader(texts);
        (int Index, string Text)[] filled =
        [
            .. texts.Index().Skip(skip).Where(line => !Punctuation.HasNoData(line.Item)).Take(MostLines),
        ];
        string[] lines = [.. filled.Select(line => line.Text)];
        char delimiter = options.Delimiter
            ?? Punctuation.GuessDelimiter(lines, options.Decimal, options.Matrix ? 2 : options.Names.Count)
            ?? throw AmbiguousComma(name, filled);
        Line[] split =
        [
            .. filled.Select(line => new Line(line.Index, Punctuation.Split(line.Text, delimiter))
            {
                BeginsWithQuote = line.Text.StartsWith('"'),
            }),
        ];
        var sample = new TextSample(split, delimiter, options);

        int afterSample = filled.Length == 0 ? skip : filled[^1].Index + 1;
        int preamble = sample.Data.FirstOrDefault()?.Index ?? afterSample;
        Line? header = sample.Header;
        if (header is null && preamble > skip)
        {
            header = HeaderInComment(texts, preamble - 1, delimiter, sample.Columns);
        }

        Column ColumnAt(int column) => new(header?[column] ?? "", Type: TextSample.TypeOf(column, sample.Data));
        Column[] columns = [.. Enumerable.Range(0, sample.Columns).Select(ColumnAt)];

        // Rows such as "#1,12.5" may come before the first that begins plainly.
        bool CouldBeRow(int line) => line != header?.Index && Punctuation.CouldBeRow(texts[line], delimiter, columns);

        bool hasOnlyLabels =
            sample.Data.Length == 0 && Enumerable.Range(0, texts.Length).Skip(preamble).Any(CouldBeRow);
        if (hasOnlyLabels)
        {
            columns[0] = columns[0] with { Type = ColumnType.Text };
        }

        while (preamble > skip && preamble <= texts.Length && CouldBeRow(preamble - 1))
        {
            preamble--;
        }

        bool quotes =
            columns.Any(column => column.Type == ColumnType.Text)
            || sample.Data.Any(line => texts[line.Index].Contains('"', StringComparison.Ordinal));
        char decimalMark = options.Decimal ?? GuessDecimal(sample.Data, columns, name);
        var layout = new TextLayout(encoding, delimiter, decimalMark, preamble, quotes, columns)
        {
            Units = [.. sample.UnitsRow?.Cells.Select(Headers.Unquote) ?? []],
            HasRowNames = sample.HasRowNames,
            MayHaveNumberedHeader =
                header is null && options.Skip is null && !options.Trains && Headers.MayBeNumbers(sample.Data),
            Words = WordsAmongNumbers(sample.Data, columns),
            IsAllWords = filled.Length > 0 && !hasOnlyLabels && !sample.Data.Any(line => line.HasNumber),
        };
        for (int line = options.Skip ?? 0; line < Math.Min(preamble, texts.Length); line++)
        {
            if (line != header?.Index && !Punctuation.IsEmpty(texts[line]))
            {
                layout.PassedOver.Add(line + 1);
            }
        }

        return layout;
    }

    /// <summary>A header that comes again, as in files that were joined, is no such word.</summary>
    private static Dictionary<int, string> WordsAmongNumbers(Line[] data, Column[] columns)
    {
        Dictionary<int, string> words = [];
        foreach ((int column, Column known) in columns.Index().Where(column => column.Item.Type != ColumnType.Text))
        {
            string[] others = [.. data.Where(line => !line.CouldBeNumber(column)).Select(line => line[column])];
            if (
                others.Length > 0
                && others.All(cell =>
                    char.IsLetter(cell[0]) && cell != known.Name && Cell.Parse(cell, '.', grouped: false) is null
                )
            )
            {
                words[column] = others[0];
            }
        }

        return words;
    }

    /// <summary>As numpy.savetxt writes it.</summary>
    private static Line? HeaderInComment(string[] texts, int index, char delimiter, int width)
    {
        string text = texts.ElementAtOrDefault(index) ?? "";
        if (width <= 1 || !text.StartsWith('#'))
        {
            return null;
        }

        var names = new Line(index, Punctuation.Split(text[1..], delimiter));
        bool isRow = Enumerable.Range(1, width - 1).All(names.CouldBeNumber) && !ColumnNames.IsTime(names[0]);
        return names.Width == width && !isRow ? names : null;
    }

    private static string[] Decode(TextStart start, Encoding encoding, string name)
    {
        string text = TextEncodings.Decode(start.Bytes, encoding);
        bool hasControlCharacters = text.Any(c => c < '\t' || c is > '\r' and < '\u001A');
        if (hasControlCharacters)
        {
            throw DataFile.Fault(
                name,
                "it is neither text nor a format that 'load' knows",
                "Export it as CSV, Parquet or HDF5, or set 'encoding' if it is text"
            );
        }

        string[] lines = text.Split('\n');
        return start.IsCut && lines.Length > 1 ? lines[..^1] : lines;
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
