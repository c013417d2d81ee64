using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;
using Workflow.Numerics;

namespace Workflow.Files.Formats;

/// <summary>
/// What Kilosort and Phy leave: the sample at which each spike came, the cluster that it belongs to, and perhaps the
/// sampling rate.
/// </summary>
internal static partial class SpikeSorter
{
    public const string Times = "spike_times.npy";
    public const string Clusters = "spike_clusters.npy";
    public const string Parameters = "params.py";

    /// <param name="path">That of the times. The others lie beside it.</param>
    /// <param name="index">The name for the clusters, if not "unit".</param>
    public static DataFile Open(string path, string name, string? index)
    {
        string folder = Path.GetDirectoryName(path)!;
        string clustersName = name[..^Times.Length] + Clusters;
        using var opened = new PartedFile(name, []);
        Series Vector(string file, string called)
        {
            FileStream stream = FileFormats.OpenRead(Path.Combine(folder, file), called);
            opened.Resources.Add(stream);
            SeriesTable table = DataFile.Guard(called, () =>
                new NumpyFile(stream, called).Table("", new ReadOptions())
            );
            return table.Series is [var only]
                ? only
                : throw DataFile.Fault(called, "it is no vector", "Name the files that the sorter wrote");
        }

        Series samples = Vector(Times, name);
        Series clusters = Vector(Clusters, clustersName) with
        {
            Column = MergedTrains.Unit with { Name = index ?? MergedTrains.Unit.Name },
        };
        if (samples.Length != clusters.Length)
        {
            throw DataFile.Fault(
                name,
                $"it has {Wording.Count(samples.Length, "spike")}, and {Clusters} has {clusters.Length}",
                "Take both from one run of the sorter"
            );
        }

        double? rate = RateIn(Path.Combine(folder, Parameters));
        Series times = rate is null
            ? samples with
            {
                Column = SampleTimes.Seconds with { PhysicalUnit = "samples" },
            }
            : new SecondsOf(samples, rate.Value);
        var spikes = new SeriesTable(name, [times, clusters]);
        spikes.Notices.Add(
            rate is null
                ? $"the times count samples, since no {Parameters} gives a sample_rate. 'scale' converts them"
                : $"the times are in seconds, by the sample_rate {Numbers.Format(rate.Value)} in {Parameters}"
        );
        opened.Resources.ForEach(stream => spikes.Owning(stream));
        opened.Resources.Clear();
        return spikes;
    }

    private static double? RateIn(string path)
    {
        Match line = RateLine().Match(File.Exists(path) ? File.ReadAllText(path) : "");
        return line.Success && Numbers.Parse(line.Groups[1].Value) is > 0 and double rate ? rate : null;
    }

    [GeneratedRegex(@"^sample_rate\s*=\s*([0-9]+\.?[0-9]*([eE]\+?[0-9]+)?)\s*(#.*)?$", RegexOptions.Multiline)]
    private static partial Regex RateLine();

    private sealed record SecondsOf(Series Samples, double Rate) : Series(SampleTimes.Seconds, Samples.Length)
    {
        public override void Read(long start, Cells into)
        {
            Samples.Read(start, into);
            foreach (ref double time in into.Numbers)
            {
                time /= Rate;
            }
        }
    }
}
