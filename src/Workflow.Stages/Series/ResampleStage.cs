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
    private const double MostSamples = 1e10;

    private static readonly Setting Every = new("every", Shape.Positive, "The time between the new samples, which lie at its multiples.") { Required = true };
    private static readonly Setting Variables = new("variables", Shape.List(Shape.Column), "The columns to keep. Without it, all that hold numbers.");
    private static readonly Setting MaxGap = new("max_gap", Shape.Positive, "Between rows that are further apart, the values are missing.");

    public override string Name => "resample";

    public override string Summary => "Puts a trace onto even times, by straight lines between its rows. Rows with a missing value are bridged, and of rows at one time the first ends a line and the last begins the next. Nothing is filtered: to thin a trace is to alias what is faster.";

    public override string Result => "`t` and the variables.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Traces, Every, Variables, MaxGap, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Traces, Content.Samples) is not { } source)
        {
            return null;
        }

        string[] names = [.. draft.Settings.Has(Variables) ? draft.Settings.Scalars(Variables).Select(name => name.Text) : source.Schema.NumericValues];
        var every = draft.Number(Every);
        var maxGap = draft.Number(MaxGap);
        var columns = Array.ConvertAll(names, source.Column);
        return Work.Each(source.Output([new("t", Role.Coordinate), .. names.Select(name => new Column(name))], Content.Samples), job =>
        {
            var units = new Units(source.Read(job));
            double step = every(job.Point);
            double widest = maxGap(job.Point);
            var grid = new DecimalFactor(step);
            var sample = new double[columns.Length + 1];
            var latest = new (double Time, double[]? Values, double Next)[units.Count];
            job.Table().Facts = units.Facts;
            foreach ((int unit, double time, Row row) in source.InTimeOrder(job, units).Where(entry => !Array.Exists(columns, column => double.IsNaN(entry.Row[column]))))
            {
                (double before, double[] values, double next) = latest[unit] is (var t, { } known, var n) ? (t, known, n) : (time, new double[columns.Length], Statistics.NextEdge(time / step));
                if (Math.Abs(time / step) > 1e15 || (time - before) / step > MostSamples)
                {
                    throw new StageException($"'every' is too small for the time {Numbers.Format(time)}");
                }

                for (; (sample[0] = grid.Times(next)) <= time; next++)
                {
                    job.Cancellation.ThrowIfCancellationRequested();
                    double share = sample[0] == time || before == time ? 0 : time - before > widest ? double.NaN : (time - sample[0]) / (time - before);
                    for (int c = 0; c < columns.Length; c++)
                    {
                        sample[c + 1] = row[columns[c]] - share * (row[columns[c]] - values[c]);
                    }

                    units.Write(job.Table(), unit, sample);
                }

                for (int c = 0; c < columns.Length; c++)
                {
                    values[c] = row[columns[c]];
                }

                latest[unit] = (time, values, next);
            }
        });
    }
}
