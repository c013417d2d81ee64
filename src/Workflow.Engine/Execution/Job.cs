using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Execution;

/// <summary>
/// One point to compute: its inputs, and where its outputs go. Nothing of it is stored unless it ends well.
/// </summary>
public sealed class Job
{
    private readonly Store store;
    private readonly List<Remark> remarks = [];
    private Dictionary<string, PendingOutput>? outputs;
    private bool isAbandoned;

    internal Job(
        Stage stage,
        SweepPoint point,
        Recipe recipe,
        IInputReader inputs,
        Store store,
        CancellationToken cancellation
    )
    {
        Stage = stage;
        Point = point;
        Recipe = recipe;
        Inputs = inputs;
        this.store = store;
        Cancellation = cancellation;
    }

    public SweepPoint Point { get; }

    public CancellationToken Cancellation { get; }

    internal Stage Stage { get; }

    internal Recipe Recipe { get; }

    internal IInputReader Inputs { get; set; }

    /// <summary>The points that read its streamed table, and so are computed with it.</summary>
    internal IReadOnlyList<Job> Followers { get; set; } = [];

    /// <summary>Carries its streamed table to the followers; null if it has none.</summary>
    internal IStreamRelay? Relay { get; set; }

    /// <summary>Itself, and all that follow it.</summary>
    internal IEnumerable<Job> WithFollowers => Followers.SelectMany(follower => follower.WithFollowers).Prepend(this);

    internal PointRecord? Result { get; set; }

    /// <summary>Why the point itself failed, as the user is told.</summary>
    internal string? Failure { get; private set; }

    /// <summary>What ended it through no fault of its own: an interruption, a full disk or a damaged cache.</summary>
    internal Exception? ExternalFault { get; private set; }

    internal bool IsMissing { get; private set; }

    /// <summary>This point's part of an input, or all of it if the stage does not run for each point.</summary>
    public Table Read(Input input) => Inputs.Read(this, input);

    /// <summary>The writer of one of the stage's tables. Its rows lack the columns of the point.</summary>
    public TableWriter Table(string name = "")
    {
        outputs ??= [];
        if (!outputs.TryGetValue(name, out PendingOutput? pending))
        {
            Output output = Stage.Work.Outputs.First(output => output.Name == name);
            var contents = new PendingBlob(store);
            pending = new PendingOutput(contents, NewWriter(output, contents));
            outputs[name] = pending;
        }

        return pending.Table!;
    }

    /// <summary>Writes an output that is no table.</summary>
    public void Write(Output output, byte[] contents) => Copy(output, new MemoryStream(contents));

    /// <summary>Keeps a message with the result, once however often it is given.</summary>
    public void Remark(Severity severity, string text)
    {
        var remark = new Remark(severity, text);
        if (!remarks.Contains(remark))
        {
            remarks.Add(remark);
        }
    }

    internal void Copy(Output output, Stream contents)
    {
        var blob = new PendingBlob(store);
        outputs ??= [];
        outputs[output.Name] = new PendingOutput(blob, Table: null);
        contents.CopyTo(blob);
    }

    internal void Warn(Topic topic, string text) => Remark(Severity.Warning, topic.Tag($"{text}."));

    /// <summary>
    /// Fails one point of a batch. Where a point is computed alone, throwing a <see cref="StageException"/> does the
    /// same.
    /// </summary>
    public void Fail(string message) => Failure ??= message;

    /// <summary>Keeps the point, with nothing in its tables or in those that follow from them.</summary>
    public void KeepAsMissing(string? why)
    {
        IsMissing = true;
        if (why is not null)
        {
            remarks.Add(new Remark(Severity.Notice, why));
        }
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

    /// <summary>Does some work for these jobs. If it throws, they are all abandoned with that error.</summary>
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
            ExternalFault ??= error;
        }
        else
        {
            Fail(Faults.Describe(error));
        }
    }

    /// <summary>Stores the result if there is one, and then lets the followers finish.</summary>
    internal void Conclude()
    {
        if (Failure is null && !isAbandoned)
        {
            Attempt([this], Commit);
        }

        Relay?.Finish();
        Discard();
    }

    private TableWriter NewWriter(Output output, PendingBlob contents)
    {
        if (output.IsStreamed && Relay is not null)
        {
            return Relay.Open(output, contents);
        }

        // A streamed table that nobody reads goes nowhere.
        return new TableWriter(output.IsStreamed ? null : contents, output.Schema!.Columns, forUsers: false);
    }

    private void Commit()
    {
        Blob recipe = store.Add(Recipe.Bytes);
        StoredFile[] files = IsMissing ? [] : [.. Stage.Work.Outputs.Select(CommitOutput)];
        var record = new PointRecord(recipe, files, remarks);
        store.Save(record);
        Result = record;
    }

    private StoredFile CommitOutput(Output output)
    {
        TableWriter? table = output.Schema is null ? null : Table(output.Name);
        table?.Complete();

        // Of a streamed table, only the facts are kept.
        Blob contents = output.IsStreamed
            ? store.Add(ReadOnlyMemory<byte>.Empty)
            : outputs![output.Name].Contents.Commit();
        return new StoredFile(output.Name, contents, table?.Facts ?? Facts.None);
    }

    /// <summary>Removes what was not committed.</summary>
    private void Discard()
    {
        if (outputs is not null)
        {
            foreach (PendingOutput output in outputs.Values)
            {
                Attempt([this], output.Contents.Dispose);
            }
        }

        foreach (Job follower in Followers)
        {
            follower.Discard();
        }

        outputs = null;
        Relay = null;
    }

    private sealed record PendingOutput(PendingBlob Contents, TableWriter? Table);
}
