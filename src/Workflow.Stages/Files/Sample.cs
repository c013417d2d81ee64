using Workflow.Engine.Tables;

namespace Workflow.Stages.Files;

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

/// <summary>The first lines of a table, told apart: titles, then perhaps a header and a row of units, then data.</summary>
internal sealed class Sample
{
    private readonly TextOptions options;

    /// <summary>That of most lines in the second half, which is taken to be data.</summary>
    private readonly int width;

    /// <param name="lines">Without comments and empty ones.</param>
    public Sample(Line[] lines, char delimiter, TextOptions options)
    {
        Line[] body = lines[(lines.Length / 2)..];
        this.options = options;
        width = options.Trains ? 1 : body.CountBy(line => line.Width).OrderBy(count => count.Value).ThenBy(count => count.Key).LastOrDefault().Key;
        int[] numeric = [.. Enumerable.Range(0, width).Where(column => TypeOf(column, body) == ColumnType.Real)];
        bool IsData(Line line) => line.Cells.Length >= width && (options.Trains || line.HasNumber) && numeric.All(line.CouldBeNumber);
        Line[] above = [.. lines.TakeWhile(line => !IsData(line))];
        Line[] candidates = [.. above.Where(CouldBeHeader)];

        // A title may have as many words as there are columns, so a known name decides first.
        bool allText = above.Length == lines.Length;
        Header = candidates.LastOrDefault(HasKnownName)
            ?? (allText ? candidates.FirstOrDefault() : candidates.LastOrDefault(line => line.Width == width || delimiter != Punctuation.Spaces));

        // A damaged first row must stay data, so that it is reported.
        Data = Header is null
            ? [.. lines.SkipWhile(line => above.Contains(line) && !line.CouldBeNumber(0))]
            : [.. lines.Where(line => line.Index > Header.Index).SkipWhile(line => !allText && candidates.Contains(line))];
        DoubtfulTitle = Header is null ? lines.Except(Data).LastOrDefault(line => line.HasNumber) : null;
    }

    public Line? Header { get; }

    public Line[] Data { get; }

    /// <summary>A line that was passed over as a title, though it might be damaged data.</summary>
    public Line? DoubtfulTitle { get; }

    public int Columns => Header?.Width ?? (Data.Length == 0 ? Math.Max(options.Names.Count, 1) : options.Trains ? 1 : Data.Max(line => line.Width));

    /// <summary>Most of its values decide.</summary>
    public static ColumnType TypeOf(int column, Line[] lines) =>
        lines.Count(line => !line.CouldBeNumber(column)) > lines.Count(line => Cell.LooksNumeric(line[column])) ? ColumnType.Text : ColumnType.Real;

    /// <summary>After the time, channels may be named by numbers.</summary>
    private bool CouldBeHeader(Line line) =>
        !options.Trains && line.Width >= width && !line.Cells.All(Cell.IsMissing) && (!line.HasNumber || (ColumnNames.IsTime(line[0]) && line.Width == width));

    private bool HasKnownName(Line line) => line.Cells.Any(cell => ColumnNames.IsTime(cell) || options.Names.Any(wanted => ColumnNames.Match(cell, wanted)));
}
