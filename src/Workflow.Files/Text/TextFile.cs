using nietras.SeparatedValues;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files.Text;

/// <summary>
/// Reads text as its layout says, strictly. A file of trains reads as the columns i and t, with a row for each spike.
/// </summary>
internal sealed class TextFile : DataFile
{
    private const int LongestQuote = 40;
    private const string GapNotice =
        "empty lines are passed over. Write NaN on one that stands for a missing sample or a train without spikes";

    private readonly Func<Stream> open;
    private readonly ReadOptions options;
    private readonly List<Range> words = [];
    private readonly HashSet<int> rounded = [];
    private TextLayout layout;
    private long linesRead;
    private Omissions omitted = new();

    private TextFile(Func<Stream> open, string name, TextLayout layout, ReadOptions options)
        : base(name)
    {
        this.open = open;
        this.layout = layout;
        this.options = options;
    }

    public override IReadOnlyList<Column> Columns => options.Trains ? [new("i"), new("t")] : layout.Columns;

    public override bool HasRowNames => layout.HasRowNames;

    public override bool MayBeNoTable => layout.IsAllWords;

    public override string Position => $"line {RowNumber}";

    /// <param name="keepsUnits">
    /// Whether the units in its header go into the table's description and the figures.
    /// </param>
    public static TextFile Open(Func<Stream> open, string name, ReadOptions options, bool keepsUnits = false)
    {
        using Stream stream = open();
        TextLayout layout = TextLayout.Guess(TextStart.Read(stream), name, options);
        for (int n = 0; keepsUnits && n < layout.Columns.Length; n++)
        {
            string unit = layout.Units.ElementAtOrDefault(n)?.Trim('(', ')', '[', ']')
                ?? ColumnNames.UnitOf(layout.Columns[n].Name);
            layout.Columns[n] = layout.Columns[n] with { PhysicalUnit = PhysicalUnits.Tidy(unit) };
        }

        var file = new TextFile(open, name, layout, options);
        file.FindTextColumns();
        return file;
    }

    /// <summary>Whether the header or the row of units gives a column a unit of time.</summary>
    public bool IsInUnitOfTime(int column) =>
        PhysicalUnits.IsOfTime(layout.Units.ElementAtOrDefault(column) ?? ColumnNames.UnitOf(Columns[column].Name));

    /// <summary>
    /// Any cell can be text. A column that was taken for text for a word or two must be numbers after all, or fail at
    /// that word.
    /// </summary>
    public override void Expect(int column, ColumnType type)
    {
        bool isOpen = type == ColumnType.Text || layout.Words.ContainsKey(column);
        if (isOpen && !options.Trains)
        {
            layout.Columns[column] = layout.Columns[column] with { Type = type };
            layout = layout with { Quotes = layout.Quotes || type == ColumnType.Text };
        }
    }

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        using StreamReader text = OpenAtData();
        omitted = new Omissions();
        long rows = 0;
        double first = double.NaN;
        bool spaced = layout.Delimiter == Punctuation.Spaces;

        // Sep cannot split at runs of white space. It then only finds the lines, and its cells are ignored.
        SepReaderOptions reading = Punctuation.Options(spaced ? '|' : layout.Delimiter, layout.Quotes && !spaced);
        using SepReader reader = Guard(() => reading.From(text));
        Func<bool> moveNext = reader.MoveNext;
        var row = new Row(Columns.Count);
        List<double> train = [];
        bool hasMetGap = false;
        while (Guard(moveNext))
        {
            bool hasData = BeginLine(reader.Current);
            if (!hasData)
            {
                hasMetGap |= options.Counted && Punctuation.IsEmpty(reader.Current.Span);
                continue;
            }

            if (hasMetGap && !Notices.Contains(GapNotice))
            {
                Notices.Add(GapNotice);
            }

            if (options.Trains)
            {
                row.Numbers[0]++;
                foreach (double spike in ReadTrain(reader.Current, train))
                {
                    row.Numbers[1] = spike;
                    yield return row;
                }
            }
            else
            {
                Fill(row, wanted, reader.Current);
                first = rows == 0 ? row[0] : first;
                rows++;
                yield return row;
            }
        }

