using Workflow.Engine.Execution;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Reporting;

/// <summary>The close of a run: what went wrong, what the claims say, and where the results are.</summary>
internal static class Summary
{
    private const int MostPointsShown = 5;
    private const int MostNamesShown = 12;

    private static readonly TimeSpan LongWork = TimeSpan.FromSeconds(10);

    public static void Write(TextWriter messages, RunReport report, bool dryRun, TimeSpan time)
    {
        foreach (StageReport stage in report.Stages)
        {
            WriteStage(messages, stage);
        }

        foreach (string note in report.Notes)
        {
            messages.WriteLine($"note: {note}.");
        }

        foreach (string error in report.Errors)
        {
            messages.WriteLine($"error: {error}.");
        }

        string[] skipped =
        [
            .. report.Stages.Where(stage => stage.Status == Status.Skipped).Select(stage => stage.Name),
        ];
        if (skipped.Length > 0)
        {
            messages.WriteLine($"Not finished: {Some(skipped)}.");
        }

        if (report.Removed.Count > 0)
        {
            string[] removed = [.. report.Removed.Order(StringComparer.Ordinal)];
            messages.WriteLine($"Removed from the results, since they are no longer current: {Some(removed)}.");
        }

        WriteCostliest(messages, report);
        messages.WriteLine(Totals(report, dryRun, time));
        WriteResults(messages, report);
    }

    private static void WriteStage(TextWriter messages, StageReport stage)
    {
        IEnumerable<(SweepPoint, string)> Remarks(Severity severity) =>
            stage
                .Remarks.Where(entry => entry.Remark.Severity == severity)
                .Select(entry => (entry.Point, entry.Remark.Text));
        WriteSome(messages, $"note: {stage.Name}", [.. Remarks(Severity.Notice)], MostPointsShown);
        WriteSome(
            messages,
            $"warning: {stage.Name}",
            [.. Remarks(Severity.Warning)],
            MostPointsShown,
            addsPeriod: false
        );
        WriteSome(messages, $"error: {stage.Name}", stage.Failures, MostPointsShown);
        WriteSome(
            messages,
            stage.Name,
            [.. Remarks(Severity.Failure), .. Remarks(Severity.Summary)],
            int.MaxValue,
            addsPeriod: false
        );
    }

    private static void WriteCostliest(TextWriter messages, RunReport report)
    {
        var work = TimeSpan.FromTicks(report.Stages.Sum(stage => stage.Work.Ticks));
        if (work >= LongWork && report.Stages.Count > 1)
        {
            IEnumerable<string> costliest = report
                .Stages.Where(stage => stage.Work > work / 100)
                .OrderByDescending(stage => stage.Work)
                .Take(3)
                .Select(stage =>
                    $"{stage.Name} {Phrases.Duration(stage.Work)} ({(int)Math.Round(100 * (stage.Work / work))}%)"
                );
            messages.WriteLine($"Most work went into: {string.Join(", ", costliest)}.");
        }
    }

    private static string Totals(RunReport report, bool dryRun, TimeSpan time)
    {
        string computed = Wording.Count(report.Stages.Sum(stage => stage.Computed), "point");
        int cached = report.Stages.Sum(stage => stage.Cached);
        if (dryRun)
        {
            return $"Dry run: up to {computed} to compute, {cached} cached.";
        }

        int failures = report.Stages.Sum(stage => stage.Failures.Count);
        string failed = failures == 0 ? "" : $", {failures} failed";
        string outcome = report switch
        {
            { Interrupted: true } => "Interrupted",
            { Succeeded: true } => "Done",
            _ => "Failed",
        };
        return $"{outcome} after {Phrases.Duration(time)}: {computed} computed, {cached} cached{failed}.";
    }

    private static void WriteResults(TextWriter messages, RunReport report)
    {
        string[] extensions =
        [
            .. report.Stages.SelectMany(stage => stage.Files).Select(file => Path.GetExtension(file)),
        ];
        if (extensions.Length == 0)
        {
            return;
        }

        string tables = Wording.Count(extensions.Count(extension => extension == ".parquet"), "table");
        string figures = Wording.Count(extensions.Count(extension => extension == ".svg"), "figure");
        string folder = report.ResultsFolder + Path.DirectorySeparatorChar;
        string next = report.Interrupted ? "" : $" Open {RunOptions.ReportName} there.";
        messages.WriteLine($"Results are in {folder} ({tables}, {figures}).{next}");
    }

    /// <summary>A line for each text, with the first of the points that share it.</summary>
    private static void WriteSome(
        TextWriter messages,
        string head,
        IReadOnlyList<(SweepPoint Point, string Text)> entries,
        int most,
        bool addsPeriod = true
    )
    {
        IGrouping<string, SweepPoint>[] texts = [.. entries.GroupBy(entry => entry.Text, entry => entry.Point)];
        foreach (IGrouping<string, SweepPoint> points in texts.Take(most))
        {
            string others = points.Count() == 1 ? "" : $" and {Wording.Count(points.Count() - 1, "more point")}";
            string where = points.First().Names.Count == 0 ? "" : $" at {points.First()}{others}";
            string text = addsPeriod ? $"{points.Key.TrimEnd('.')}." : points.Key;
            messages.WriteLine($"{head}{where}: {text}");
        }

        if (texts.Length > most)
        {
            messages.WriteLine($"{head}: and {texts.Length - most} more. --json lists them all.");
        }
    }

    private static string Some(string[] names)
    {
        string shown = string.Join(", ", names.Take(MostNamesShown));
        return names.Length > MostNamesShown ? $"{shown}, and {names.Length - MostNamesShown} more" : shown;
    }
}
