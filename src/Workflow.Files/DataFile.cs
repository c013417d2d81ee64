using System.Diagnostics.CodeAnalysis;
using Workflow.Engine.Tables;

namespace Workflow.Files;

/// <summary>
/// A table as somebody else saved it. Whatever is wrong with it is an <see cref="InvalidDataException"/> that names it.
/// </summary>
internal abstract class DataFile(string name) : IDisposable
{
    private readonly List<IDisposable> resources = [];

    /// <summary>Its name as the user knows it.</summary>
    public string Name { get; } = name;

    /// <summary>
    /// With their names as written, which are empty where there are none. A recording gives its own time the role of a
    /// coordinate, and its sweeps or units that of an index: those come without being asked for.
    /// </summary>
    public abstract IReadOnlyList<Column> Columns { get; }

    /// <summary>What was guessed or passed over, for the user to know.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>The guesses that may well be wrong.</summary>
    public List<string> Warnings { get; } = [];

    /// <summary>What a row is, if the format tells.</summary>
    public Content? Holds { get; init; }

    /// <summary>The time in which spikes were looked for, if the file tells.</summary>
    public Observation? Observed { get; init; }

    /// <summary>Whether nothing in its rows shows that it is a table at all.</summary>
    public virtual bool MayBeNoTable => false;

    /// <summary>Whether its first column has the names that R gives to rows, and no header.</summary>
    public virtual bool HasRowNames => false;

    /// <summary>Its number of rows, if that is known without reading them.</summary>
    public virtual long? Length => null;

    /// <summary>Where the latest row stands.</summary>
    public virtual string Position => $"row {RowNumber}";

    /// <summary>The number of the latest row, from 1.</summary>
    protected long RowNumber { get; set; }

    public static InvalidDataException Fault(string place, string what, string remedy) =>
        new($"{place}: {what}. {remedy}.");

    public static InvalidDataException Damaged(string name, string what) =>
        Fault(name, what, "It is cut short or damaged: copy or save it again");

    public static void Require([DoesNotReturnIf(false)] bool condition, string name, string whatIsWrong)
    {
        if (!condition)
        {
            throw Damaged(name, whatIsWrong);
        }
    }

    /// <summary>Libraries meet a damaged file with exceptions of every kind, and do not name it.</summary>
    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error)
            when (error is not (OperationCanceledException or UnauthorizedAccessException)
                && !error.Message.StartsWith(name, StringComparison.Ordinal)
            )
        {
            string cause = error.GetBaseException().Message.Split(". ")[0].TrimEnd('.');
            throw new InvalidDataException(
                $"{name}: it cannot be read ({cause}). It may be cut short or damaged, or use a feature that this "
                    + "tool lacks.",
                error
            );
        }
    }

    public InvalidDataException FaultHere(string what, string remedy) => Fault($"{Name}, {Position}", what, remedy);

    /// <summary>
    /// Streams the rows, from the first each time. The same Row is reused for each, and only the wanted cells are
    /// filled: copy what you keep.
    /// </summary>
    public abstract IEnumerable<Row> Rows(int[] wanted);

    /// <summary>
    /// All the units that a column tells apart, the silent ones too; null if the file does not list them.
    /// </summary>
    public virtual IReadOnlyList<Int128>? UnitsIn(int column) => null;

    /// <summary>Whether the finite values of a column never fall.</summary>
    public virtual bool Ascends(int column, CancellationToken cancellation) =>
        NeverFall(Rows([column]).Select(row => row[column]), cancellation);

    /// <summary>Tells a reader that guesses types what the table needs.</summary>
    public virtual void Expect(int column, ColumnType type) { }

    public void NoteLeftOut(IReadOnlyCollection<string> columns)
    {
        if (columns.Count > 0)
        {
            Notices.Add(
                $"these columns cannot be read as numbers or text, and are left out: {string.Join(", ", columns)}"
            );
        }
    }

    /// <summary>Closes something together with this file.</summary>
    public DataFile Owning(IDisposable resource)
    {
        resources.Add(resource);
        return this;
    }

    public void Dispose() => resources.ForEach(resource => resource.Dispose());

    protected static bool NeverFall(IEnumerable<double> values, CancellationToken cancellation)
    {
        double latest = double.NegativeInfinity;
        foreach (double value in values)
        {
            cancellation.ThrowIfCancellationRequested();
            if (value < latest)
            {
                return false;
            }

            latest = double.IsFinite(value) ? value : latest;
        }

        return true;
    }
}

/// <param name="Gaps">The stretches within it in which a unit was not observed.</param>
internal sealed record Observation(
    double Start,
    double End,
    IReadOnlyList<(Int128 Unit, double Start, double End)> Gaps
);
