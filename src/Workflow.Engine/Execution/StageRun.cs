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

    public int Missing => recipes.Count;

    public string Reason { get; private set; } = "";

    public bool IsComplete => Records.Length == 0 || (Reason.Length > 0 && !Records.Contains(null));

    public bool HasFailed => !failures.IsEmpty;

    /// <summary>A run and a dry run both decide here. An input that has no result yet makes a key that nothing has.</summary>
    public void LookUp(bool force, Journal journal)
    {
        string[] names = [.. stage.Inputs.Select((_, n) => Reasons.InputName(n))];
        Digest?[] whole = [.. stage.Inputs.Select(input => input.Matches is null ? runOf(input.Stage).Contents(input.Output) : (Digest?)null)];
        for (int number = 0; number < Records.Length; number++)
        {
            cancellation.ThrowIfCancellationRequested();
            List<Ingredient> ingredients = [.. stage.Ingredients(stage.Points.Points[number])];
            for (int n = 0; n < names.Length; n++)
            {
                Input input = stage.Inputs[n];
                byte[] contents = whole[n]?.ToBytes() ?? Binary.Write(writer => runOf(input.Stage).WriteContents(writer, input.Output, input.Matches![number]));
                ingredients.Add(new Ingredient(names[n], $"#{Convert.ToBase64String(contents)}"));
            }

            var recipe = Recipe.Of(ingredients);
            Record? found = force ? null : store.Find(recipe.Key);
            if ((Records[number] = found is { Files: [], Remarks.Count: > 0 } && !stage.Work.AcceptsMissing ? null : found) is null)
            {
                recipes[number] = recipe;
            }
        }

        Reason = force ? "forced" : Missing == 0 ? "up to date" : Reasons.Explain(stage, recipes, journal.KeysOf(stage.Name, store), store);
    }

    /// <summary>Notes the key of each point. One that has no result keeps its older key, so that the next run can say what changed.</summary>
    public bool WriteTo(Journal journal)
    {
        Dictionary<string, Digest>? earlier = IsComplete ? null : journal.KeysOf(stage.Name, store);
        List<(string, Digest)> keys = [];
        foreach ((SweepPoint point, Record? record) in stage.Points.Points.Zip(Records))
        {
            if (record is not null || earlier?.ContainsKey(point.Identity) == true)
            {
                keys.Add((point.Identity, record?.Recipe.Hash ?? earlier![point.Identity]));
            }
        }

        return keys.Count > 0 && journal.SetKeys(stage.Name, keys, store);
    }

    public List<Batch> Arrange(int workers)
    {
        Job[] jobs = [.. recipes.Keys.Select(number => new Job(stage, number, store, input => Read(input, number), cancellation))];
        ILookup<bool, Job> byInput = jobs.ToLookup(job => stage.Inputs.Any(input => input.Matches is not null && job.Read(input).Parts[0].Open is null));
        return [
            .. byInput[true].Select(job => new Batch([job], _ => job.KeepAsMissing(null))),
            .. byInput[false].Any() ? stage.Work.Batches([.. byInput[false]], workers) : []];
    }

    /// <param name="advance">Is told how many more points are done.</param>
    public void Compute(Batch batch, Action<double> advance, Workers workers)
    {
        (long start, double told) = (Stopwatch.GetTimestamp(), 0);
        void Tell(double share)
        {
            advance((share - told) * batch.Jobs.Count);
            told = share;
        }

        Attempt(batch.Jobs, () => batch.Run(new Worker(Tell, help => workers.Invite(batch, help))));
        workers.Invite(batch, null);
        foreach (Job job in batch.Jobs)
        {
            Attempt([job], () => Records[job.Number] = job.Failure is null && !job.IsAbandoned ? job.Commit(recipes[job.Number]) : null);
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
    public Digest Contents(Output output) => Digest.Of(Binary.Write(writer =>
    {
        writer.WriteList(output.Schema is null ? [] : stage.SchemaOf(output).Columns, column => writer.Write($"{column.Name} {(int)column.Role} {(int)column.Type}"));
        for (int number = 0; number < Records.Length; number++)
        {
            writer.WriteList(stage.Points.Points[number].Values, writer.Write);
            WriteContents(writer, output, number);
        }
    }));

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

    private void WriteContents(BinaryWriter writer, Output output, int number)
    {
        StoredFile? file = Records[number]?[output.Name];
        writer.Write(Records[number] is null ? "unknown" : file is null ? "missing" : "");
        writer.Write(file?.Blob.Hash ?? default);
        Record.WriteFacts(writer, file?.Facts ?? Facts.None);
    }

    private Part PartOf(Output output, int number) => Records[number]![output.Name] is { } file
        ? new Part(stage.Points.Points[number], () => store.Open(file.Blob), file.Facts)
        : new Part(stage.Points.Points[number], null, Facts.None);

    private Table Read(Input input, int number) => input.Matches is null
        ? runOf(input.Stage).Read(input.Output)
        : new Table(input.Schema, [runOf(input.Stage).PartOf(input.Output, input.Matches[number])], cancellation);
}
