namespace Workflow.Engine.Tables;

/// <summary>The type of a column. The numbers are hashed into cache keys.</summary>
public enum ColumnType
{
    Real = 0,
    Integer = 1,
    Text = 2,
}

/// <summary>
/// What a column tells about its row. Joins match on all but the values; plots split into series by the first three.
/// The numbers are hashed into cache keys.
/// </summary>
public enum Role
{
    /// <summary>A swept name or the trial. It is the same for a whole part, and is not stored with it.</summary>
    Point = 0,

    /// <summary>Which unit, counted from 1.</summary>
    Index = 1,

    /// <summary>A former point or index, or what a table was grouped by.</summary>
    Label = 2,

    /// <summary>Where in a series: a time, a phase, a frequency.</summary>
    Coordinate = 3,

    /// <summary>What was measured or computed.</summary>
    Value = 4,
}

/// <summary>
/// What a row stands for. A trace and a spike list both have a column t, and only this tells them apart.
/// </summary>
public enum Content
{
    Other,
    Samples,
    Events,
}

public sealed record Column(string Name, Role Role = Role.Value, ColumnType Type = ColumnType.Real)
{
    /// <summary>Its name comes from somebody's file, so an expression may spell it in another letter case.</summary>
    public bool AnyCase { get; init; }

    /// <summary>Whether it was derived from the time, so that a filter on it cuts the observed time.</summary>
    internal bool IsFromTime { get; init; }

    /// <summary>The table of the event that resets this variable of a model, if one does.</summary>
    internal string? ResetBy { get; init; }

    /// <summary>Whether its numbers come from a file, and so may be whole numbers beyond 2^53.</summary>
    internal bool MayBeLong { get; init; }

    /// <summary>Such as mV, where a recording tells it.</summary>
    internal string? PhysicalUnit { get; init; }
}

/// <summary>The columns of a table: its points, its indices, then its own.</summary>
public sealed record Schema(IReadOnlyList<Column> Columns, Content Content = Content.Other)
{
    public IEnumerable<string> Names => Columns.Select(column => column.Name);

    public Column[] Indices => [.. Columns.Where(column => column.Role == Role.Index)];

    /// <summary>The names of the values that are numbers.</summary>
    public IEnumerable<string> NumericValues =>
        Columns
            .Where(column => column is { Role: Role.Value, Type: not ColumnType.Text })
            .Select(column => column.Name);

    public int PointColumns => Columns.Count(column => column.Role == Role.Point);

    /// <summary>-1 if there is none.</summary>
    public int IndexOf(string name) => Names.ToList().IndexOf(name);
}

/// <summary>
/// One row, by column number. NaN and null are missing values. A reader reuses the same Row for each row: copy what you
/// keep.
/// </summary>
public sealed class Row(int width)
{
    public double[] Numbers { get; } = new double[width];

    /// <summary>In a column of numbers: the digits of a whole number beyond 2^53, which no double holds.</summary>
    public string?[] Texts { get; } = new string?[width];

    public double this[int column] => Numbers[column];

    /// <summary>Takes over a cell of another row.</summary>
    public void Set(int column, Row source, int sourceColumn)
    {
        Numbers[column] = source.Numbers[sourceColumn];
        Texts[column] = source.Texts[sourceColumn];
    }

    public Row Copy()
    {
        var copy = new Row(Numbers.Length);
        Numbers.CopyTo(copy.Numbers, 0);
        Texts.CopyTo(copy.Texts, 0);
        return copy;
    }
}
