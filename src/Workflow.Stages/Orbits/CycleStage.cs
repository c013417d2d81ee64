using System.Runtime.InteropServices;
using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class CycleStage : StageKind
{
    private static readonly Setting Variables = new("variables", Shape.List(Shape.Expression), "What makes up the state, over all units. Without it, every recorded column.");
    private static readonly Setting Tolerance = new("tolerance", Shape.NonNegative, "How far two values may differ and count as equal.") { Default = "0" };
    private static readonly Setting Longest = new("max_period", Shape.Count, "The longest period to look for.") { Default = "1e7" };
    private static readonly Setting Confirm = new("confirm", Shape.Count, "How many of the last states must repeat. Without it, a whole period and at least ten; 1 is enough for the whole state of a map.");

    public override string Name => "cycle";

    public override string Summary => "The cycle on which a map or a section ends. The states are held in memory.";

    public override string Result => "`period`, and the `transient` before it, both counted in states. They are missing if no cycle is found.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, Variables, Tolerance, Longest, Confirm, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        Func<Job, Func<Row, double>>[] variables = draft.Settings.Scalars(Variables) is [_, ..] named
            ? [.. named.Select(source.Signal)]
            : [.. source.Schema.NumericValues.Select(source.Column).Select(column => (Func<Job, Func<Row, double>>)(_ => row => row[column]))];
        if (variables.Length == 0)
        {
            draft.Mistakes.AddOmission(draft.Name.Place, $"'{draft.Name}' has no values to compare", "Read a table that records a state, or name its parts under 'variables'.");
        }

        var tolerance = draft.Number(Tolerance);
        var longest = draft.Number(Longest);
        var confirm = draft.Number(Confirm);
        return Work.Each(source.Output([new("period", Type: ColumnType.Integer), new("transient", Type: ColumnType.Integer)], pooled: true), job =>
        {
            var units = new Units(source.Read(job));
            List<double>[] parts = [.. variables.Select(variable => source.ReadValues(job, units, variable(job))).SelectMany(byUnit => units.Observed.Select(unit => byUnit[unit]))];
            List<double> states = [.. Enumerable.Range(0, parts.Select(part => part.Count).DefaultIfEmpty().Min()).SelectMany(n => parts.Select(part => part[n]))];
            Cycle? cycle = Cycle.Find(CollectionsMarshal.AsSpan(states), Math.Max(parts.Length, 1), tolerance(job.Point), (int)longest(job.Point), confirm(job.Point) >= 1 ? (int)confirm(job.Point) : null);
            job.Table().Add(cycle?.Period ?? double.NaN, cycle?.Transient ?? double.NaN);
            if (cycle is null)
            {
                job.Remark(Severity.Notice, "the period is missing, since no cycle was found");
            }
        });
    }
}
