using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Publishing.Audits;

/// <summary>What an audit tells while it works.</summary>
internal interface IAuditProgress
{
    /// <summary>Runs one variant with an observer.</summary>
    Task<T> WatchAsync<T>(string variant, Func<IRunObserver, Task<T>> run);

    void Ended(string variant, IReadOnlyCollection<StageReport> stages);
}

/// <summary>
/// Computes a pipeline again with a finer step, with located resets and with other seeds, and judges its claims by
/// each.
/// A variant runs only for the tables whose keys it changes.
/// </summary>
internal sealed class Auditor(
    Planner planner,
    Pipeline pipeline,
    RunOptions options,
    IAuditProgress progress,
    CancellationToken cancellation
)
{
    public const string NoResult = "no result";

    private readonly Bases bases = new();
    private readonly IClaim[] claims = [.. ClaimsOf(pipeline)];
    private readonly Input[] tables = [.. TablesOf(pipeline)];

    /// <summary>By the number of a claim, or else of a table.</summary>
    private readonly Dictionary<int, List<Trial>> trials = [];
    private readonly Dictionary<int, List<string>> notTried = [];
    private readonly Dictionary<int, Row[]> rowsAsRun = [];
    private readonly Dictionary<int, Trial> asRun = [];

    private IEnumerable<int> All => Enumerable.Range(0, claims.Length + tables.Length);

    public static IEnumerable<IClaim> ClaimsOf(Pipeline pipeline) =>
        pipeline.Stages.SelectMany(stage => stage.Work.Claims);

    /// <summary>Without claims: the tables that are kept, and are neither traces nor events.</summary>
    public static IEnumerable<Input> TablesOf(Pipeline pipeline) =>
        ClaimsOf(pipeline).Any()
            ? []
            : pipeline.Stages.SelectMany(stage =>
                stage
                    .Published.Where(output => output.Schema?.Content == Content.Other)
                    .Select(output => new Input(stage, output))
            );

    /// <summary>In a dry run it tells its progress, and finds nothing.</summary>
    public async Task<AuditRecord> RunAsync(int seeds)
    {
        foreach ((int n, Trial trial) in await TryAsync("", "as written", pipeline, [.. All]).ConfigureAwait(false))
        {
            asRun[n] = trial;
        }

        foreach (int n in All)
        {
            (trials[n], notTried[n]) = ([], []);
        }

        await VaryAsync("step", "a finer step", new Variation(HasFinerStep: true), All).ConfigureAwait(false);
        await VaryAsync("resets", "located resets", new Variation(LocatesResets: true), All).ConfigureAwait(false);
        for (int shift = 1; shift <= seeds; shift++)
        {
            await VaryAsync("seed", SeedName(shift), new Variation(SeedShift: shift), All).ConfigureAwait(false);
        }

        // A finer step draws other random numbers too. It is to blame only if it does the same with another seed.
        int[] suspects = [.. All.Where(n => Changes(n, "step") && trials[n].Exists(trial => trial.Kind == "seed"))];
        await VaryAsync(
                "step",
                $"a finer step and {SeedName(1)}",
                new Variation(HasFinerStep: true, SeedShift: 1),
                suspects
            )
            .ConfigureAwait(false);
        return options.DryRun ? AuditRecord.Empty : Record();
    }

    private string SeedName(int shift) => $"seed {Numbers.Format(Numbers.Parse(pipeline.File.Seed) + shift)}";

    private bool Changes(int n, string kind) =>
        trials[n].Exists(trial => trial.Kind == kind && trial.Verdict != asRun[n].Verdict);

    private IEnumerable<string> DependencesOf(int n)
    {
        bool isStep =
            Changes(n, "step")
            && trials[n].TrueForAll(trial => trial.Kind != "step" || trial.Verdict != asRun[n].Verdict);
        if (isStep)
        {
            yield return "step";
        }

        if (Changes(n, "seed") || (Changes(n, "step") && !isStep))
        {
            yield return "seed";
        }

        if (Changes(n, "resets"))
        {
            yield return "resets";
        }
    }

    private AuditRecord Record() =>
        new(
            [
                .. claims.Select(
                    (claim, n) =>
                        new AuditedClaim(
                            claim.Says,
                            claim.Source,
                            asRun[n].Verdict!,
                            asRun[n].Measured,
                            [.. DependencesOf(n)],
                            [.. claim.DependsOn],
                            [.. trials[n]],
                            [.. notTried[n]],
                            bases.Of(claim)
                        )
                ),
            ],
            [
                .. tables
                    .Index()
                    .Where(table => !IsTooLong(table.Index))
                    .Select(table => new AuditedTable(
                        table.Item.Name,
                        [.. trials[table.Index]],
                        [.. notTried[table.Index]],
                        bases.Of(table.Item)
                    )),
            ]
        );

    private bool IsTooLong(int table) => rowsAsRun.GetValueOrDefault(table)?.Length > Movement.MostRows;

    private static Input[] InputsOf(Pipeline of) => [.. ClaimsOf(of).Select(claim => claim.Input), .. TablesOf(of)];

    private async Task VaryAsync(string kind, string name, Variation variation, IEnumerable<int> wanted)
    {
        if (!wanted.Any())
        {
            return;
        }

        var mistakes = new Mistakes();
        PlanOptions planning = pipeline.File.Options with
        {
            Overrides = [.. pipeline.Overrides, variation.AsOverride()],
            Texts = pipeline.Sources.Texts,
        };
        Pipeline variant = planner.Plan(pipeline.Path, planning, mistakes)
            ?? throw new InvalidPipelineException(mistakes);
        (Input[] before, Input[] after) = (InputsOf(pipeline), InputsOf(variant));
        foreach (int n in wanted)
        {
            notTried[n]
                .AddRange(
                    after[n]
                        .Stage.WithUpstream()
                        .Where(stage => stage.Work.Unvaried is not null)
                        .Select(stage => $"{name} in {stage.Name}: {stage.Work.Unvaried}")
                );
        }

        int[] touched = [.. wanted.Where(n => !IsTooLong(n) && bases.Of(before[n]) != bases.Of(after[n]))];
        foreach ((int n, Trial trial) in await TryAsync(kind, name, variant, touched).ConfigureAwait(false))
        {
            trials[n].Add(trial);
        }
    }

    private async Task<(int Number, Trial Trial)[]> TryAsync(string kind, string name, Pipeline variant, int[] numbers)
    {
        if (numbers.Length == 0)
        {
            return [];
        }

        Input[] inputs = InputsOf(variant);
        IClaim[] own = [.. ClaimsOf(variant)];
        Trial Judge(RunView view, int n)
        {
            if (!view.IsDone(inputs[n].Stage))
            {
                string? failure = inputs[n]
                    .Stage.WithUpstream()
                    .SelectMany(stage => view.Stages[stage].Failures)
                    .Select(failed => failed.Message)
                    .FirstOrDefault();
                return new Trial(kind, name, NoResult, failure ?? NoResult);
            }

            Table table = view.Read(inputs[n].Stage, inputs[n].Output);
            if (own.Length > 0)
            {
                Judgement judgement = own[n].Judge(table);
                return new Trial(kind, name, judgement.Verdict, judgement.Measured);
            }

            Row[] rows = Movement.Rows(table);
            rowsAsRun.TryAdd(n, rows);
            return new Trial(kind, name, null, Movement.Between(table.Schema, rowsAsRun[n], rows));
        }

        RunOptions running = options with
        {
            Stages = [.. numbers.Select(n => inputs[n].Stage.Name).Distinct()],
            KeepGoing = true,
        };
        var (stages, found) = await progress
            .WatchAsync(name, observer =>
                Runner.ComputeAsync(
                    variant,
                    running,
                    observer,
                    view => (view.Stages.Values.ToArray(), Array.ConvertAll(numbers, n => (n, Judge(view, n)))),
                    cancellation
                )
            )
            .ConfigureAwait(false);
        progress.Ended(name, stages);
        return found;
    }
}
