using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

public sealed class SimulateStage : StageKind
{
    internal const string FinalTable = "final";

    private const double LargeTrace = 2e9;

    private static readonly Setting Variables = new("variables", ModelFile.Observables, "What to record: variables, named quantities or expressions. Without it, all variables.") { Keyed = false };
    private static readonly Setting Every = new("every", Shape.Positive, "The time between samples, a multiple of `dt`. Without it, every step.");
    private static readonly Setting Record = new("record", Shape.Group(Variables, Every), "The trace. Without it, a model that has no events and no `final` records all variables at every step, and any other records none.");
    private static readonly Setting Final = new(FinalTable, Shape.Either(Shape.Flag, ModelFile.Observables), "Writes the table `STAGE.final`: all variables, or those named, at the end of the run.") { Keyed = false };
    private static readonly Setting Stream = new("stream", Shape.Flag, "Whether the trace goes straight to the stages that read it, and is stored nowhere. A change to one of them then runs the model again.") { Default = "false", Keyed = false };

    public override string Name => "simulate";

    public override string Summary => "Runs a model, and records its trace and its events.";

    public override string Result => "The indices, `t` and what is recorded. `STAGE.EVENT` has the indices and `t` of each firing.";

    public override IReadOnlyList<Setting> Settings => [.. ModelRuns.Settings, Record, Stream, Final];

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        Section? record = draft.Settings.Group(Record);
        Func<SweepPoint, double> every = record is null ? _ => double.NaN : draft.Number(Every, record);
        CheckEvery(draft, runs, record?[Every], every);

        string[] tabled = EventTables(draft, runs);
        Node? final = draft.Settings[Final] is Scalar { Text: "false" } ? null : draft.Settings[Final];
        bool traces = draft.Settings.Has(Record) || (tabled.Length == 0 && final is null);
        Observable[] Observe(SizedModel model, bool wanted, Node? list) => !wanted ? []
            : list is Sequence or Mapping ? [.. ModelFile.ReadObservables(list).Select(model.Observe).OfType<Observable>()]
            : [.. model.System.Variables.Where(variable => !variable.IsHidden).Select(variable => new Observable(variable.Name, variable.Symbol))];

        int before = draft.Mistakes.Reports;
        Observable[] traced = Observe(runs.Points.First, traces, record?[Variables]);
        Observable[] last = Observe(runs.Points.First, final is not null, final);
        if (traces && traced.Length == 0 && draft.Mistakes.Reports == before && record?[Variables] is { } empty)
        {
            draft.Mistakes.Add(empty.Place, "there is nothing to record", "Name a variable, or leave 'record' out.");
        }

        Output[] outputs = [
            .. traces ? [TableOf("", Recorder.SpaceOf(traced), traced, Content.Samples) with { IsStreamed = draft.Settings.Flag(Stream) }] : Array.Empty<Output>(),
            .. runs.Points.First.System.Events.Where(e => tabled.Contains(e.Name)).Select(e => TableOf(e.Name, e.Space, e.Records, Content.Events)),
            .. final is not null ? [TableOf(FinalTable, Recorder.SpaceOf(last), last, Content.Other)] : Array.Empty<Output>()];

        if (traces && !draft.Settings.Has(Stream))
        {
            double samples = draft.Points.Points.Sum(point => runs.StepsAt(point) / (runs.Steps(every(point), point) is > 0 and double steps ? steps : 1));
            NoteSize(draft, samples * Recorder.SpaceOf(traced).Size * outputs[0].Schema!.Columns.Count * sizeof(double));
        }

        Work work = runs.Finish(
            outputs,
            model => model.System with { Observables = [.. Observe(model, traces, record?[Variables]), .. Observe(model, final is not null, final)] },
            (kernel, jobs, timetables, supervision) =>
            {
                Run[] sampled = [.. timetables.Zip(jobs, (run, job) => run with { Every = !traces ? 0 : every(job.Point) is > 0 and double time ? (long)Math.Round(run.Inputs.Clock.Steps(time)) : 1 })];
                return Simulation.Run(kernel, sampled, [.. jobs.Zip(sampled, (job, run) => new Recorder(job, run, kernel.System, traced.Length, tabled))], supervision);
            },
            system => [
                new Ingredient("tables", string.Join(", ", outputs.Select(output => output.IsStreamed ? "a streamed trace" : output.Name).Order(StringComparer.Ordinal))),
                new Ingredient("record.variables", Describe(system.Observables.Take(traced.Length))),
                new Ingredient(FinalTable, Describe(system.Observables.Skip(traced.Length)))]);
        return work with { WhyNoTable = $"'{draft.Name}' has no 'record', so it keeps no trace." };
    }

    private static void NoteSize(StageDraft draft, double bytes)
    {
        if (bytes > LargeTrace)
        {
            draft.Mistakes.AddDoubt(draft.Name.Place, $"the trace of '{draft.Name}' takes about {Numbers.Format(bytes / 1e9, 2)} GB of disk", "Write 'stream: true' to store none of it, or 'stream: false' to keep it and drop this note.");
        }
    }

    private static string Describe(IEnumerable<Observable> observables) =>
        string.Join(", ", observables.Select(o => o.Value.Name == o.Name ? o.Name : $"{o.Name} = {o.Value.Fingerprint} {o.Value.Space.Size}"));

    private static Output TableOf(string name, Space space, IEnumerable<Observable> values, Content content) => new(name, new Schema(
        [.. space.Axes.Select(axis => new Column(axis.Name, Role.Index, ColumnType.Integer)), new Column("t", Role.Coordinate), .. values.Select(value => new Column(value.Name))],
        content));

    private static string[] EventTables(StageDraft draft, ModelRuns runs)
    {
        var events = ModelFile.EventsOf(runs.Points.Section, draft).GroupBy(e => e.Name.Text).Select(versions => versions.Last()).ToList();
        foreach ((int index, Scalar name) in events.Select(e => e.Name).Index())
        {
            if (Planner.CheckName(name, "an event", draft.Mistakes) && events.Take(index).Select(e => e.Name.Text).Append(FinalTable).Contains(name.Text, StringComparer.OrdinalIgnoreCase))
            {
                draft.Mistakes.Add(name.Place, $"the table of the event '{name}' would have the file name of another", "Give the event another name.");
            }
        }

        return [.. events.Where(e => e.Settings.Flag(ModelFile.Table)).Select(e => e.Name.Text)];
    }

    private static void CheckEvery(StageDraft draft, ModelRuns runs, Node? written, Func<SweepPoint, double> every)
    {
        // A step such as period/300 is not exact, so a multiple is taken loosely.
        static bool IsFraction(double steps) => Math.Abs(steps - Math.Round(steps)) > 1e-9 * steps;
        if (written is not null && draft.Points.Points.FirstOrDefault(point => IsFraction(runs.Steps(every(point), point))) is { } at)
        {
            double dt = every(at) / runs.Steps(every(at), at);
            double nearest = Math.Max(1, Math.Round(every(at) / dt)) * dt;
            string where = draft.Points.Points.All(point => every(point) == every(at) && runs.Steps(1, point) == runs.Steps(1, at)) ? "" : $" at {at}";
            draft.Mistakes.Add(written.Place, $"'every' is {Numbers.Format(every(at))}, which is no multiple of the step {Numbers.Format(dt, 12)}{where}", $"Samples lie on the grid. The nearest multiple is {Numbers.Format(nearest, 12)}.");
        }
    }
}
