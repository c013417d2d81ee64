using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>One point to compute: its inputs, and where its outputs go. Nothing of it is stored unless it ends well.</summary>
public sealed class Job
{
    private readonly Store store;
    private readonly List<Remark> remarks = [];
    private Dictionary<string, (Draft Draft, TableWriter? Table)>? files;
    private Relay? relay;
    private bool isAbandoned;

    internal Job(Stage stage, SweepPoint point, Recipe recipe, Func<Input, Table> source, Store store, CancellationToken cancellation)
    {
        Stage = stage;
        Point = point;
        Recipe = recipe;
        Source = source;
        this.store = store;
        Cancellation = cancellation;
    }

    public SweepPoint Point { get; }

    public CancellationToken Cancellation { get; }

    internal Stage Stage { get; }

    internal Recipe Recipe { get; }

    internal Func<Input, Table> Source { get; set; }

    /// <summary>The points that read its streamed table, and so are computed with it.</summary>
    internal IReadOnlyList<Job> Followers { get; set; } = [];

    /// <summary>Itself, and all that follow it.</summary>
    internal IEnumerable<Job> Family => Followers.SelectMany(follower => follower.Family).Prepend(this);

    internal PointRecord? Result { get; set; }

    internal string? Failure { get; private set; }

    /// <summary>The fault that ended it, if that was not its own.</summary>
    internal Exception? Mishap { get; private set; }

    internal bool IsMissing { get; private set; }

    internal bool IsSound => Failure is null && !isAbandoned;

    /// <summary>This point's part of an input, or all of it if the stage does not run for each point.</summary>
    public Table Read(Input input) => Source(input);

    /// <summary>The writer of one of the stage's tables. Its rows lack the columns of the point.</summary>
    public TableWriter Table(string name = "")
    {
        if (!(files ??= []).TryGetValue(name, out (Draft Draft, TableWriter? Table) file))
        {
            Output output = Stage.Work.Outputs.First(output => output.Name == name);
            var draft = new Draft(store);
            files[name] = file = (draft, output.IsStreamed ? (relay = new Relay(this, output, draft)).Writer : new TableWriter(draft, output.Schema!.Columns, forUsers: false));
        }

        return file.Table!;
    }

    /// <summary>An output that is no table.</summary>
    public void Write(Output output, byte[] contents) => ((files ??= [])[output.Name] = (new Draft(store), null)).Item1.Write(contents);

    public void Remark(Severity severity, string text) => remarks.AddRange(remarks.Contains(new Remark(severity, text)) ? [] : [new Remark(severity, text)]);

    /// <summary>For one point of a batch. Where a point is computed alone, throwing a <see cref="StageException"/> does the same.</summary>
    public void Fail(string message) => Failure ??= message;

    /// <summary>Keeps the point, with nothing in its tables or in those that follow from them.</summary>
    public void KeepAsMissing(string? why)
    {
        IsMissing = true;
        remarks.AddRange(why is null ? [] : [new Remark(Severity.Notice, why)]);
    }

    /// <summary>Runs a batch to its end, and stores the points that ended well.</summary>
    internal static void Compute(Batch batch, Worker worker)
    {
        Attempt(batch.Jobs, () => batch.Run(worker));
        foreach (Job job in batch.Jobs)
        {
            job.Conclude();
        }
    }

    /// <summary>Does some work unless it throws, and then ends the jobs with that.</summary>
    internal static void Attempt(IReadOnlyList<Job> jobs, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            foreach (Job job in jobs)
            {
                job.Abandon(error);
            }
        }
    }

    internal void Abandon(Exception error)
    {
        isAbandoned = true;
        if (error is OperationCanceledException or StorageException or DamagedCacheException)
        {
            Mishap ??= error;
        }
        else
        {
            Fail(Faults.Describe(error));
        }
    }

    internal void Conclude()
    {
        Attempt([this], () => Result = IsSound ? Commit() : null);
        relay?.Finish();
        foreach (Job follower in relay is null && IsMissing ? Followers : [])
        {
            follower.KeepAsMissing(null);
            follower.Conclude();
        }

        Discard();
    }

    /// <summary>Removes what was not committed.</summary>
    private void Discard()
    {
        foreach (Draft draft in files?.Values.Select(file => file.Draft) ?? [])
        {
            Attempt([this], draft.Dispose);
        }

        foreach (Job follower in Followers)
        {
            follower.Discard();
        }

        files = null;
        relay = null;
    }

    private PointRecord Commit()
    {
        StoredFile Keep(Output output)
        {
            TableWriter? table = output.Schema is null ? null : Table(output.Name);
            table?.Complete();
            return new StoredFile(output.Name, output.IsStreamed ? store.Add(default) : files![output.Name].Draft.Commit(), table?.Facts ?? Facts.None);
        }

        var record = new PointRecord(store.Add(Recipe.Bytes), IsMissing ? [] : [.. Stage.Work.Outputs.Select(Keep)], remarks);
        store.Save(record);
        return record;
    }
}
