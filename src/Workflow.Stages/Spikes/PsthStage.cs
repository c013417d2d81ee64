using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class PsthStage : StageKind
{
    private static readonly Setting Bin = new(
        "bin",
        Shape.Positive,
        "The width of the bins. A last one that is not whole is left out."
    )
    {
        Required = true,
    };
    private static readonly Setting Onsets = new(
        "onsets",
        Shape.Table,
        "The times of the stimuli. Without it there is one, at 0, and the units are the trials."
    );
    private static readonly Setting Window = new(
        "window",
        Shape.Range,
        "The time around each onset. An onset whose window was not observed whole is left out. "
            + "Without it, the observed time."
    );

    public override string Name => "psth";

    public override int Revision => 2;

    public override string Summary => "The peri-stimulus time histogram, over all units and onsets.";

    public override string Result => "`t`, the middle of the bin; `count`; and `rate`, for one unit and onset.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Bin, Onsets, Window, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (draft.Settings.Has(Onsets) && !draft.Settings.Has(Window))
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Onsets),
                "these onsets have no 'window'",
                "Give the time around each, as in  window: [-50, 200]"
            );
        }

        PointSource?[] sources = PointSource.Plan(draft, (PointSource.Trains, Content.Events), (Onsets, Content.Other));
        if (sources[0] is not { } source)
        {
            return null;
        }

        PointSource? stimuli = sources[1];
        stimuli?.Column("t");

        var bin = draft.Number(Bin);
        var window = draft.Range(Window);
        Output table = source.Output(
            [new("t", Role.Coordinate), new("count", Type: ColumnType.Integer), new("rate")],
            Content.Samples,
            pooled: true
        );
        return Work.Each(table, job =>
            Compute(job, source, ReadOnsets(job, stimuli), window?.Invoke(job.Point), bin(job.Point))
        );
    }

    private static double[] ReadOnsets(Job job, PointSource? stimuli)
    {
        if (stimuli is null)
        {
            return [0];
        }

        int t = stimuli.Column("t");
        return [.. stimuli.Read(job).Rows().Select(row => row[t]).Order()];
    }

    private static void Compute(Job job, PointSource source, double[] allOnsets, (double, double)? given, double width)
    {
        var units = new Units(source.Read(job));
        (double Start, double End) observed = TimeBins.Observed(units.Facts);
        (double Start, double End) window = given ?? observed;

        // A window that passes an end by rounding alone was observed whole.
        double slack = 1e-14 * Math.Max(Math.Abs(observed.Start), Math.Abs(observed.End));
        bool IsObserved(double onset) =>
            onset + window.Start >= observed.Start - slack && onset + window.End <= observed.End + slack;
        double[] onsets = [.. allOnsets.Where(IsObserved)];
        int leftOut = allOnsets.Length - onsets.Length;
        if (leftOut > 0)
        {
            job.Remark(
                Severity.Notice,
                $"{Wording.Count(leftOut, "onset")} of {allOnsets.Length} left out, "
                    + "since the window reaches beyond the observed time"
            );
        }

        var bins = new TimeBins(window, width, observed.End);
        var counts = new long[bins.Count];
        foreach ((_, double time, _) in source.InTimeOrder(job, units))
        {
            // Windows may overlap, so a spike counts for every onset whose window holds it.
            int found = Array.BinarySearch(onsets, time - window.End - 2 * slack);
            int first = found < 0 ? ~found : found;
            for (int n = first; n < onsets.Length && onsets[n] + window.Start <= time + slack; n++)
            {
                if (bins.Of(time, onsets[n]) is { } at)
                {
                    counts[at]++;
                }
            }
        }

        job.Table().Facts = new Facts { Start = window.Start, End = window.End };
        var spans = new ObservedTime(units.Facts);
        double Seen(int bin) =>
            onsets.Sum(onset =>
                units.Observed.Sum(unit => spans.ShareOf(unit, onset + bins.Edge(bin), onset + bins.Edge(bin + 1)))
            );
        for (int at = 0; at < bins.Count; at++)
        {
            double exposure = spans.HasGaps ? width * Seen(at) : width * onsets.Length * units.Observed.Count;
            double rate = exposure > 0 ? counts[at] / exposure : double.NaN;
            job.Table().Add(bins.Middle(at), counts[at], rate);
        }
    }
}
