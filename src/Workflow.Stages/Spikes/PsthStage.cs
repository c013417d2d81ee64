using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class PsthStage : StageKind
{
    private static readonly Setting Bin = new("bin", Shape.Positive, "The width of the bins. A last one that is not whole is left out.") { Required = true };
    private static readonly Setting Onsets = new("onsets", Shape.Table, "The times of the stimuli. Without it there is one, at 0, and the units are the trials.");
    private static readonly Setting Window = new("window", Shape.Range, "The time around each onset. An onset whose window was not observed whole is left out. Without it, the observed time.");

    public override string Name => "psth";

    public override string Summary => "The peri-stimulus time histogram, over all units and onsets.";

    public override string Result => "`t`, the middle of the bin; `count`; and `rate`, for one unit and onset.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Bin, Onsets, Window, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (draft.Settings.Has(Onsets) && !draft.Settings.Has(Window))
        {
            draft.Mistakes.Add(draft.Settings.PlaceOf(Onsets), "these onsets have no 'window'", "Give the time around each, as in  window: [-50, 200]");
        }

        if (PointSource.Plan(draft, (PointSource.Trains, Content.Events), (Onsets, Content.Other)) is not [{ } source, var stimuli])
        {
            return null;
        }

        var bin = draft.Number(Bin);
        var window = draft.Range(Window);
        var onsetColumn = stimuli?.Column("t") ?? 0;
        return Work.Each(source.Output([new("t", Role.Coordinate), new("count", Type: ColumnType.Integer), new("rate")], Content.Samples, pooled: true), job =>
        {
            var units = new Units(source.Read(job));
            (double Start, double End) observed = TimeBins.Observed(units.Facts);
            (double Start, double End) stretch = window?.Invoke(job.Point) ?? observed;
            double slack = 1e-14 * Math.Max(Math.Abs(observed.Start), Math.Abs(observed.End));
            double[] all = stimuli is null ? [0] : [.. stimuli.Read(job).Rows().Select(row => row[onsetColumn]).Order()];
            double[] onsets = [.. all.Where(onset => onset + stretch.Start >= observed.Start - slack && onset + stretch.End <= observed.End + slack)];
            if (onsets.Length < all.Length)
            {
                job.Remark(Severity.Notice, $"{Wording.Count(all.Length - onsets.Length, "onset")} of {all.Length} left out, since the window reaches beyond the observed time");
            }

            var bins = new TimeBins(stretch, bin(job.Point));
            var counts = new long[bins.Count];
            foreach ((_, double time, _) in source.InTimeOrder(job, units))
            {
                int found = Array.BinarySearch(onsets, time - stretch.End - 2 * slack);
                for (int n = found < 0 ? ~found : found; n < onsets.Length && onsets[n] + stretch.Start <= time + slack; n++)
                {
                    if (bins.Of(time, onsets[n]) is { } at)
                    {
                        counts[at]++;
                    }
                }
            }

            job.Table().Facts = new Facts { Start = stretch.Start, End = stretch.End };
            for (int at = 0; at < bins.Count; at++)
            {
                job.Table().Add(bins.Middle(at), counts[at], counts[at] / (bin(job.Point) * onsets.Length * units.Observed.Count));
            }
        });
    }
}
