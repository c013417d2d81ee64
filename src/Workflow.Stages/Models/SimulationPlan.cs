using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>What a <c>simulate</c> stage records: its trace, its events and its final state.</summary>
internal sealed class SimulationPlan : ISteppedComputation
{
    /// <summary>In bytes. A larger trace gets a warning, unless the stage says whether to stream it.</summary>
    private const double LargeTrace = 2e9;

    /// <summary>Into how many intervals the trace of an adaptive run is cut, unless the stage says.</summary>
    private const int UsualSamples = 10_000;

    private readonly StageDraft draft;
    private readonly ModelRuns runs;
    private readonly Section? record;
    private readonly Func<SweepPoint, double> every;
    private readonly string[] eventTables;
    private readonly bool hasTrace;
    private readonly bool guessesEvery;
    private readonly RecordedTables tables;

    // With the sizes of the first point. The names and the indices are those of all.
    private readonly RecordedTable? trace;
    private readonly RecordedTable[] atEnd;

    public SimulationPlan(StageDraft draft, ModelRuns runs)
    {
        this.draft = draft;
        this.runs = runs;
        Section settings = draft.Settings;
        record = settings.Group(SimulateStage.Record);
        every = record is null ? _ => double.NaN : draft.Number(SimulateStage.Every, record);
        if (runs.IsAdaptive && record?.Has(SimulateStage.Every) != true)
        {
            guessesEvery = !settings.Has(SolverSettings.Dt);
            every = guessesEvery ? point => runs.DurationAt(point) / UsualSamples : draft.Number(SolverSettings.Dt);
        }

        CheckEvery();
        eventTables = ReadEventTables();
        bool writesOthers =
            eventTables.Length > 0
            || RecordedTables.FinalOf(draft) is not null
            || settings.Has(SimulateStage.SynapseTables);
        hasTrace = settings.Has(SimulateStage.Record) || !writesOthers;
        tables = new RecordedTables(draft, hasTrace);
        int before = draft.Mistakes.Reports;
        trace = tables.Trace(runs.Points.First);
        atEnd = tables.AtEnd(runs.Points.First);
        CheckTableNames();
        if (TracedCount == 0 && draft.Mistakes.Reports == before && record?[SimulateStage.Variables] is { } empty)
        {
            draft.Mistakes.Add(empty.Place, "there is nothing to record", "Name a variable, or leave 'record' out.");
        }

        Outputs = [.. Tables()];
        if (hasTrace && !settings.Has(SimulateStage.Stream))
        {
            CheckTraceSize(trace!.Space);
        }
    }

    public IReadOnlyList<Output> Outputs { get; }

    private int TracedCount => trace?.Values.Length ?? 0;

    public DynamicalSystem SystemFor(SizedModel model) =>
        model.System with
        {
            Observables =
            [
                .. tables.Trace(model)?.Values ?? [],
                .. tables.AtEnd(model).SelectMany(table => table.Values),
            ],
            Events = [.. model.System.Events.Select(e => e with { IsReported = eventTables.Contains(e.Name) })],
        };

    public IEnumerable<Ingredient> Ingredients(DynamicalSystem system)
    {
        IEnumerable<string> names = Outputs.Select(output => output.IsStreamed ? "a streamed trace" : output.Name);
        yield return new Ingredient("tables", string.Join(", ", names.Order(StringComparer.Ordinal)));
        yield return new Ingredient(
            "record.variables",
            ObservableSettings.Describe(system.Observables.Take(TracedCount))
        );
        yield return new Ingredient(
            SimulateStage.FinalTable,
            ObservableSettings.Describe(system.Observables.Skip(TracedCount))
        );
    }

    public Outcome[] Run(Kernel kernel, Job[] jobs, Run[] runs, Supervision supervision)
    {
        Run[] sampled = [.. runs.Zip(jobs, (run, job) => Sampled(run, job.Point))];
        Recorder[] recorders =
        [
            .. jobs.Zip(sampled, (job, run) => new Recorder(job, run, kernel.System, trace, atEnd, eventTables)),
        ];
        return [.. Simulation.Run(kernel, sampled, recorders, supervision).Select(WarnOfSparseTrace)];
    }

    private Output TableOf(string name, Space space, IEnumerable<Observable> values, Content content)
    {
        Axis[] ends = space.Inner?.Ends is var (from, to) ? [from, to] : [];
        Column[] columns =
        [
            .. space.Axes.Select(axis => new Column(axis.Name, Role.Index, ColumnType.Integer)),
            .. ends.Select(axis => new Column(axis.Name, Role.Label, ColumnType.Integer)),
            new Column("t", Role.Coordinate),
            .. values.Select(value => new Column(value.Name)
            {
                ResetBy = content == Content.Samples ? EventThatResets(value.Value) : null,
            }),
        ];
        return new Output(name, new Schema(columns, content));
    }

    /// <summary>The name of its table.</summary>
    private string? EventThatResets(Term variable)
    {
        Event? reset = runs.Points.First.System.Events.FirstOrDefault(e => e.ResetVariables.Contains(variable));
        return reset is null ? null : $"{draft.Name}.{reset.Name}";
    }