        ReportOmissions();
        ReportGuesses(wanted, mayBeginWithCount: layout.Columns.Length == 1 && rows > 2 && first == rows - 1);
        if (text.BaseStream.CanSeek && EndsWithinLine(text.BaseStream))
        {
            Notices.Add("the last line has no line end. If the file was cut short, so may its last number be");
        }
    }

    /// <summary>Whether its last character is a digit, in any encoding of up to four bytes.</summary>
    private static bool EndsWithinLine(Stream stream)
    {
        Span<byte> end = stackalloc byte[(int)Math.Min(stream.Length, 4)];
        stream.Position = stream.Length - end.Length;
        stream.ReadExactly(end);
        return end.TrimEnd((byte)0) is [.., >= (byte)'0' and <= (byte)'9'];
    }

    private static string Quote(ReadOnlySpan<char> cell)
    {
        string shown = cell.Length > LongestQuote ? $"{cell[..LongestQuote]}.." : cell.ToString();
        return $"'{shown.ReplaceLineEndings(" ")}'";
    }

    /// <summary>In a trace a word among the numbers is a fault. In any other table it makes its column text.</summary>
    private void FindTextColumns()
    {
        bool isTrace =
            options.Counted
            || options.Names.Concat(layout.Columns.Select(column => column.Name)).Any(ColumnNames.IsTime);
        if (isTrace || !layout.HasHeader)
        {
            return;
        }

        foreach (int column in layout.Words.Keys)
        {
            Expect(column, ColumnType.Text);
        }
    }

    private void ReportOmissions()
    {
        if (!layout.PassedOver.IsEmpty)
        {
            Notices.Add($"passed over above the table, as titles, units or comments: {layout.PassedOver}");
        }

        if (!omitted.Comments.IsEmpty)
        {
            Notices.Add($"comments are passed over in {omitted.Comments}");
        }

        if (!omitted.Rows.IsEmpty)
        {
            Warnings.Add(
                $"what may be rows with a label such as #1 are passed over as comments, in {omitted.Rows}. "
                    + "To read them, name the first column under 'text'"
            );
        }
    }

    private void ReportGuesses(int[] wanted, bool mayBeginWithCount)
    {
        int firstLine = layout.Preamble + 1;
        string remedy = $"Write 'skip: {firstLine}' if it is, or 'skip: {layout.Preamble}' if it is not";
        if (layout.MayHaveNumberedHeader)
        {
            Warnings.Add($"line {firstLine} is read as data, but may be a header of column numbers. {remedy}");
        }
        else if (mayBeginWithCount && !ColumnNames.IsTime(layout.Columns[0].Name) && options.Skip is null)
        {
            Warnings.Add($"line {firstLine} is read as data, but may be the count of the lines below it. {remedy}");
        }

        foreach ((int column, string word) in layout.Words.Where(entry => wanted.Contains(entry.Key)))
        {
            Notices.Add($"the column '{Columns[column].Name}' is text, since it has {Quote(word)} among its numbers");
        }

        if (options.Encoding is not null || layout.Encoding is not { IsSingleByte: true } guessed)
        {
            return;
        }

        string reading =
            $"the text is no UTF-8, and is read as {guessed.WebName}. If its letters come out wrong, set 'encoding'";
        (guessed.WebName == "windows-1252" ? Notices : Warnings).Add(reading);
    }

    private StreamReader OpenAtData()
    {
        var text = new StreamReader(
            open(),
            layout.Encoding,
            detectEncodingFromByteOrderMarks: true,
            bufferSize: 1 << 16
        );
        linesRead = 0;
        while (linesRead < layout.Preamble && !text.EndOfStream)
        {
            text.ReadLine();
            linesRead++;
        }

        return text;
    }

    /// <summary>Counts a line, and finds its cells. False for a line without data.</summary>
    private bool BeginLine(SepReader.Row line)
    {
        // The library's own count is off by one in the first row.
        ReadOnlySpan<char> text = line.Span;
        int breaks = layout.Quotes ? Math.Max(text.Count('\n'), text.Count('\r')) : 0;
        RowNumber = linesRead + 1;
        linesRead += 1 + breaks;
        if (Punctuation.HasNoData(text) && !IsLabelledRow(text))
        {
            if (breaks > 0)
            {
                throw FaultHere("a quote in this comment is not closed", "Remove it");
            }

            return false;
        }

        if (layout.Delimiter == Punctuation.Spaces)
        {
            FindWords(text);
        }

        return true;
    }

    /// <summary>For a line that looks empty or like a comment. If it is left out, that is noted.</summary>
    private bool IsLabelledRow(ReadOnlySpan<char> text)
    {
        if (Punctuation.IsEmpty(text))
        {
            return false;
        }

        bool fits = !options.Trains && Punctuation.CouldBeRow(text.ToString(), layout.Delimiter, layout.Columns);
        if (fits && layout.Columns[0].Type == ColumnType.Text)
        {
            return true;
        }

        // Before a time, the mark puts a row out of use.
        bool isDoubtful = fits && layout.HasHeader && !ColumnNames.IsTime(layout.Columns[0].Name);
        (isDoubtful ? omitted.Rows : omitted.Comments).Add(RowNumber);
        return false;
    }

    /// <summary>Up to a comment. White space within quotes belongs to its word.</summary>
    private void FindWords(ReadOnlySpan<char> text)
    {
        words.Clear();
        for (int at = 0; at < text.Length; at++)
        {
            if (text[at] == '#' && words.Count > 0)
            {
                omitted.Comments.Add(RowNumber);
                return;
            }

            int start = at;
            bool quoted = false;
            while (at < text.Length && (quoted || !char.IsWhiteSpace(text[at])))
            {
                quoted ^= text[at] == '"';
                at++;
            }

            if (at > start)
            {
                words.Add(start..at);
            }
        }
    }

    private int CountOf(SepReader.Row line) => layout.Delimiter == Punctuation.Spaces ? words.Count : line.ColCount;

    private ReadOnlySpan<char> CellOf(SepReader.Row line, int column) =>
        layout.Delimiter == Punctuation.Spaces ? line.Span[words[column]].Trim('"') : line[column].Span;

    private void Fill(Row row, int[] wanted, SepReader.Row line)
    {
        int count = CountOf(line);
        Column[] columns = layout.Columns;
        if (count > columns.Length && Punctuation.IsRemark(CellOf(line, columns.Length)))
        {
            count = columns.Length;
            omitted.Comments.Add(RowNumber);
        }

        while (count > columns.Length && CellOf(line, count - 1).IsWhiteSpace())
        {
            count--;
        }

        if (count != columns.Length)
        {
            throw FaultHere(
                $"it has {Wording.Count(count, "cell")}, and the table has {Wording.Count(columns.Length, "column")}",
                "The file may be cut short or damaged here. Otherwise set 'delimiter', 'decimal' or 'skip', "
                    + "or 'holds: trains' if each line is a train"
            );
        }

        foreach (int column in wanted)
        {
            if (columns[column].Type != ColumnType.Text)
            {
                ReadOnlySpan<char> cell = CellOf(line, column);
                double value = NumberOf(cell);
                row.Numbers[column] = value;
                row.Texts[column] = Math.Abs(value) >= LongIntegers.LargestExact ? DigitsOf(cell, value, column) : null;
            }
            else
            {
                string cell = CellOf(line, column).Trim().ToString();
                row.Numbers[column] = double.NaN;
                row.Texts[column] = cell.Length == 0 ? null : cell;
                if (cell.Contains('\uFFFD', StringComparison.Ordinal))
                {
                    throw FaultHere($"{Quote(cell)} is not {layout.Encoding.WebName} text", "Set 'encoding'");
                }
            }
        }
    }

    private string? DigitsOf(ReadOnlySpan<char> cell, double value, int column)
    {
        bool endsInZeros = cell.TrimEnd('0').EndsWith(layout.Decimal);
        string? digits = LongIntegers.DigitsOf(endsInZeros ? cell.TrimEnd('0')[..^1] : cell);
        if (digits is null && !rounded.Contains(column) && Cell.LosesDigits(cell, value))
        {
            rounded.Add(column);
            Warnings.Add(
                $"whole numbers of more than 64 bits are rounded, first {Quote(cell)} in {Position}. "
                    + "If they are ids, name their column under 'text'"
            );
        }

        return digits;
    }

    /// <summary>A train without spikes has one missing time.</summary>
    private List<double> ReadTrain(SepReader.Row line, List<double> train)
    {
        train.Clear();
        for (int column = 0; column < CountOf(line); column++)
        {
            train.Add(NumberOf(CellOf(line, column)));
        }

        train.RemoveAll(double.IsNaN);
        return train.Count == 0 ? [double.NaN] : train;
    }

    private double NumberOf(ReadOnlySpan<char> cell) =>
        Cell.Parse(cell, layout.Decimal, grouped: options.Decimal is not null) ?? throw NotANumber(cell);

    private InvalidDataException NotANumber(ReadOnlySpan<char> cell)
    {
        string reading = layout.Decimal == ',' ? " with a decimal comma" : "";
        string remedy = Cell.LooksNumeric(cell.Trim().ToString())
            ? "Set 'decimal' to 'point' or 'comma'. The other mark may then stand between thousands"
            : "Mend it, or leave the cell empty. 'text' makes its column text, 'columns' can leave it out, "
                + "and 'skip' passes over lines at the top";
        return FaultHere($"{Quote(cell)} is not a number{reading}", remedy);
    }

    /// <summary>The library refuses a row of more than 16 million characters.</summary>
    private T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (NotSupportedException)
        {
            throw Fault(
                $"{Name}, after line {RowNumber}",
                "a line does not end",
                "Look for a quote that is not closed"
            );
        }
    }

    /// <summary>The lines that one reading passed over, in whole or at their ends.</summary>
    private sealed class Omissions
    {
        public LineList Comments { get; } = new();

        public LineList Rows { get; } = new();
    }
}
