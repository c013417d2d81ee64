using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class SpikeTriggeredAverageStage : StageKind
{
    private static readonly Setting Stimulus = new(
        "stimulus",
        Shape.Table,
        "An evenly sampled trace, for all units or with their indices."
    )
    {
        Required = true,
    };
    private static readonly Setting Window = new("window", Shape.Range, "The lags, negative before the spike.")
    {
        Required = true,
    };

    public override string Name => "spike-triggered-average";

    public override string Summary =>
        "The mean of a stimulus around each unit's spikes, interpolated between its samples. "
        + "A spike whose window the stimulus does not cover is left out.";

    public override string Result =>
        "`lag`, in the steps of the stimulus; `mean`; its standard `error`; and the `count` of spikes.";

    public override IReadOnlyList<Setting> Settings =>
        [PointSource.Trains, Stimulus, PointSource.Variable, Window, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        PointSource?[] sources = PointSource.Plan(
            draft,
            (PointSource.Trains, Content.Events),
            (Stimulus, Content.Samples)
        );
        if (sources is not [{ } source, { } stimulus])
        {
            return null;
        }

        bool shared = stimulus.Schema.Indices.Length == 0;
        if (
            !shared
            && !stimulus
                .Schema.Indices.Select(index => index.Name)
                .SequenceEqual(source.Schema.Indices.Select(index => index.Name))
        )
        {
            draft.Mistakes.Add(
                draft.Settings[Stimulus]!.Place,
                "this stimulus has other indices than the spikes",
                "Give one series for all units, or one for each."
            );
        }

        var variable = stimulus.Signal(PointSource.Variable);
        var window = draft.Range(Window);
        Output table = source.Output([
            new("lag", Role.Coordinate),
            new("mean"),
            new("error"),
            new("count", Type: ColumnType.Integer),
        ]);
        return Work.Each(table, job => Compute(job, source, stimulus, variable(job), window!(job.Point)));
    }

    private static void Compute(
        Job job,
        PointSource source,
        PointSource stimulus,
        Func<Row, double> signal,
        (double Low, double High) window
    )
    {
        var units = new Units(source.Read(job));
        var channels = new Units(stimulus.Read(job));
        bool isShared = stimulus.Schema.Indices.Length == 0;
        EvenSeries[] series = EvenSeries.Scan(stimulus, job, channels, signal, keepValues: true);
        IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            bool haveSameUnits =
                channels.Facts.Sizes.SequenceEqual(units.Facts.Sizes)
                && (channels.Facts.Ids ?? []).SequenceEqual(units.Facts.Ids ?? []);
            if (!isShared && !haveSameUnits)
            {
                throw new StageException("the stimulus and the spikes have different units");
            }

            foreach (double[] row in Average(job, trains[unit], series[isShared ? 0 : unit], window))
            {
                units.Write(job.Table(), unit, row);
            }
        }
    }

    /// <summary>A row for each lag. Lags and positions are counted in samples.</summary>
    private static IEnumerable<double[]> Average(
        Job job,
        IReadOnlyList<double> train,
        EvenSeries stimulus,
        (double Low, double High) window
    )
    {
        List<double> values = stimulus.Values;
        double step = stimulus.Step;
        double first = Statistics.NextEdge(window.Low / step);
        double last = Statistics.Bin(window.High / step);
        if (!(last - first < values.Count))
        {
            throw new StageException("the stimulus is shorter than 'window'");
        }

        // Rounded, so that a spike on a sample is on it.
        double PositionOf(double time) => Math.Round(values.Count - 1 - (stimulus.Last - time) / step, 6);
        double[] positions =
        [
            .. train.Select(PositionOf).Where(at => at + first >= 0 && at + last <= values.Count - 1),
        ];
        if (positions.Length == 0)
        {
            job.Remark(
                Severity.Notice,
                "an average is missing, since the stimulus covers the window of no spike. "
                    + "Check that both have the same unit of time"
            );
        }

        for (double lag = first; lag <= last; lag++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            double[] around =
            [
                .. positions.Select(at => Interpolate(values, at + lag)).Where(value => !double.IsNaN(value)),
            ];
            double error = Math.Sqrt(Statistics.Covariance(around, around) / (around.Length - 1));
            yield return [Numbers.Round(lag * step, 14), Statistics.Mean(around), error, around.Length];
        }
    }

    private static double Interpolate(List<double> values, double position)
    {
        int below = (int)position;
        return position == below
            ? values[below]
            : values[below] + (position - below) * (values[below + 1] - values[below]);
    }
}
