using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Files.Xpp;

namespace Workflow.Benchmarks;

/// <summary>Runs .ode files here and in XPPAUT, and tells for each whether they agree.</summary>
internal static class XppFiles
{
    public const string Examples = "/usr/share/doc/xppaut/examples/ode";

    /// <summary>As a share of each variable's range.</summary>
    private const double Agreed = 1e-5;

    private const int NoisyRuns = 10;

    public static void Compare(Bench bench, string folder)
    {
        bench.Run(
            "sh",
            "-c",
            "cp -RL \"$1\"/. . && find . -name '*.gz' -exec gunzip -f {} +",
            "copy",
            Path.GetFullPath(folder)
        );
        List<string> verdicts = [];
        foreach (
            string name in Directory
                .GetFiles(bench.Folder, "*.ode")
                .Select(file => Path.GetFileName(file))
                .Order(StringComparer.Ordinal)
                .ToArray()
        )
        {
            verdicts.Add(VerdictOn(bench, name));
            Bench.Report(name, verdicts[^1]);
        }

        int Count(string start) => verdicts.Count(verdict => verdict.StartsWith(start, StringComparison.Ordinal));
        Bench.Report(
            $"{verdicts.Count} .ode files",
            string.Join(
                ", ",
                verdicts.CountBy(verdict => verdict.Split(':', ',')[0]).Select(count => $"{count.Key}: {count.Value}")
            ),
            "70 of Debian's agree, and none differs unexplained",
            Count("differs unexplained") == 0 && (folder != Examples || Count("agrees") >= 70)
        );
    }

    /// <summary>The whole commands, and the time of a step without their start.</summary>
    public static void Speed(Bench bench)
    {
        Speed(bench, "olive.ode", "h: {from: -3.5, to: -2.5");
        Speed(bench, "membrane.ode", "i: {from: 10, to: 20");
    }

    private static void Speed(Bench bench, string file, string range)
    {
        const int Points = 256;
        const double Steps = 2e6;
        string model = File.ReadAllText(Bench.Beside($"Peers/{file}"));
        void Write(double share) =>
            File.WriteAllText(
                Path.Combine(bench.Folder, file),
                model.Replace(
                    "done",
                    $"@ dt=0.005,nout=2000,total={Math.Round(share * Steps / 2000) * 10}\ndone",
                    StringComparison.Ordinal
                )
            );
        Func<double, string> Stage(string sweep, double length) =>
            share =>
            {
                Write(share * length);
                return $"stages: {{s: {{kind: simulate, model: {file}{sweep}}} }}";
            };
        Cost Theirs()
        {
            Write(1);
            return bench.Run("xppaut", file, "-silent");
        }

        Cost[] costs = Bench.Race(
            Theirs,
            () => bench.Cold(Stage("", 1)(1)),
            bench.Net(Stage("", 10)),
            bench.Net(Stage($", sweep: {{{range}, count: {Points}}} }}", 0.2))
        );
        double[] ns = [.. costs.Select(cost => cost.Seconds * 1e9 / Steps)];
        Bench.ReportLead($"{file} as it is, one run", "XPPAUT", ns[2] / 10, ns[0], "ns", 10);
        Bench.ReportLead(
            "The same, the whole command for 2 million steps",
            "XPPAUT",
            costs[1].Seconds,
            costs[0].Seconds,
            "s",
            null
        );
        Bench.ReportLead($"The same, {Points} points", "XPPAUT", ns[3] / 0.2 / Points, ns[0], "ns", 100);
    }

    private static string VerdictOn(Bench bench, string name)
    {
        var mistakes = new Mistakes();
        XppModel? model = new XppFolder(new Sources(new PlanOptions()), bench.Folder, name).Read(
            new Scalar(Snippet.Of(name, name)),
            mistakes
        );
        if (model is null)
        {
            IEnumerable<string> reasons = mistakes
                .All.Select(mistake => $"{mistake.Message} (line {mistake.Place.Line})")
                .DistinctBy(reason => reason.Split('(')[0]);
            return $"refused: {string.Join("; ", reasons.Take(3))}";
        }

        var trial = new XppTrial(bench, model.Start.Source.Text, model);
        try
        {
            if (
                model
                    .OfKind(XppKind.Special)
                    .Any(special =>
                        special
                            .Body.Descendants()
                            .Any(part => part is Call call && model.Names.ContainsKey(call.Function.Text))
                    )
            )
            {
                trial.Ours("");
                return "not compared: it runs, but fconv and its like do not work in XPPAUT 6.11 on 64 bits";
            }

            if (trial.Theirs("") is not { } theirs)
            {
                return "not compared: XPPAUT gives no rows";
            }

            bool isRandom =
                model.OfKind(XppKind.Wiener).Any()
                || model
                    .Definitions.Select(definition => definition.Body)
                    .Concat(model.Initial.Values.Select(start => start.Value))
                    .Concat(model.Events.SelectMany(e => e.Actions))
                    .Any(formula => formula.Descendants().Any(XppFunctions.IsDraw));
            double error = Error(trial.Ours(""), theirs);
            return error <= Agreed ? $"agrees, to {error:0e0}"
                : isRandom ? ByStatistics(trial)
                : Explain(trial, error, theirs[0][^1]);
        }
        catch (InvalidOperationException failure)
        {
            string[] lines = failure.Message.Split('\n');
            string? error = Array.Find(lines, line => line.StartsWith("error", StringComparison.Ordinal));
            return $"fails: {error ?? lines[1]}";
        }
    }

