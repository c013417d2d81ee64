using System.Collections.Concurrent;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Streaming;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Scheduling;

/// <summary>One stage in one run: which of its points the cache has, and the jobs for the others.</summary>
/// <param name="runs">Of every stage, so that it finds those of its inputs.</param>
internal sealed class StageRun(Stage stage, RunContext context, IReadOnlyDictionary<Stage, StageRun> runs)
    : IInputReader
{
    /// <summary>Stands for the number of the point, in a failure that is no one point's.</summary>
    private const int WholeStage = -1;

    private readonly Digest[] keys = new Digest[stage.Points.Points.Count];
    private readonly Dictionary<Job, int> pointOfJob = [];
    private readonly List<StageRun> followers = [];
    private readonly ConcurrentDictionary<Output, Digest> contents = new(ReferenceEqualityComparer.Instance);
    private readonly ConcurrentDictionary<int, string> failures = [];
    private long ticks;

    public Stage Stage => stage;

    /// <summary>For each point, null while it has no result.</summary>
    public PointRecord?[] Records { get; } = new PointRecord?[stage.Points.Points.Count];

    public IReadOnlyList<Digest> Keys => keys;

    /// <summary>One for each point that was missing.</summary>
    public IReadOnlyCollection<Job> Jobs => pointOfJob.Keys;

    /// <summary>Why points are computed; empty until the stage has been looked up.</summary>
    public string Reason { get; private set; } = "";

    public bool IsComplete => Records.Length == 0 || (IsLookedUp && Array.IndexOf(Records, null) < 0);

    public bool HasFailed => !failures.IsEmpty;

    private bool IsLookedUp => Reason.Length > 0;

    private IReadOnlyList<SweepPoint> Points => stage.Points.Points;

    /// <summary>For the stages that were asked for and all that they read, in order.</summary>
    public static Dictionary<Stage, StageRun> ForEachStage(RunContext context)
    {
        Dictionary<Stage, StageRun> runs = [];
        foreach (Stage stage in context.Pipeline.Upstream(context.Pipeline.Stages.Where(context.IsRequested)))
        {
            runs[stage] = new StageRun(stage, context, runs);
            if (stage.IsFollower)
            {
                runs[stage.Inputs[0].Stage].followers.Add(runs[stage]);
            }
        }

        return runs;
    }

    /// <summary>
    /// Decides what is to be computed, for this stage and for those that read its streamed table. A dry run does the
    /// same.
    /// </summary>
    public void LookUp()
    {
        var jobAt = new Job?[keys.Length];
        bool isForced = context.IsForced(stage);
        for (int number = 0; number < keys.Length; number++)
        {
            context.Interruption.ThrowIfCancellationRequested();
            Recipe recipe = RecipeAt(number);
            keys[number] = recipe.Key;
            PointRecord? found = context.Store.Find(recipe.Key);
            if (found is not null && !isForced && IsAcceptable(found))
            {
                Records[number] = found;
            }
            else
            {
                jobAt[number] = AddJob(number, recipe);
            }
        }

        Reason = isForced ? "forced" : ExplainJobs();
        foreach (StageRun follower in followers)
        {
            follower.LookUp();
            StreamTo(follower, jobAt);
        }
    }

    /// <summary>
    /// The key of each point, as a journal holds them. One without a result keeps its older key, so that the next run
    /// can say what changed.
    /// </summary>
    public byte[] KeysFor(Journal journal)
    {
        Dictionary<string, Digest>? earlier = IsComplete ? null : journal.KeysOf(stage.Name);
        List<(string Point, Digest Key)> known = [];
        for (int number = 0; number < keys.Length; number++)
        {
            if (Records[number] is not null)
            {
                known.Add((Points[number].Identity, keys[number]));
            }
            else if (earlier is not null && earlier.TryGetValue(Points[number].Identity, out Digest older))
            {
                known.Add((Points[number].Identity, older));
            }
        }

        return Journal.Encode(known);
    }

    /// <summary>Whether a job would read a point that was kept as a missing value.</summary>
    public bool HasMissingInput(Job job) =>
        stage.Inputs.Any(input => input.Matches is not null && FileOf(input, job) is null);

    /// <summary>What a job reads of an input that it takes point by point.</summary>
    public StoredFile? FileOf(Input input, Job job)
    {
        int matched = input.Matches![pointOfJob[job]];
        return runs[input.Stage].Records[matched]![input.Output.Name];
    }

    /// <summary>Takes note of how some of its jobs, and their followers, have ended.</summary>
    public void Collect(IEnumerable<Job> ended, TimeSpan work)
    {
        Interlocked.Add(ref ticks, work.Ticks);
        foreach (Job job in ended.SelectMany(job => job.WithFollowers))
        {
            StageRun owner = runs[job.Stage];
            int number = owner.pointOfJob[job];
            owner.Records[number] = job.Result;
            if (job.Failure is not null)
            {
                owner.failures[number] = job.Failure;
            }
        }
    }

    /// <summary>For a failure that is no one point's.</summary>
    public void Fail(Exception error) => failures.TryAdd(WholeStage, Faults.Describe(error));

    /// <summary>One of its tables, with every point.</summary>
    public Table Read(Output output)
    {
        Part[] parts = [.. Enumerable.Range(0, Records.Length).Select(number => PartOf(output, number))];
        return new Table(stage.SchemaOf(output), parts, context.Interruption);
    }

    public Table Read(Job job, Input input)
    {
        StageRun source = runs[input.Stage];
        if (input.Matches is null)
        {
            return source.Read(input.Output);
        }

        return new Table(
            input.Schema,
            [source.PartOf(input.Output, input.Matches[pointOfJob[job]])],
            context.Interruption
        );
    }

    /// <summary>A hash of all that a reader of an output can see. It is asked for once the stage has ended.</summary>
    public Digest Contents(Output output) =>
        contents.GetOrAdd(output, _ => Digest.Of(writer => WriteContents(writer, output)));

    public Digest ContentsOf(Input input) => runs[input.Stage].Contents(input.Output);

    public StageReport Report(Status status)
    {
        int computed = status == Status.Pending ? Jobs.Count : Jobs.Count(job => job.Result is not null);
        int cached = IsLookedUp ? Records.Length - Jobs.Count : 0;
        return new StageReport(stage.Name, status, computed, cached, Reason)
        {
            Failures = [.. Failures()],
            Remarks = [.. Remarks()],
            PlanningWarnings = [.. stage.Warnings.Open.Select(warning => $"{warning.Message}. {warning.Remedy}")],
            Work = TimeSpan.FromTicks(ticks),
        };
    }

    private IEnumerable<(SweepPoint, string)> Failures() =>
        failures
            .Keys.Order()
            .Select(number => (number == WholeStage ? SweepPoint.Only : Points[number], failures[number]));

    private IEnumerable<(SweepPoint, Remark)> Remarks()
    {
        foreach (Remark note in stage.Warnings.Notes)
        {
            yield return (SweepPoint.Only, note);
        }

        for (int number = 0; number < Records.Length; number++)
        {
            IReadOnlyList<Remark> stored = Records[number]?.Remarks ?? [];
            foreach (Remark remark in stored.Select(stage.Warnings.Shown).Distinct())
            {
                yield return (Points[number], remark);
            }
        }
    }

    /// <summary>A point that the kind itself kept as missing has no files, and a remark that says why.</summary>
    private bool IsAcceptable(PointRecord record) =>
        stage.Work.AcceptsMissing || record.Files.Length > 0 || record.Remarks.Count == 0;

    private string ExplainJobs()
    {
        if (Jobs.Count == 0)
        {
            return RerunReasons.UpToDate;
        }

        return RerunReasons.Explain(stage, Jobs, context.Journal.KeysOf(stage.Name), context.Store);
    }

    /// <summary>
    /// A streamed table is not stored, so a point is computed again, cached or not, when a follower needs it.
    /// </summary>
    private void StreamTo(StageRun follower, Job?[] jobAt)
    {
        if (Jobs.Count == 0 && follower.Jobs.Count > 0)
        {
            Reason = $"{follower.Stage.Name} needs its streamed table again";
        }

        int[] matches = follower.Stage.Inputs[0].Matches!;
        ILookup<int, Job> readersOfPoint = follower.pointOfJob.ToLookup(
            entry => matches[entry.Value],
            entry => entry.Key
        );
        foreach (IGrouping<int, Job> readers in readersOfPoint)
        {
            int number = readers.Key;
            jobAt[number] ??= AddJob(number, RecipeAt(number));
            StreamRelay.Connect(jobAt[number]!, readers);
            Records[number] = null;
        }
    }

    private Job AddJob(int number, Recipe recipe)
    {
        var job = new Job(stage, Points[number], recipe, this, context.Store, context.Interruption);
        pointOfJob[job] = number;
        return job;
    }

    private Recipe RecipeAt(int number) =>
        stage.RecipeAt(Points[number], stage.Inputs.Select(input => IngredientFor(input, number)));

    /// <summary>
    /// What stands for an input in a point's key. An input that has no result yet makes a key that nothing has.
    /// </summary>
    private string IngredientFor(Input input, int number)
    {
        byte[] bytes = input.Matches is null
            ? ContentsOf(input).ToBytes()
            : Binary.Write(writer => runs[input.Stage].WritePart(writer, input.Output, input.Matches[number]));
        return "#" + Convert.ToBase64String(bytes);
    }

    private void WriteContents(BinaryWriter writer, Output output)
    {
        IReadOnlyList<Column> columns = output.Schema is null ? [] : stage.SchemaOf(output).Columns;
        writer.WriteList(columns, column =>
            writer.Write($"{column.Name} {(int)column.Role} {(int)column.Type}{column.PhysicalUnit}")
        );
        Action<double> writeNumber = writer.Write;
        for (int number = 0; number < Records.Length; number++)
        {
            writer.WriteList(Points[number].Values, writeNumber);
            WritePart(writer, output, number);
        }
    }

    /// <summary>A streamed table is known by its producer's key, since it must be known before it is made.</summary>
    private void WritePart(BinaryWriter writer, Output output, int number)
    {
        if (output.IsStreamed)
        {
            writer.Write(keys[number]);
            return;
        }

        PointRecord? record = Records[number];
        StoredFile? file = record?[output.Name];
        string state = (record, file) switch
        {
            (null, _) => "unknown",
            (_, null) => "missing",
            _ => "",
        };
        writer.Write(state);
        writer.Write(file?.Blob.Hash ?? default);
        PointRecord.WriteFacts(writer, file?.Facts ?? Facts.None);
    }

    private Part PartOf(Output output, int number) =>
        context.Store.PartOf(Points[number], Records[number]![output.Name]);
}
