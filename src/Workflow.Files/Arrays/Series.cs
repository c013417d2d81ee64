using Workflow.Engine.Tables;

namespace Workflow.Files.Arrays;

/// <summary>
/// A column of a binary file, of which any stretch can be read. Every binary format comes down to these.
/// </summary>
/// <param name="Length">Its number of rows.</param>
internal abstract record Series(Column Column, long Length)
{
    /// <summary>How much of the file is held for each row that is read.</summary>
    public virtual long BytesPerRow => sizeof(double);

    public abstract void Read(long start, Cells into);

    /// <summary>For a short series, such as the ids of a table.</summary>
    public Cells ReadAll()
    {
        var all = new Cells(checked((int)Length));
        if (Length > 0)
        {
            Read(0, all);
        }

        return all;
    }

    public Series Named(string name) => this with { Column = Column with { Name = name } };

    public Series Measured(string? unit) =>
        this with
        {
            Column = Column with { PhysicalUnit = PhysicalUnits.Tidy(unit) },
        };

    public Series Scaled(double gain, double offset) =>
        gain == 1 && offset == 0 ? this : new ScaledSeries(this, gain, offset);
}

/// <summary>From a converter's counts to a physical unit.</summary>
internal sealed record ScaledSeries(Series Counts, double Gain, double Offset) : Series(Counts.Column, Counts.Length)
{
    public override long BytesPerRow => Counts.BytesPerRow;

    public override void Read(long start, Cells into)
    {
        Counts.Read(start, into);
        foreach (ref double value in into.Numbers)
        {
            value = value * Gain + Offset;
        }

        for (int n = 0; into.HasTexts && n < into.Count; n++)
        {
            into.SetText(n, null);
        }
    }
}

/// <summary>
/// t = Start + n Duration/Samples, in seconds. One division leaves times such as 0.00015 as they would be typed.
/// </summary>
internal sealed record SampleTimes(long Length, double Samples, double Duration = 1, double Start = 0)
    : Series(Seconds, Length)
{
    public static readonly Column Seconds = new(ColumnNames.Time, Role.Coordinate) { PhysicalUnit = "s" };

    public override void Read(long start, Cells into)
    {
        Span<double> times = into.Numbers;
        for (int n = 0; n < times.Length; n++)
        {
            times[n] = Start + (start + n) * Duration / Samples;
        }
    }
}

internal sealed record ConstantSeries(Column Column, long Length, double Value) : Series(Column, Length)
{
    public override void Read(long start, Cells into) => into.Numbers.Fill(Value);
}

/// <summary>A series that has been read already.</summary>
internal sealed record HeldSeries(Column Column, Cells Held) : Series(Column, Held.Count)
{
    public static HeldSeries Of(Column column, IReadOnlyList<double> numbers)
    {
        var cells = new Cells(numbers.Count);
        numbers.ToArray().CopyTo(cells.Numbers);
        return new HeldSeries(column, cells);
    }

    public static HeldSeries Of(string name, IReadOnlyList<string?> texts)
    {
        var cells = new Cells(texts.Count);
        cells.Numbers.Fill(double.NaN);
        foreach ((int n, string? text) in texts.Index())
        {
            cells.SetText(n, string.IsNullOrEmpty(text) ? null : text);
        }

        return new HeldSeries(new Column(name, Type: ColumnType.Text), cells);
    }

    public override void Read(long start, Cells into)
    {
        Held.Numbers.Slice((int)start, into.Count).CopyTo(into.Numbers);
        for (int n = 0; Held.HasTexts && n < into.Count; n++)
        {
            into.SetText(n, Held.TextAt((int)start + n));
        }
    }
}
