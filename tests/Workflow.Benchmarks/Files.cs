using System.Globalization;

namespace Workflow.Benchmarks;

/// <summary>Users' own recordings.</summary>
internal static class Files
{
    /// <summary>The whole command counts: starting, hashing the file before and after, and writing the table to the cache.</summary>
    public static void LoadCsv(Bench bench)
    {
        foreach (double megabytes in new[] { 100, 1000 })
        {
            (string path, var random, long rows) = (Path.Combine(bench.Folder, "trace.csv"), new Random(1), 0);
            using (var file = new StreamWriter(path))
            {
                for (file.WriteLine("t,v,i,w"); rows % 1000 != 0 || file.BaseStream.Position < megabytes * 1e6; rows++)
                {
                    file.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{rows * 0.05:F2},{random.NextDouble() * 100 - 80:F4},{random.NextDouble():F6},{random.NextDouble():E6}"));
                }
            }

            Cost[] costs = Bench.Race(
                () => bench.Cold("stages: {trace: {kind: load, file: trace.csv, keep: false} }"),
                () => bench.Cold("stages: {trace: {kind: load, file: trace.csv} }"));
            if (bench.Column("trace", "t") is not [.., var last] || last != Math.Round((rows - 1) * 0.05, 2))
            {
                throw new InvalidOperationException("The table does not end where the file does.");
            }

            Bench.Report(
                $"A CSV of {megabytes} MB, one core",
                $"{megabytes / costs[0].Seconds:F0} MB/s in {costs[0].Mebibytes:F0} MiB; with its copy in the results, {megabytes / costs[1].Seconds:F0} MB/s in {costs[1].Mebibytes:F0} MiB",
                megabytes < 1000 ? "" : "100 MB/s and 500 MiB");
        }
    }
}