    /// <summary>
    /// A difference is XPP's own error if it goes with finer steps, and is chaos if it goes on a span of a few Lyapunov
    /// times.
    /// </summary>
    private static string Explain(XppTrial trial, double error, double span)
    {
        XppOptions options = trial.Options;

        // XPP places a global by a straight line between two steps, however long they are.
        bool isAdaptive = options.Method is null && !options.IsMap;
        bool tightens = isAdaptive && !trial.HasEvents;
        string method = options.Method == "heun" ? "m" : options.Method ?? "r";
        double step = options.Number("dt", 0.05);
        string Finer(int times) =>
            options.IsMap ? ""
            : tightens ? "meth=8,tol=1e-11,atol=1e-11"
            : $"meth={method},dt={step / times:R},nout={Math.Round(options.Every / step * times)}";
        double ErrorWith(string further) =>
            trial.Theirs(further) is { } theirs ? Error(trial.Ours(further), theirs) : double.NaN;

        int times = isAdaptive ? 1024 : 32;
        double finer = ErrorWith(Finer(times));
        if (finer <= Agreed)
        {
            string change = tightens ? "XPP's tolerance is tight" : $"the step is {times} times finer";
            return $"agrees, to {finer:0e0} once {change} ({error:0e0} before)";
        }

        if (finer < error / 8 && !tightens)
        {
            return $"differs by XPP's step: {error:0e0}, and {finer:0e0} with one {times} times finer";
        }

        double exponent = trial.LargestExponent();
        if (exponent * span > 5 && ErrorWith($"{Finer(1)},trans=0,total={5 / exponent:R}") is <= Agreed and var brief)
        {
            return $"agrees, to {brief:0e0} over five Lyapunov times ({5 / exponent:G3})";
        }

        return $"differs unexplained: {error:0e0}, and {finer:0e0} with finer steps";
    }

    /// <summary>
    /// Welch's t of each column's mean and deviation over some runs. Above 5 it is no chance, even among hundreds.
    /// </summary>
    private static string ByStatistics(XppTrial trial)
    {
        static double Variance(double[] values)
        {
            double mean = values.Average();
            return values.Sum(value => (value - mean) * (value - mean)) / Math.Max(values.Length - 1, 1);
        }

        static double[] Moments(double[][] columns) =>
            [.. columns.Skip(1).SelectMany(column => new[] { column.Average(), Math.Sqrt(Variance(column)) })];
        double[][] ours = [.. Enumerable.Range(1, NoisyRuns).Select(seed => Moments(trial.Ours("", seed)))];
        double[][] theirs =
        [
            .. Enumerable.Range(1, NoisyRuns).Select(seed => Moments(trial.Theirs($"seed={7919 * seed}")!)),
        ];
        double Welch(int n)
        {
            (double[] a, double[] b) = (Array.ConvertAll(ours, run => run[n]), Array.ConvertAll(theirs, run => run[n]));

            double variance = (Variance(a) + Variance(b)) / NoisyRuns;
            return Math.Abs(a.Average() - b.Average()) / (Math.Sqrt(variance) + 1e-6 * Math.Abs(a.Average()) + 1e-12);
        }

        double largest = Enumerable.Range(0, ours[0].Length).Max(Welch);
        string verdict = largest <= 5 ? "agrees, by statistics" : "differs unexplained: in its statistics";
        return $"{verdict} (t up to {largest:F1})";
    }

    /// <summary>
    /// The largest difference, less the rounding of XPP's single precision. Most of XPP's times must be ours too.
    /// </summary>
    private static double Error(double[][] ours, double[][] theirs)
    {
        int NearestTo(double time)
        {
            int found = Array.BinarySearch(ours[0], time - 1e-6 * ours[0][^1]);
            return Math.Min(found >= 0 ? found : ~found, ours[0].Length - 1);
        }

        (int Ours, int Theirs)[] pairs =
        [
            .. theirs[0]
                .Select((time, row) => (Ours: NearestTo(time), Theirs: row))
                .Where(pair => Math.Abs(ours[0][pair.Ours] - theirs[0][pair.Theirs]) <= 1e-6 * ours[0][^1]),
        ];
        if (pairs.Length < 0.9 * theirs[0].Length)
        {
            return double.PositiveInfinity;
        }

        double ErrorOf(double[] one, double[] other)
        {
            double range = Math.Max(Math.Max(one.Max() - one.Min(), other.Max() - other.Min()), 1e-9);
            return pairs.Max(pair =>
                    Math.Max(Math.Abs(one[pair.Ours] - other[pair.Theirs]) - 1.2e-7 * Math.Abs(other[pair.Theirs]), 0)
                ) / range;
        }

        return ours.Zip(theirs, ErrorOf).Skip(1).Aggregate(Math.Max);
    }
}
