using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>One point to compute: its inputs, and where its outputs go. Nothing of it is stored unless it ends well.</summary>
public sealed class Job
{
    private readonly Stage stage;
    private readonly Store store;
    private readonly Func<Input, Table> read;
    private readonly Dictionary<string, (Draft Draft, TableWriter? Table)> files = [];
    private readonly List<Remark> remarks = [];
    private bool isMissing;

    internal Job(Stage stage, int number, Store store, Func<Input, Table> read, CancellationToken cancellation) =>
        (this.stage, Number, this.store, this.read, Cancellation) = (stage, number, store, read, cancellation);

    public SweepPoint Point => stage.Points.Points[Number];

    public CancellationToken Cancellation { get; }

    internal int Number { get; }

    internal string? Failure { get; private set; }

    /// <summary>Its batch did not run to the end.</summary>
    internal bool IsAbandoned { get; set; }

    /// <summary>This point's part of an input, or all of it if the stage does not run for each point.</summary>
    public Table Read(Input input) => read(input);

    /// <summary>The writer of one of the stage's tables. Its rows lack the columns of the point.</summary>
    public TableWriter Table(string name = "")
    {
        if (!files.TryGetValue(name, out (Draft Draft, TableWriter? Table) file))
        {
            var draft = new Draft(store);
            files[name] = file = (draft, new TableWriter(draft, stage.Work.Outputs.First(output => output.Name == name).Schema!.Columns, forUsers: false));
        }

        return file.Table!;
    }

    public void WriteFigure(byte[] svg) => (files[""] = (new Draft(store), null)).Item1.Write(svg);

    public void Remark(Severity severity, string text) => remarks.AddRange(remarks.Contains(new Remark(severity, text)) ? [] : [new Remark(severity, text)]);

    /// <summary>For one point of a batch. Where a point is computed alone, throwing a <see cref="StageException"/> does the same.</summary>
    public void Fail(string message) => Failure ??= message;

    /// <summary>Keeps the point, with nothing in its tables or in those that follow from them.</summary>
    public void KeepAsMissing(string? why)
    {
        isMissing = true;
        remarks.AddRange(why is null ? [] : [new Remark(Severity.Notice, why)]);
    }

    internal Record Commit(Recipe recipe)
    {
        StoredFile Keep(Output output)
        {
            TableWriter? table = output.Schema is null ? null : Table(output.Name);
            table?.Complete();
            return new StoredFile(output.Name, files[output.Name].Draft.Commit(), table?.Facts ?? Facts.None);
        }

        var record = new Record(store.Add(recipe.Bytes), isMissing ? [] : [.. stage.Work.Outputs.Select(Keep)], remarks);
        store.Save(record);
        return record;
    }

    /// <summary>Removes what was not committed.</summary>
    internal void CleanUp()
    {
        files.Values.ToList().ForEach(file => file.Draft.Dispose());
        files.Clear();
    }
}
