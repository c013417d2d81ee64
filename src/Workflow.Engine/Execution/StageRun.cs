using System.Collections.Concurrent;
using System.Diagnostics;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>One stage in one run: which of its points the cache has, and the computing of the others.</summary>
/// <param name="runOf">The run of an input's stage, which has ended.</param>
internal sealed class StageRun(Stage stage, Store store, Func<Stage, StageRun> runOf, CancellationToken cancellation)
{
    private readonly ConcurrentDictionary<int, string> failures = [];
    private readonly Dictionary<int, Recipe> recipes = [];
    private long ticks;

    public Stage Stage => stage;

    /// <summary>For each point, null while it has no result.</summary>
    public Record?[] Records { get; } = new Record?[stage.Points.Points.Count];

    public string[] Keys { get; } = new string[stage.Points.Points.Count];

    public int Missing => recipes.Count;

    public string Reason { get; private set; } = "";

    public bool IsComplete => Keys.Length == 0 || (Reason.Length > 0 && !Records.Contains(null));

    public bool HasFailed => !failures.IsEmpty;

    /// <summary>A run and a dry run both decide here. An input that has no result yet makes a key that nothing has.</summary>
    public void LookUp(bool force, Dictionary<string, string>? earlier)
    {
        string?[] whole = [.. stage.Inputs.Select(input => input.Matches is null ? $"#{runOf(input.Stage).Contents(input.Output)}" : null)];
        foreach ((int number, SweepPoint point) in stage.Points.Points.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            var recipe = new Recipe(stage.Ingredients(point).Concat(stage.Inputs.Select((input, n) =>
                new Ingredient(Reasons.InputName(n), whole[n] ?? $"#{runOf(input.Stage).Contents(input.Output, input.Matches![number])}"))));
            Keys[number] = recipe.Key;
            Record? found = force ? null : Slim(store.Find(recipe.Key));
            if ((Records[number] = found is { Files.Count: 0, Remarks.Count: > 0 } && !stage.Work.AcceptsMissing ? null : found) is null)
            {
                recipes[number] = recipe;
            }
        }

        Reason = force ? "forced" : Reasons.Explain(stage, [.. recipes.Select(entry => (entry.Key, entry.Value))], earlier, store);
    }

    public List<Batch> Arrange(int workers)
    {
        Job[] jobs = [.. recipes.Keys.Select(number => new Job(stage, number, store, input => Read(input, number), cancellation))];
        ILookup<bool, Job> byInput = jobs.ToLookup(job => stage.Inputs.Any(input => input.Matches is not null && job.Read(input).Parts[0].File is null));
        return [
            .. byInput[true].Select(job => new Batch([job], _ => job.KeepAsMissing(null))),
            .. byInput[false].Any() ? stage.Work.Batches([.. byInput[false]], workers) : []];
    }

    /// <param name="advance">Is told how many more points are done.</param>
    public void Compute(Batch batch, Action<double> advance)
    {
        (long start, double told) = (Stopwatch.GetTimestamp(), 0);
        void Tell(double share)
        {
            advance((share - told) * batch.Jobs.Count);
            told = share;
        }

        Attempt(batch.Jobs, () => batch.Run(Tell));
        foreach (Job job in batch.Jobs)
        {
            Attempt([job], () => Records[job.Number] = job.Failure is null && !job.IsAbandoned ? Slim(job.Commit(recipes[job.Number])) : null);
            Attempt([job], job.CleanUp);
            if (job.Failure is not null)
            {
                failures[job.Number] = job.Failure;
            }
        }

        Tell(1);
        Interlocked.Add(ref ticks, Stopwatch.GetElapsedTime(start).Ticks);
    }

    /// <summary>For a failure that is no one point's.</summary>
    public void Fail(Exception error) => failures[-1] = Faults.Describe(error);

    public Table Read(Output output) => new(stage.SchemaOf(output), [.. Enumerable.Range(0, Records.Length).Select(number => PartOf(output, number))], cancellation);

    /// <summary>A hash of all that a reader of an output can see.</summary>
    public string Contents(Output output) => Recipe.Hash(string.Join("\n", stage.Points.Points
        .Select((point, number) => $"{point} {Contents(output, number)}")
        .Prepend(output.Schema is null ? "" : string.Join(" ", stage.SchemaOf(output).Columns.Select(column => $"{column.Name}:{(int)column.Role}:{(int)column.Type}")))));

    public StageReport Report(Status status)
    {
        int computed = status == Status.Pending ? Missing : recipes.Keys.Count(number => Records[number] is not null);
        return new StageReport(stage.Name, status, computed, Reason.Length == 0 ? 0 : Records.Length - Missing, Reason)
        {
            Failures = [.. failures.OrderBy(failure => failure.Key).Select(failure => (failure.Key < 0 ? SweepPoint.Only : stage.Points.Points[failure.Key], failure.Value))],
            Remarks = [.. stage.Points.Points.Zip(Records).SelectMany(entry => (entry.Second?.Remarks ?? []).Select(remark => (entry.First, remark)))],
            Work = TimeSpan.FromTicks(ticks),
        };
    }

    /// <summary>The ingredients are most of a record, and a run needs only its own.</summary>
    private static Record? Slim(Record? record) => record is null ? null : record with { Ingredients = [] };

    private static void Attempt(IReadOnlyList<Job> jobs, Action work)
    {
        try
        {
            work();
        }
        catch (Exception error)
        {
            foreach (Job job in jobs)
            {
                job.IsAbandoned = true;
                if (error is not OperationCanceledException)
                {
                    job.Fail(Faults.Describe(error));
                }
            }
        }
    }

    private string Contents(Output output, int number) =>
        Records[number] is not { } record ? "unknown" : record.Files.TryGetValue(output.Name, out StoredFile? file) ? $"{file.Hash} {file.Facts}" : "missing";

    private Part PartOf(Output output, int number) => Records[number]!.Files.TryGetValue(output.Name, out StoredFile? file)
        ? new Part(stage.Points.Points[number], store.PathOf(file), file.Facts)
        : new Part(stage.Points.Points[number], null, Facts.None);

    private Table Read(Input input, int number) => input.Matches is null
        ? runOf(input.Stage).Read(input.Output)
        : new Table(input.Schema, [runOf(input.Stage).PartOf(input.Output, input.Matches[number])], cancellation);
}
