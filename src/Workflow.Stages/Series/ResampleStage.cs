using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Series;

public sealed class ResampleStage : StageKind
{
    /// <summary>Between two rows.</summary>
    private const double MostSamples = 1e10;

    /// <summary>Beyond this many steps from 0, a double no longer counts them.</summary>
    private const double FarthestSample = 1e15;

    private static readonly Setting Every = new(
        "every",
        Shape.Positive,
        "The time between the new samples, which lie at its multiples."
    )
    {
        Required = true,
    };
    private static readonly Setting Variables = new(
        "variables",
        Shape.List(Shape.Column),
        "The columns to keep. Without it, all that hold numbers."
    );
    private static readonly Setting MaxGap = new(
        "max_gap",
        Shape.Positive,
        "Between rows that are further apart, the values are missing."
    );

    public override string Name => "resample";

    public override int Revision => 2;

    public override string Summary =>
        "Puts a trace onto even times, by straight lines between its rows. "
        + "Rows with a missing value are bridged, and of rows at one time the first ends a line and the last "
        + "begins the next. Nothing is filtered: to thin a trace is to alias what is faster.";

    public override string Result => "`t` and the variables.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, Every, Variables, MaxGap, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        string[] names =
        [
            .. draft.Settings.Has(Variables)
                ? draft.Settings.Scalars(Variables).Select(name => name.Text)
                : source.Schema.NumericValues,
        ];
        var every = draft.Number(Every);
        var maxGap = draft.Number(MaxGap);
        int[] columns = Array.ConvertAll(names, source.Column);
        Output table = source.Output(
            [new("t", Role.Coordinate), .. names.Select(name => new Column(name))],
            Content.Samples
        );
        return Work.Each(table, job => Compute(job, source, columns, every(job.Point), maxGap(job.Point)));
    }

    /// <param name="maxGap">NaN for no limit.</param>
    private static void Compute(Job job, PointSource source, int[] columns, double step, double maxGap)
    {
        var units = new Units(source.Read(job));
        var grid = new DecimalFactor(step);
        var observed = new ObservedTime(units.Facts);
        var gaps = new GapFinder(units);
        var sample = new double[1 + columns.Length];
        var progress = new Progress?[units.Count];

        foreach ((int unit, double time, Row row) in source.InTimeOrder(job, units))
        {
            if (Array.Exists(columns, column => double.IsNaN(row[column])))
            {
                continue;
            }

            // The line across lacking rows is drawn, but it was not observed.
            gaps.Resumes(unit, time, value: 0);
            progress[unit] ??= new Progress
            {
                Time = time,
                Values = new double[columns.Length],
                Next = Statistics.NextEdge(time / step),
            };
            Progress before = progress[unit]!;
            if (Math.Abs(time / step) > FarthestSample || (time - before.Time) / step > MostSamples)
            {
                throw new StageException($"'every' is too small for the time {Numbers.Format(time)}");
            }

            while (grid.Times(before.Next) <= time)
            {
                job.Cancellation.ThrowIfCancellationRequested();
                sample[0] = grid.Times(before.Next);
                double share = observed.IsInGap(unit, sample[0])
                    ? double.NaN
                    : ShareOfEarlier(before.Time, sample[0], time, maxGap);
                for (int c = 0; c < columns.Length; c++)
                {
                    sample[c + 1] = row[columns[c]] - share * (row[columns[c]] - before.Values[c]);
                }

                units.Write(job.Table(), unit, sample);
                before.Next++;
            }

            before.Time = time;
            for (int c = 0; c < columns.Length; c++)
            {
                before.Values[c] = row[columns[c]];
            }
        }

        job.Table().Facts = gaps.Close();
    }

    /// <summary>The weight of the earlier row in a sample between two; NaN within too long a gap.</summary>
    private static double ShareOfEarlier(double earlier, double sample, double later, double maxGap)
    {
        if (sample == later || earlier == later)
        {
            return 0;
        }

        return later - earlier > maxGap ? double.NaN : (later - sample) / (later - earlier);
    }

    /// <summary>One unit's latest row, and the number of its next sample.</summary>
    private sealed class Progress
    {
        public required double Time { get; set; }

        public required double[] Values { get; init; }

        public required double Next { get; set; }
    }
}
