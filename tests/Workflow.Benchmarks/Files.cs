using System.Globalization;

namespace Workflow.Benchmarks;

/// <summary>Large files: users' own recordings, and archives.</summary>
internal static class Files
{
    /// <summary>The whole command counts: starting, hashing the file, and writing the table to the cache.</summary>
    public static void LoadCsv(Bench bench)
    {
        foreach (double megabytes in new[] { 100, 1000 })
        {
            string path = Path.Combine(bench.Folder, "trace.csv");
            var random = new Random(1);
            long rows = 0;
            using (var file = new StreamWriter(path))
            {
                file.WriteLine("t,v,i,w");
                for (; rows % 1000 != 0 || file.BaseStream.Position < megabytes * 1e6; rows++)
                {
                    double t = rows * 0.05;
                    double v = random.NextDouble() * 100 - 80;
                    double i = random.NextDouble();
                    double w = random.NextDouble();
                    file.WriteLine(string.Create(CultureInfo.InvariantCulture, $"{t:F2},{v:F4},{i:F6},{w:E6}"));
                }
            }

            Cost[] costs = Bench.Race(
                () => bench.Cold("stages: {trace: {kind: load, file: trace.csv, keep: false} }"),
                () => bench.Cold("stages: {trace: {kind: load, file: trace.csv} }")
            );
            if (bench.Column("trace", "t") is not [.., var last] || last != Math.Round((rows - 1) * 0.05, 2))
            {
                throw new InvalidOperationException("The table does not end where the file does.");
            }

            string withCopy = $"; with its copy in the results, {Throughput(megabytes, costs[1])}";
            ReportReading($"A CSV of {megabytes} MB, one core", megabytes, costs[0], withCopy);
        }
    }

    /// <summary>
    /// Each file is written by another program's library. The table holds doubles, whatever the file does.
    /// </summary>
    public static void LoadRecordings(Bench bench)
    {
        (string File, string Work, string Settings)[] formats =
        [
            ("doubles.npy", "NumPy, 4 series of doubles", "dt: 1, columns: [a, b, c, d]"),
            ("doubles.mat", "MATLAB 5, the same", "dt: 1"),
            ("doubles.h5", "HDF5, the same", "dt: 1"),
            ("counts.nwb", "NWB, 16 channels of 16 bits", "part: trace"),
            ("units.nwb", "NWB, the spikes of 500 units", "part: units"),
        ];
        foreach ((string file, string work, string settings) in formats)
        {
            foreach (int megabytes in new[] { 100, 1000 })
            {
                bench.Run(Brian.Python, Bench.Beside("Peers/recordings.py"), file, $"{megabytes}");
                Cost cost = bench.Cold($"stages: {{d: {{kind: load, file: {file}, {settings}, keep: false}} }}");
                File.Delete(Path.Combine(bench.Folder, file));
                ReportReading($"{work}: {megabytes} MB, one core", megabytes, cost);
            }
        }
    }

    /// <summary>
    /// Random numbers do not compress, so the archive is as large as its one table. It takes 16 GB of disk.
    /// </summary>
    public static void Archive(Bench bench)
    {
        bench.Cold(
            """
            stages:
              noise:
                kind: simulate
                model: {indices: {i: 8}, initial: {"x[i]": 0}, equations: "x[i](t+1) = rand()"}
                record: {variables: {a: "x[1]", b: "x[2]", c: "x[3]", d: "x[4]", e: "x[5]", f: "x[6]", g: "x[7]",
                  h: "x[8]"} }
                duration: 7.6e7
            """
        );
        Cost writing = bench.Workflow("archive", "study.yaml", "-o", "study.zip");
        Cost checking = bench.Workflow("verify", "study.zip");
        Bench.Report(
            $"An archive of {new FileInfo(Path.Combine(bench.Folder, "study.zip")).Length / 1e9:F1} GB",
            $"written in {writing.Seconds:F0} s and {writing.Mebibytes:F0} MiB; "
                + $"verified in {checking.Seconds:F0} s and {checking.Mebibytes:F0} MiB",
            "500 MiB",
            Math.Max(writing.Mebibytes, checking.Mebibytes) < 500
        );
    }

    private static string Throughput(double megabytes, Cost cost) =>
        $"{megabytes / cost.Seconds:F0} MB/s in {cost.Mebibytes:F0} MiB";

    /// <summary>Only the file of a gigabyte has a goal.</summary>
    private static void ReportReading(string work, double megabytes, Cost cost, string remark = "")
    {
        string measured = Throughput(megabytes, cost) + remark;
        if (megabytes < 1000)
        {
            Bench.Report(work, measured);
            return;
        }

        bool isMet = megabytes / cost.Seconds >= 100 && cost.Mebibytes < 500;
        Bench.Report(work, measured, "100 MB/s and 500 MiB", isMet);
    }
}
