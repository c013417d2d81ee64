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
    private static readonly Setting Stimulus = new("stimulus", Shape.Table, "An evenly sampled trace, for all units or with their indices.") { Required = true };
    private static readonly Setting Window = new("window", Shape.Range, "The lags, negative before the spike.") { Required = true };

    public override string Name => "spike-triggered-average";

    public override string Summary => "The mean of a stimulus around each unit's spikes, interpolated between its samples. A spike whose window the stimulus does not cover is left out.";

    public override string Result => "`lag`, in the steps of the stimulus; `mean`; its standard `error`; and the `count` of spikes.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Stimulus, PointSource.Variable, Window, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, (PointSource.Trains, Content.Events), (Stimulus, Content.Samples)) is not [{ } source, { } stimulus])
        {
            return null;
        }

        bool shared = stimulus.Schema.Indices.Length == 0;
        if (!shared && !stimulus.Schema.Indices.SequenceEqual(source.Schema.Indices))
        {
            draft.Mistakes.Add(draft.Settings[Stimulus]!.Place, "this stimulus has other indices than the spikes", "Give one series for all units, or one for each.");
        }

        var variable = stimulus.Signal(PointSource.Variable);
        var window = draft.Range(Window);
        return Work.Each(source.Output([new("lag", Role.Coordinate), new("mean"), new("error"), new("count", Type: ColumnType.Integer)]), job =>
        {
            var units = new Units(source.Read(job));
            var channels = new Units(stimulus.Read(job));
            var signal = variable(job);
            EvenSeries[] surveys = EvenSeries.Survey(stimulus, job, channels, signal, keepValues: true);
            IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                int channel = shared ? 0 : channels.Facts.Sizes.SequenceEqual(units.Facts.Sizes) ? unit : throw new StageException("the stimulus and the spikes have different numbers of units");
                Average(job, trains[unit], surveys[channel], window!(job.Point), row => units.Write(job.Table(), unit, row));
            }
        });
    }

    private static void Average(Job job, IReadOnlyList<double> train, EvenSeries survey, (double Low, double High) window, Action<double[]> write)
    {
        List<double> values = survey.Values;
        double first = Statistics.NextEdge(window.Low / survey.Step);
        double last = Statistics.Bin(window.High / survey.Step);
        if (!(last - first < values.Count))
        {
            throw new StageException("the stimulus is shorter than 'window'");
        }

        // Rounded, so that a spike on a sample is on it.
        double[] positions = [.. train.Select(time => Math.Round(values.Count - 1 - (survey.Last - time) / survey.Step, 6)).Where(at => at + first >= 0 && at + last <= values.Count - 1)];
        double At(double position) => position == (int)position ? values[(int)position] : values[(int)position] + (position - (int)position) * (values[(int)position + 1] - values[(int)position]);
        for (double lag = first; lag <= last; lag++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            double[] around = [.. positions.Select(at => At(at + lag)).Where(value => !double.IsNaN(value))];
            write([Numbers.Round(lag * survey.Step, 14), Statistics.Mean(around), Math.Sqrt(Statistics.Covariance(around, around) / (around.Length - 1)), around.Length]);
        }

        if (positions.Length == 0)
        {
            job.Remark(Severity.Notice, "an average is missing, since the stimulus covers the window of no spike. Check that both have the same unit of time");
        }
    }
}
