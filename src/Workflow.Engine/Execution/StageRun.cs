using System.Collections.Concurrent;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>One stage in one run: which of its points the cache has, and the jobs for the others.</summary>
/// <param name="runOf">The run of an input's stage.</param>
internal sealed class StageRun(Stage stage, Store store, Func<Stage, StageRun> runOf, CancellationToken cancellation)
{
    private readonly Digest[] keys = new Digest[stage.Points.Points.Count];
    private readonly Dictionary<Job, int> jobs = [];
    private readonly ConcurrentDictionary<Output, Digest> contents = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentDictionary<int, string> failures = [];
    private long ticks;

    public Stage Stage => stage;

    /// <summary>The runs that read its streamed table.</summary>
    public List<StageRun> Followers { get; } = [];

    /// <summary>For each point, null while it has no result.</summary>
    public PointRecord?[] Records { get; } = new PointRecord?[stage.Points.Points.Count];

    public IReadOnlyList<Digest> Keys => keys;

    /// <summary>One for each point that was missing.</summary>
    public IReadOnlyCollection<Job> Jobs => jobs.Keys;

    public string Reason { get; private set; } = "";

    public bool IsComplete => Records.Length == 0 || (Reason.Length > 0 && Array.IndexOf(Records, null) < 0);

    public bool HasFailed => !failures.IsEmpty;

    /// <summary>A run and a dry run both decide here, for this stage and for its followers.</summary>
    public void LookUp(Func<Stage, bool> isForced, Journal journal)
    {
        var jobAt = new Job?[keys.Length];
        bool force = isForced(stage);
        for (int number = 0; number < keys.Length; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            Recipe recipe = RecipeAt(number);
            PointRecord? found = store.Find(keys[number] = recipe.Key);
            Records[number] = force || (found is { Files: [], Remarks.Count: > 0 } && !stage.Work.AcceptsMissing) ? null : found;
            jobAt[number] = Records[number] is null ? AddJob(number, recipe) : null;
        }

        Reason = force ? "forced" : jobs.Count == 0 ? Reasons.UpToDate : Reasons.Explain(stage, Jobs, journal.KeysOf(stage.Name), store);
        foreach (StageRun follower in Followers)
        {
            follower.LookUp(isForced, journal);
            Reason = jobs.Count == 0 && follower.jobs.Count > 0 ? $"{follower.Stage.Name} needs its streamed table again" : Reason;
            foreach (IGrouping<int, Job> readers in follower.jobs.GroupBy(job => follower.Stage.Inputs[0].Matches![job.Value], job => job.Key))
            {
                Job maker = jobAt[readers.Key] ??= AddJob(readers.Key, RecipeAt(readers.Key));
                maker.Followers = [.. maker.Followers, .. readers];
                Records[readers.Key] = null;
            }
        }
    }

    /// <summary>The key of each point, as a journal holds them. One without a result keeps its older key, so that the next run can say what changed.</summary>
    public byte[] KeysFor(Journal journal)
    {
        Dictionary<string, Digest>? earlier = IsComplete ? null : journal.KeysOf(stage.Name);
        IReadOnlyList<SweepPoint> points = stage.Points.Points;
        int[] known = [.. Enumerable.Range(0, keys.Length).Where(n => Records[n] is not null || earlier?.ContainsKey(points[n].Identity) == true)];
        return Journal.Encode(Array.ConvertAll(known, n => points[n].Identity), Array.ConvertAll(known, n => Records[n] is null ? earlier![points[n].Identity] : keys[n]));
    }

    /// <summary>The jobs that have a missing value for input, and the others.</summary>
    public (List<Batch> Idle, Job[] Real) SortJobs()
    {
        ILookup<bool, Job> byInput = jobs.ToLookup(job => stage.Inputs.Any(input => input.Matches is not null && FileOf(input, job.Key) is null), job => job.Key);
        return ([.. byInput[true].Select(job => new Batch([job], _ => job.KeepAsMissing(null)))], [.. byInput[false]]);
    }

