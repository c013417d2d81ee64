using Workflow.Analysis.Series;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class CycleStage : StageKind
{
    private static readonly Setting Variables = new(
        "variables",
        Shape.List(Shape.Expression),
        "What makes up the state, over all units. Without it, every recorded column."
    );
    private static readonly Setting Tolerance = new(
        "tolerance",
        Shape.NonNegative,
        "How far two values may differ and count as equal."
    )
    {
        Default = "0",
    };
    private static readonly Setting Longest = new("max_period", Shape.Count, "The longest period to look for.")
    {
        Default = "1e7",
    };
    private static readonly Setting Confirm = new(
        "confirm",
        Shape.Count,
        "How many of the last states must repeat. Without it, a whole period and at least ten; "
            + "1 is enough for the whole state of a map."
    );

    public override string Name => "cycle";

    public override string Summary => "The cycle on which a map or a section ends. The states are held in memory.";

    public override string Result =>
        "`period`, and the `transient` before it, both counted in states. They are missing if no cycle is found.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Any, Variables, Tolerance, Longest, Confirm, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        Scalar[] named = draft.Settings.Scalars(Variables);
        Func<Job, Func<Row, double>>[] variables =
            named.Length > 0
                ? [.. named.Select(source.Signal)]
                : [.. source.Schema.NumericValues.Select(source.Column).Select(WholeColumn)];
        if (variables.Length == 0)
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' has no values to compare",
                "Read a table that records a state, or name its parts under 'variables'."
            );
        }

        var tolerance = draft.Number(Tolerance);
        var longest = draft.Number(Longest);
        var confirm = draft.Number(Confirm);
        Output table = source.Output(
            [new("period", Type: ColumnType.Integer), new("transient", Type: ColumnType.Integer)],
            pooled: true
        );
        return Work.Each(table, job =>
        {
            Func<Row, double>[] signals = [.. variables.Select(variable => variable(job))];
            int? repeats = confirm(job.Point) >= 1 ? (int)confirm(job.Point) : null;
            Compute(job, source, signals, tolerance(job.Point), (int)longest(job.Point), repeats);
        });
    }

    private static Func<Job, Func<Row, double>> WholeColumn(int column) => _ => row => row[column];

    private static void Compute(
        Job job,
        PointSource source,
        Func<Row, double>[] signals,
        double tolerance,
        int longest,
        int? confirm
    )
    {
        // A state has a value of each variable in each unit.
        var units = new Units(source.Read(job));
        List<List<double>> parts = [];
        foreach (Func<Row, double> signal in signals)
        {
            List<double>[] byUnit = source.ReadValues(job, units, signal);
            parts.AddRange(units.Observed.Select(unit => byUnit[unit]));
        }

        int count = parts.Select(part => part.Count).DefaultIfEmpty().Min();
        double[] states = [.. Enumerable.Range(0, count).SelectMany(n => parts.Select(part => part[n]))];
        Cycle? cycle = Cycle.Find(states, width: Math.Max(parts.Count, 1), tolerance, longest, confirm);
        job.Table().Add(cycle?.Period ?? double.NaN, cycle?.Transient ?? double.NaN);
        if (cycle is null)
        {
            job.Remark(Severity.Notice, "the period is missing, since no cycle was found");
        }
    }
}