    private IEnumerable<Output> Tables()
    {
        if (trace is not null)
        {
            Output samples = TableOf("", trace.Space, trace.Values, Content.Samples);
            yield return samples with
            {
                IsStreamed = draft.Settings.Flag(SimulateStage.Stream),
            };
        }

        foreach (Event e in runs.Points.First.System.Events.Where(e => eventTables.Contains(e.Name)))
        {
            yield return TableOf(e.Name, e.Space, e.Records, Content.Events);
        }

        foreach (RecordedTable table in atEnd)
        {
            yield return TableOf(table.Name, table.Space, table.Values, Content.Other);
        }
    }

    private void CheckTableNames()
    {
        IEnumerable<string> names = atEnd
            .Select(table => table.Name)
            .Where(name => name != SimulateStage.FinalTable)
            .Concat(eventTables);
        foreach (
            (string name, _) in names
                .CountBy(name => name, StringComparer.OrdinalIgnoreCase)
                .Where(uses => uses.Value > 1 && atEnd.Any(table => table.Name == uses.Key))
        )
        {
            draft.Mistakes.Add(
                draft.Name.Place,
                $"two tables of '{draft.Name}' would be named {name}, in one letter case or another",
                "Rename the index, the connection or the event."
            );
        }
    }

    private Run Sampled(Run run, SweepPoint point)
    {
        if (!hasTrace)
        {
            return run;
        }

        double time = every(point);
        return run.Times is { } times
            ? run with
            {
                Times = times with { Every = time },
            }
            : run with
            {
                Every = time > 0 ? (long)Math.Round(run.Inputs.Clock.Steps(time)) : runs.PartsOfStep,
            };
    }

    /// <summary>At the usual tolerance, a curve that is drawn through every third step still looks smooth.</summary>
    private Outcome WarnOfSparseTrace(Outcome outcome) =>
        hasTrace && guessesEvery && outcome.Steps?.Observed > 3 * UsualSamples
            ? outcome.Warned(
                Topic.Step,
                $"the trace has {UsualSamples + 1} samples of {outcome.Steps.Observed} steps, "
                    + "so it may miss fast changes. "
                    + "Give 'record' an 'every'"
            )
            : outcome;

    /// <summary>The names of the events that write a table.</summary>
    private string[] ReadEventTables()
    {
        WrittenEvent[] events =
        [
            .. ModelFile
                .EventsOf(runs.Points.Section, draft)
                .GroupBy(e => e.Name.Text)
                .Select(versions => versions.Last()),
        ];
        HashSet<string> taken = new(StringComparer.OrdinalIgnoreCase) { SimulateStage.FinalTable };
        foreach (Scalar name in events.Select(e => e.Name))
        {
            bool isValid = Planner.CheckName(name, "an event", draft.Mistakes);
            if (isValid && taken.Contains(name.Text))
            {
                draft.Mistakes.Add(
                    name.Place,
                    $"the table of the event '{name}' would have the file name of another",
                    "Give the event another name."
                );
            }

            taken.Add(name.Text);
        }

        return [.. events.Where(e => EventSettings.HasTable(e.Settings)).Select(e => e.Name.Text)];
    }

    private void CheckEvery()
    {
        // A step such as period/300 is not exact, so a multiple is taken loosely.
        static bool IsFraction(double steps) => Math.Abs(steps - Math.Round(steps)) > 1e-9 * steps;

        if (runs.IsAdaptive || record?[SimulateStage.Every] is not { } written)
        {
            return;
        }

        IReadOnlyList<SweepPoint> points = draft.Points.Points;
        if (points.FirstOrDefault(point => IsFraction(runs.Steps(every(point), point))) is not { } at)
        {
            return;
        }

        double time = every(at);
        double dt = time / runs.Steps(time, at);
        double nearest = Math.Max(1, Math.Round(time / dt)) * dt;
        bool isEverywhere = points.All(point => every(point) == time && runs.Steps(1, point) == runs.Steps(1, at));
        string where = isEverywhere ? "" : $" at {at}";
        draft.Mistakes.Add(
            written.Place,
            $"'every' is {Numbers.Format(time)}, which is no multiple of the step {Numbers.Format(dt, 12)}{where}",
            $"Samples lie on the grid. The nearest multiple is {Numbers.Format(nearest, 12)}."
        );
    }

    private void CheckTraceSize(Space units)
    {
        double SamplesAt(SweepPoint point)
        {
            double between = runs.Steps(every(point), point);
            return runs.IsAdaptive
                ? runs.DurationAt(point) / every(point)
                : runs.StepsAt(point) / (between > 0 ? between : 1);
        }

        double bytes =
            draft.Points.Points.Sum(SamplesAt) * units.Size * Outputs[0].Schema!.Columns.Count * sizeof(double);
        if (bytes > LargeTrace)
        {
            draft.Mistakes.Warn(
                Topic.Cost,
                draft.Name.Place,
                $"the trace of '{draft.Name}' takes about {Numbers.Format(bytes / 1e9, 2)} GB of disk",
                "Write 'stream: true' to store none of it, or 'stream: false' to keep it and drop this warning."
            );
        }
    }
}