    /// <summary>What a job reads of an input that it takes point by point.</summary>
    public StoredFile? FileOf(Input input, Job job) => runOf(input.Stage).Records[input.Matches![jobs[job]]]![input.Output.Name];

    /// <summary>Takes note of how some of its jobs, and their followers, have ended.</summary>
    public void Collect(IEnumerable<Job> ended, TimeSpan work)
    {
        Interlocked.Add(ref ticks, work.Ticks);
        foreach (Job job in ended.SelectMany(job => job.Family))
        {
            StageRun owner = runOf(job.Stage);
            owner.Records[owner.jobs[job]] = job.Result;
            if (job.Failure is not null)
            {
                owner.failures[owner.jobs[job]] = job.Failure;
            }
        }
    }

    /// <summary>For a failure that is no one point's.</summary>
    public void Fail(Exception error) => failures.TryAdd(-1, Faults.Describe(error));

    public Table Read(Output output) => new(stage.SchemaOf(output), [.. Enumerable.Range(0, Records.Length).Select(number => PartOf(output, number))], cancellation);

    /// <summary>A hash of all that a reader of an output can see. It is asked for once the stage has ended.</summary>
    public Digest Contents(Output output) => contents.GetOrAdd(output, _ => Digest.Of(writer =>
    {
        writer.WriteList(output.Schema is null ? [] : stage.SchemaOf(output).Columns, column => writer.Write($"{column.Name} {(int)column.Role} {(int)column.Type}"));
        Action<double> write = writer.Write;
        for (int number = 0; number < Records.Length; number++)
        {
            writer.WriteList(stage.Points.Points[number].Values, write);
            WriteContents(writer, output, number);
        }
    }));

    public StageReport Report(Status status)
    {
        int computed = status == Status.Pending ? jobs.Count : Jobs.Count(job => job.Result is not null);
        return new StageReport(stage.Name, status, computed, Reason.Length == 0 ? 0 : Records.Length - jobs.Count, Reason)
        {
            Failures = failures.IsEmpty ? [] : [.. failures.Keys.Order().Select(number => (number < 0 ? SweepPoint.Only : stage.Points.Points[number], failures[number]))],
            Remarks = [.. Enumerable.Range(0, Records.Length).Where(n => Records[n]?.Remarks.Count > 0).SelectMany(n => Records[n]!.Remarks.Select(remark => (stage.Points.Points[n], remark)))],
            Work = TimeSpan.FromTicks(ticks),
        };
    }

    private Job AddJob(int number, Recipe recipe)
    {
        var job = new Job(stage, stage.Points.Points[number], recipe, input => Read(input, number), store, cancellation);
        jobs[job] = number;
        return job;
    }

    /// <summary>An input that has no result yet makes a key that nothing has.</summary>
    private Recipe RecipeAt(int number) => stage.RecipeAt(stage.Points.Points[number], stage.Inputs.Select(input => "#" + Convert.ToBase64String(input.Matches is null
        ? runOf(input.Stage).Contents(input.Output).ToBytes()
        : Binary.Write(writer => runOf(input.Stage).WriteContents(writer, input.Output, input.Matches[number])))));

    /// <summary>A streamed table is known by its maker's key, since it must be known before it is made.</summary>
    private void WriteContents(BinaryWriter writer, Output output, int number)
    {
        if (output.IsStreamed)
        {
            writer.Write(keys[number]);
            return;
        }

        StoredFile? file = Records[number]?[output.Name];
        writer.Write(Records[number] is null ? "unknown" : file is null ? "missing" : "");
        writer.Write(file?.Blob.Hash ?? default);
        PointRecord.WriteFacts(writer, file?.Facts ?? Facts.None);
    }

    private Part PartOf(Output output, int number) => store.PartOf(stage.Points.Points[number], Records[number]![output.Name]);

    private Table Read(Input input, int number) => input.Matches is null
        ? runOf(input.Stage).Read(input.Output)
        : new Table(input.Schema, [runOf(input.Stage).PartOf(input.Output, input.Matches[number])], cancellation);
}
