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
        IReadOnlyList<double>[] all = source.ReadTrains(job, units);
        IReadOnlyList<double>[] trains = [.. units.Observed.Select(unit => all[unit])];
        double distance = 0;
        double coincident = 0;
        double spikes = 0;
        double pairs = 0;
        foreach ((int n, IReadOnlyList<double> a) in trains.Index())
        {
            foreach (IReadOnlyList<double> b in trains.Take(n))
            {
                job.Cancellation.ThrowIfCancellationRequested();
                distance += SpikeDistances.Interval(a, b, start, end);
                coincident += SpikeDistances.Coincidences(a, b, end - start);
                spikes += a.Count + b.Count;
                pairs++;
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
