using nietras.SeparatedValues;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Text;

/// <summary>
/// Reads text as its layout says, strictly. A file of trains reads as the columns i and t, with a row for each spike.
/// </summary>
internal sealed class TextFile(string path, string name, TextLayout layout, TextOptions options) : DataFile(name)
{
    private const int LongestQuote = 40;
    private const string GapNotice =
        "empty lines are passed over. Write NaN on one that stands for a missing sample or a train without spikes";

    private readonly List<Range> words = [];
    private long linesRead;

    public override IReadOnlyList<Column> Columns { get; } = options.Trains ? [new("i"), new("t")] : layout.Columns;

    public override bool MayBeNoTable => layout.IsAllWords;

    public override string Position => $"line {RowNumber}";

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        using StreamReader text = OpenAtData();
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
                yield return row;
            }
        }

        if (layout.DoubtfulTitle is { } title)
        {
            Notices.Add($"line {title} is taken for a title");
        }

        if (EndsWithinLine(text.BaseStream))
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

    private StreamReader OpenAtData()
    {
        var sharing = new FileStreamOptions { Share = FileShare.ReadWrite | FileShare.Delete, BufferSize = 1 << 16 };
        var text = new StreamReader(path, layout.Encoding, detectEncodingFromByteOrderMarks: true, sharing);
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
        if (Punctuation.HasNoData(text))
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

    /// <summary>Up to a comment. White space within quotes belongs to its word.</summary>
    private void FindWords(ReadOnlySpan<char> text)
    {
        words.Clear();
        for (int at = 0; at < text.Length && text[at] != '#'; at++)
        {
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
                row.Numbers[column] = NumberOf(CellOf(line, column));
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
            : "Mend it, or leave the cell empty. 'columns' can leave its column out, "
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
}
