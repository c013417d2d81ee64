using Workflow.Analysis.Spikes;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class SpikeDistanceStage : StageKind
{
    public override string Name => "spike-distance";

    public override string Summary =>
        "Kreuz's ISI distance and SPIKE synchrony among the units, over the observed time.";

    public override string Result =>
        "`isi_distance`, the mean over all pairs, and `spike_synchrony`, the share of spikes that have a "
        + "partner. Identical trains give 0 and 1.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        source.RequireUnits(Name);
        Output table = source.Output([new("isi_distance"), new("spike_synchrony")], pooled: true);
        return Work.Each(table, job => Compute(job, source));
    }

    private static void Compute(Job job, PointSource source)
    {
        var units = new Units(source.Read(job));
        (double start, double end) = TimeBins.Observed(units.Facts);
        var observed = new ObservedTime(units.Facts);
        IReadOnlyList<double>[] trains = source.ReadTrains(job, units);
        IReadOnlyList<double> Within(int unit, (double Start, double End) span) =>
            span == (start, end)
                ? trains[unit]
                : [.. trains[unit].Where(time => time >= span.Start && time <= span.End)];
        double distance = 0;
        double coincident = 0;
        double spikes = 0;
        double pairs = 0;
        foreach ((int n, int unit) in units.Observed.Index())
        {
            foreach (int other in units.Observed.Take(n))
            {
                job.Cancellation.ThrowIfCancellationRequested();

                // Each stretch in which both were observed is a recording of its own, weighted by its length.
                (double Start, double End)[] spans = [.. observed.SpansOf(unit, other)];
                double total = spans.Sum(span => span.End - span.Start);
                foreach ((double from, double to) in spans)
                {
                    IReadOnlyList<double> a = Within(unit, (from, to));
                    IReadOnlyList<double> b = Within(other, (from, to));
                    distance += SpikeDistances.Interval(a, b, from, to) * ((to - from) / total);
                    coincident += SpikeDistances.Coincidences(a, b, to - from);
                    spikes += a.Count + b.Count;
                }

                if (spans.Length > 0)
                {
                    pairs++;
                }
            }
        }

        job.Table().Add(distance / pairs, coincident / spikes);
        if (pairs == 0)
        {
            job.Remark(Severity.Notice, "the distances are missing, since there is only one train");
        }
        else if (spikes == 0)
        {
            job.Remark(Severity.Notice, "the synchrony is missing, since there is no spike");
        }
    }
}
