using Workflow.Analysis;
using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Orbits;

public sealed class SectionStage : StageKind
{
    private static readonly Setting Period = new(
        "period",
        Shape.Positive,
        "For a stroboscopic section: the time between flashes."
    );
    private static readonly Setting Phase = new(
        "phase",
        Shape.Number,
        "When they come, as a part of the period after t = 0."
    )
    {
        Default = "0",
    };
    private static readonly Setting Variable = new(
        "variable",
        Shape.Expression,
        "For a Poincare section: what rises through the threshold there. Write `-x` for a fall."
    );
    private static readonly Setting Threshold = new("threshold", Shape.Number, "The level of the Poincare section.")
    {
        Default = "0",
    };
    private static readonly Setting Where = new(
        "where",
        Shape.Expression,
        "Keeps only the crossings at which this holds."
    )
    {
        Default = "1",
    };

    public override string Name => "section";

    public override int Revision => 2;

    public override string Summary =>
        "The state of a trace at regular times, or where it crosses a level. "
        + "It is interpolated linearly, so sample finely, or on the flashes. "
        + "An event with `record` gives a section at the method's full accuracy.";

    public override string Result => "`t` and the trace's columns of numbers.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Traces, Period, Phase, Variable, Threshold, Where, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        bool isStroboscopic = draft.Settings.Has(Period);
        Setting ofOtherKind = isStroboscopic ? Threshold : Phase;
        if (isStroboscopic == draft.Settings.Has(Variable) || draft.Settings.Has(ofOtherKind))
        {
            draft.Mistakes.AddOmission(
                draft.Name.Place,
                $"'{draft.Name}' must be one kind of section",
                "Give 'period' and perhaps 'phase' for a stroboscopic one, or 'variable' and 'threshold' "
                    + "for a Poincare section."
            );
        }

        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        var period = draft.Number(Period);
        var phase = draft.Number(Phase);
        var variable = source.Signal(Variable);
        var threshold = draft.Number(Threshold);
        var where = source.Signal(Where);

        Schema schema = source.Schema;
        int first = schema.PointColumns + schema.Indices.Length;
        int[] kept =
        [
            .. Enumerable
                .Range(first, schema.Columns.Count - first)
                .Where(column => schema.Columns[column].Type != ColumnType.Text),
        ];
        Output table = source.Output(
            kept.Select(column => schema.Columns[column] with { Type = ColumnType.Real }),
            Content.Events
        );

        ICrossings CrossingsAt(Job job, Units units) =>
            isStroboscopic
                ? new Flashes(period(job.Point), phase(job.Point))
                : new Rises(variable(job), threshold(job.Point), units);
        return source.RowByRow(table, (job, units) =>
            new Analysis(job.Table(), units, schema, kept, CrossingsAt(job, units), where(job))
        );
    }

    private interface ICrossings
    {
        /// <summary>
        /// The times at which a unit crosses the section, after its earlier sample and up to this one.
        /// </summary>
        IEnumerable<double> Between(int unit, double before, double now, Row row);

        /// <summary>What must not be missing in a row for it to count as observed.</summary>
        double Watched(Row row) => 0;
    }

    /// <summary>The first sample counts if a flash falls on it.</summary>
    private sealed class Flashes(double period, double phase) : ICrossings
    {
        private const int MostBetweenSamples = 1000;

        public IEnumerable<double> Between(int unit, double before, double now, Row row)
        {
            double last = Statistics.Bin(now / period - phase);
            double next =
                before == now ? Statistics.NextEdge(now / period - phase) : Statistics.Bin(before / period - phase) + 1;
            if (last < next)
            {
                return [];
            }

            if (!(last - next < MostBetweenSamples))
            {
                throw new StageException("the 'period' is far shorter than the time between samples. Check its unit");
            }

            return Enumerable.Range(0, (int)(last - next) + 1).Select(n => (next + n + phase) * period);
        }
    }

    private sealed class Rises(Func<Row, double> signal, double threshold, Units units) : ICrossings
    {
        private readonly SpikeDetector[] detectors =
        [
            .. Enumerable.Repeat(new SpikeDetector(threshold, deadTime: 0), units.Count),
        ];

        public IEnumerable<double> Between(int unit, double before, double now, Row row) =>
            detectors[unit].Next(now, signal(row)) is { } time && before < now ? [time] : [];

        public double Watched(Row row) => signal(row);
    }

    /// <param name="kept">The columns that are written.</param>
    private sealed class Analysis(
        TableWriter table,
        Units units,
        Schema schema,
        int[] kept,
        ICrossings crossings,
        Func<Row, double> wanted
    ) : IRowAnalysis
    {
        private readonly int t = schema.IndexOf("t");
        private readonly Row between = new(schema.Columns.Count);
        private readonly Row?[] earlier = new Row?[units.Count];

        private readonly GapFinder gaps = new(units);

        public void End() => table.Facts = gaps.Close();

        public void Add(int unit, double time, Row row)
        {
            bool resumes = gaps.Resumes(unit, time, crossings.Watched(row));
            if (resumes || earlier[unit] is null)
            {
                earlier[unit] = row.Copy();
            }

            Row before = earlier[unit]!;
            foreach (double crossing in crossings.Between(unit, before[t], time, row))
            {
                Interpolate(before, row, crossing);
                if (RowEvaluator.IsTrue(wanted(between)))
                {
                    units.Write(table, unit, Array.ConvertAll(kept, column => between[column]));
                }
            }

            row.Numbers.CopyTo(before.Numbers, 0);
        }

        private void Interpolate(Row before, Row row, double crossing)
        {
            // A crossing that misses the sample by rounding alone is on it.
            double time = row[t];
            bool isBetween = time > before[t] && time - crossing > 1e-14 * Math.Abs(time);
            if (!isBetween)
            {
                row.Numbers.CopyTo(between.Numbers, 0);
                return;
            }

            double remaining = (time - crossing) / (time - before[t]);
            for (int column = 0; column < between.Numbers.Length; column++)
            {
                between.Numbers[column] = row[column] - remaining * (row[column] - before[column]);
            }

            between.Numbers[t] = crossing;
        }
    }
}
