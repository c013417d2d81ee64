using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Spikes;

public sealed class PopulationRateStage : StageKind
{
    private static readonly Setting Bin = new(
        "bin",
        Shape.Positive,
        "The width of the bins, which start with the observed time. A last one that is not whole is left out."
    )
    {
        Required = true,
    };
    private static readonly Setting By = new(
        "by",
        Shape.List(Shape.Column),
        "The indices that tell populations apart. Without it, all units are one."
    );

    public override string Name => "population-rate";

    public override int Revision => 2;

    public override string Summary => "The firing rate of a population over time, as a trace. Silent units count.";

    public override string Result =>
        "`t`, the middle of the bin, and `rate`, the spikes of one unit in one unit of time.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Trains, Bin, By, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Trains, Content.Events) is not { } source)
        {
            return null;
        }

        Column[] indices = source.Schema.Indices;
        Scalar[] named = draft.Settings.Scalars(By);
        foreach (Scalar stray in named.Where(name => !indices.Any(index => index.Name == name.Text)))
        {
            draft.Mistakes.Add(
                stray.Place,
                $"'{stray}' is not an index of these spikes",
                Wording.Suggest(stray.Text, indices.Select(index => index.Name), "indices")
            );
        }

        int[] kept =
        [
            .. Enumerable.Range(0, indices.Length).Where(n => named.Any(name => name.Text == indices[n].Name)),
        ];
        var bin = draft.Number(Bin);
        Column[] columns = [.. kept.Select(n => indices[n]), new("t", Role.Coordinate), new("rate")];
        var table = new Output("", new Schema(columns, Content.Samples));
        return Work.Each(table, job => Compute(job, source, kept, bin(job.Point)));
    }

    /// <param name="kept">The indices that tell the populations apart, by their places.</param>
    private static void Compute(Job job, PointSource source, int[] kept, double width)
    {
        var units = new Units(source.Read(job));
        int t = source.Column("t");
        (Units populations, int[] populationOf) = units.Merge(kept);
        (double Start, double End) stretch = TimeBins.Observed(units.Facts);
        var bins = new TimeBins(stretch, width, stretch.End, populations.Count);
        var counts = new int[bins.Count, populations.Count];
        foreach (Row spike in source.Read(job).Rows([t]))
        {
            if (bins.Of(spike[t]) is { } at)
            {
                counts[at, populationOf[units.Of(spike)]]++;
            }
        }

        Dictionary<int, int[]> members = units
            .Observed.GroupBy(unit => populationOf[unit])
            .ToDictionary(group => group.Key, group => group.ToArray());
        var observed = new ObservedTime(units.Facts);
        double Seen(int[] population, int bin) =>
            observed.HasGaps
                ? population.Sum(unit => observed.ShareOf(unit, bins.Edge(bin), bins.Edge(bin + 1)))
                : population.Length;
        job.Table().Facts = populations.Facts;
        for (int at = 0; at < bins.Count; at++)
        {
            double time = bins.Middle(at);
            foreach (int population in populations.Observed)
            {
                double seen = Seen(members[population], at);
                double rate = seen > 0 ? counts[at, population] / (seen * width) : double.NaN;
                populations.Write(job.Table(), population, time, rate);
            }
        }
    }
}
