using Workflow.Engine.Tables;

namespace Workflow.Files.Text;

/// <summary>A line of text in cells.</summary>
/// <param name="Index">Counted from 0.</param>
internal sealed record Line(int Index, string[] Cells)
{
    /// <summary>Without the empty cells at its end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public bool BeginsWithQuote { get; init; }

    public bool HasNumber => Cells.Any(Cell.LooksNumeric);

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public bool CouldBeNumber(int column) => Cell.IsMissing(this[column]) || Cell.LooksNumeric(this[column]);
}

/// <summary>
/// The first lines of a table, told apart: titles, then perhaps a header and a row of units, then data.
/// </summary>
internal sealed class TextSample
{
    private readonly ReadOptions options;
    private readonly char delimiter;

    /// <summary>The width of most lines in the second half, which is taken to be data.</summary>
    private readonly int width;

    /// <param name="lines">Without comments and empty ones.</param>
    public TextSample(Line[] lines, char delimiter, ReadOptions options)
    {
        this.options = options;
        this.delimiter = delimiter;
        lines = WithoutRemarks(lines);
        Line[] body = lines[(lines.Length / 2)..];
        width = options.Trains ? 1 : Commonest(body.Select(line => line.Width));
        bool IsNumeric(int column) =>
            TypeOf(column, body) == ColumnType.Real
            && !options.Texts.Contains(options.Names.ElementAtOrDefault(column));

        int[] numeric = [.. Enumerable.Range(0, width).Where(IsNumeric)];
        bool IsData(Line line) =>
            line.Cells.Length >= width && (options.Trains || line.HasNumber) && numeric.All(line.CouldBeNumber);

        Line[] above = [.. lines.TakeWhile(line => !IsData(line))];
        Line[] candidates = [.. above.Where(CouldBeHeader)];
        bool allText = above.Length == lines.Length;
        Header = Headers.OfChart(above, width) ?? ChooseHeader(candidates, allText);
        if (Header is not null)
        {
            // A row of units may follow it.
            IEnumerable<Line> below = lines.Where(line => line.Index > Header.Index);
            Data = [.. below.SkipWhile(line => !allText && (candidates.Contains(line) || Headers.IsSetting(line)))];
            UnitsRow = below.Except(Data).FirstOrDefault(IsUnitsRow);
            Header = Headers.Tidy(Header, UnitsRow);
            return;
        }

        // A damaged first row must stay data, so that it is reported.
        Data = [.. lines.SkipWhile(line => above.Contains(line) && !line.CouldBeNumber(0))];
        Line? title = lines.Except(Data).LastOrDefault();
        if (title is not null && !options.Trains && Headers.LacksRowNames(title, Data, delimiter))
        {
            Header = title with { Cells = ["", .. title.Cells] };
            HasRowNames = true;
        }
        else if (options.Matrix && Data is [{ Cells: ["", ..] } labels, _, ..] && Headers.Counts(labels.Cells[1..]))
        {
            Header = labels;
            Data = Data[1..];
        }
    }

    public Line? Header { get; }

    public Line? UnitsRow { get; }

    public Line[] Data { get; }

    /// <inheritdoc cref="DataFile.HasRowNames"/>
    public bool HasRowNames { get; }

    public int Columns
    {
        get
        {
            if (Header is not null)
            {
                return Header.Width;
            }

            if (Data.Length == 0)
            {
                return Math.Max(options.Names.Count, 1);
            }

            // A line with more cells than most is the one to blame.
            int usual = Commonest(Data.Select(line => line.Cells.Length));
            return options.Trains ? 1 : Math.Min(usual, Data.Max(line => line.Width));
        }
    }

    /// <summary>Most of a column's values decide its type.</summary>
    public static ColumnType TypeOf(int column, Line[] lines)
    {
        int texts = lines.Count(line => !line.CouldBeNumber(column));
        int numbers = lines.Count(line => Cell.LooksNumeric(line[column]));
        return texts > numbers ? ColumnType.Text : ColumnType.Real;
    }

    /// <summary>Of two that are as common, the larger.</summary>
    private static int Commonest(IEnumerable<int> widths) =>
        widths.CountBy(width => width).OrderBy(count => count.Value).ThenBy(count => count.Key).LastOrDefault().Key;

    /// <summary>A comment at the end of a line is no cell, if other lines of numbers end before it.</summary>
    private static Line[] WithoutRemarks(Line[] lines)
    {
        Line Shortened(Line line)
        {
            int start = Array.FindIndex(line.Cells, cell => Punctuation.IsRemark(cell));
            bool isExtra = start > 0 && lines.Any(other => other.HasNumber && other.Cells.Length == start);
            return isExtra ? line with { Cells = line.Cells[..start] } : line;
        }

        return Array.ConvertAll(lines, Shortened);
    }

    /// <summary>A title may have as many words as there are columns, so a known name decides first.</summary>
    private Line? ChooseHeader(Line[] candidates, bool allText)
    {
        bool FitsTheData(Line line) => line.Width == width || delimiter != Punctuation.Spaces;

        if (candidates is [.., var names, var last] && IsUnitsRow(last) && FitsTheData(names))
        {
            candidates = candidates[..^1];
        }

        return candidates.LastOrDefault(HasKnownName)
            ?? (allText ? candidates.FirstOrDefault() : candidates.LastOrDefault(FitsTheData));
    }

    /// <summary>Between spaces, single letters are more likely names below a title.</summary>
    private bool IsUnitsRow(Line line) =>
        line.Cells.Select(Headers.Unquote).All(PhysicalUnits.IsUnit)
        && (delimiter != Punctuation.Spaces || line.Cells.Any(cell => cell.Length > 1));

    private bool CouldBeHeader(Line line)
    {
        if (options.Trains || line.Width < width || line.Cells.All(Cell.IsMissing))
        {
            return false;
        }

        // After the time, channels may be named by numbers.
        return !line.HasNumber || (ColumnNames.IsTime(line[0]) && line.Width == width);
    }

    private bool HasKnownName(Line line) =>
        line.Cells.Any(cell =>
            ColumnNames.IsTime(cell) || options.Names.Any(wanted => ColumnNames.Match(cell, wanted))
        );
}
