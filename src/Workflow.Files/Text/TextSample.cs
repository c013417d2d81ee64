using Workflow.Engine.Tables;

namespace Workflow.Files.Text;

/// <summary>A line of text in cells.</summary>
/// <param name="Index">Counted from 0.</param>
internal sealed record Line(int Index, string[] Cells)
{
    /// <summary>Without the empty cells at its end.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public bool HasNumber => Cells.Any(Cell.LooksNumeric);

    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public bool CouldBeNumber(int column) => Cell.IsMissing(this[column]) || Cell.LooksNumeric(this[column]);
}

/// <summary>
/// The first lines of a table, told apart: titles, then perhaps a header and a row of units, then data.
/// </summary>
internal sealed class TextSample
{
    private readonly TextOptions options;

    /// <summary>The width of most lines in the second half, which is taken to be data.</summary>
    private readonly int width;

    /// <param name="lines">Without comments and empty ones.</param>
    public TextSample(Line[] lines, char delimiter, TextOptions options)
    {
        Line[] body = lines[(lines.Length / 2)..];
        this.options = options;
        width = options.Trains ? 1 : CommonestWidth(body);
        int[] numeric = [.. Enumerable.Range(0, width).Where(column => TypeOf(column, body) == ColumnType.Real)];
        bool IsData(Line line) =>
            line.Cells.Length >= width && (options.Trains || line.HasNumber) && numeric.All(line.CouldBeNumber);
        Line[] above = [.. lines.TakeWhile(line => !IsData(line))];
        Line[] candidates = [.. above.Where(CouldBeHeader)];

        bool allText = above.Length == lines.Length;

        // A title may have as many words as there are columns, so a known name decides first.
        bool FitsTheData(Line line) => line.Width == width || delimiter != Punctuation.Spaces;
        Header = candidates.LastOrDefault(HasKnownName);
        Header ??= allText ? candidates.FirstOrDefault() : candidates.LastOrDefault(FitsTheData);
        if (Header is not null)
        {
            // A row of units may follow it.
            IEnumerable<Line> below = lines.Where(line => line.Index > Header.Index);
            Data = [.. below.SkipWhile(line => !allText && candidates.Contains(line))];
            return;
        }

        // A damaged first row must stay data, so that it is reported.
        Data = [.. lines.SkipWhile(line => above.Contains(line) && !line.CouldBeNumber(0))];
        DoubtfulTitle = lines.Except(Data).LastOrDefault(line => line.HasNumber);
    }

    public Line? Header { get; }

    public Line[] Data { get; }

    /// <summary>A line that was passed over as a title, though it might be damaged data.</summary>
    public Line? DoubtfulTitle { get; }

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

            return options.Trains ? 1 : Data.Max(line => line.Width);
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
    private static int CommonestWidth(Line[] lines) =>
        lines.CountBy(line => line.Width).OrderBy(count => count.Value).ThenBy(count => count.Key).LastOrDefault().Key;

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
