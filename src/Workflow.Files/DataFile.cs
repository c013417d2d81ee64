using Workflow.Engine.Tables;

namespace Workflow.Files;

/// <summary>
/// A table as somebody else saved it. Whatever is wrong with it is an <see cref="InvalidDataException"/> that names it.
/// </summary>
internal abstract class DataFile(string name) : IDisposable
{
    /// <summary>Its name as the user knows it.</summary>
    public string Name { get; } = name;

    /// <summary>With their names as written, which are empty where there are none.</summary>
    public abstract IReadOnlyList<Column> Columns { get; }

    /// <summary>What was guessed or passed over, for the user to know.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>Whether nothing in its rows shows that it is a table at all.</summary>
    public virtual bool MayBeNoTable => false;

    /// <summary>Where the latest row stands.</summary>
    public virtual string Position => $"row {RowNumber}";

    /// <summary>The number of the latest row, from 1.</summary>
    protected long RowNumber { get; set; }

    public static InvalidDataException Fault(string place, string what, string remedy) =>
        new($"{place}: {what}. {remedy}.");

    public InvalidDataException FaultHere(string what, string remedy) => Fault($"{Name}, {Position}", what, remedy);

    /// <summary>
    /// Streams the rows, from the first each time. The same Row is reused for each, and only the wanted cells are
    /// filled: copy what you keep.
    /// </summary>
    public abstract IEnumerable<Row> Rows(int[] wanted);

    public virtual void Dispose() { }
}
