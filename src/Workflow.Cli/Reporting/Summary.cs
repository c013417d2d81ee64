using Workflow.Engine.Execution;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Cli.Reporting;

/// <summary>The close of a run: what went wrong, what the claims say, and where the results are.</summary>
internal static class Summary
{
    private const int MostPointsShown = 5;

    public static void Write(TextWriter messages, RunReport report, bool dryRun, TimeSpan time)
    {
        foreach (StageReport stage in report.Stages)
        {
            IEnumerable<(SweepPoint, string)> Remarks(Severity severity) => stage.Remarks.Where(entry => entry.Remark.Severity == severity).Select(entry => (entry.Point, entry.Remark.Text));
            WriteSome(messages, $"note: {stage.Name}", [.. Remarks(Severity.Notice)], MostPointsShown);
            WriteSome(messages, $"error: {stage.Name}", stage.Failures, MostPointsShown);
            WriteSome(messages, stage.Name, [.. Remarks(Severity.Failure), .. Remarks(Severity.Summary)], int.MaxValue, end: "");
        }

        foreach (string problem in report.Notes.Select(note => $"note: {note}.").Concat(report.Errors.Select(error => $"error: {error}.")))
        {
            messages.WriteLine(problem);
        }

        string[] skipped = [.. report.Stages.Where(stage => stage.Status == Status.Skipped).Select(stage => stage.Name)];
        if (skipped.Length > 0)
        {
            messages.WriteLine($"Not finished: {Some(skipped)}.");
        }

        if (report.Removed.Count > 0)
        {
            messages.WriteLine($"Removed from the results, since they are no longer current: {Some([.. report.Removed.Order(StringComparer.Ordinal)])}.");
        }

        int computed = report.Stages.Sum(s => s.Computed);
        int cached = report.Stages.Sum(s => s.Cached);
        int failed = report.Stages.Sum(s => s.Failures.Count);
        string[] files = [.. report.Stages.SelectMany(stage => stage.Files)];
        int tables = files.Count(file => Path.GetExtension(file) == ".parquet");
        int figures = files.Count(file => Path.GetExtension(file) == ".svg");
        string outcome = report.Interrupted ? "Interrupted" : report.Succeeded ? "Done" : "Failed";
        messages.WriteLine(dryRun
            ? $"Dry run: up to {Wording.Count(computed, "point")} to compute, {cached} cached."
            : $"{outcome} after {Phrases.Duration(time)}: {Wording.Count(computed, "point")} computed, {cached} cached{(failed == 0 ? "" : $", {failed} failed")}.");
        if (files.Length > 0)
        {
            messages.WriteLine($"Results are in {report.ResultsFolder}{Path.DirectorySeparatorChar} ({Wording.Count(tables, "table")}, {Wording.Count(figures, "figure")}).{(report.Interrupted ? "" : $" Open {RunOptions.ReportName} there.")}");
        }
    }

    private static void WriteSome(TextWriter messages, string head, IReadOnlyList<(SweepPoint Point, string Text)> entries, int most, string end = ".")
    {
        IGrouping<string, SweepPoint>[] texts = [.. entries.GroupBy(entry => entry.Text, entry => entry.Point)];
        foreach (IGrouping<string, SweepPoint> points in texts.Take(most))
        {
            string others = points.Count() == 1 ? "" : $" and {Wording.Count(points.Count() - 1, "more point")}";
            messages.WriteLine($"{head}{(points.First().Names.Count == 0 ? "" : $" at {points.First()}{others}")}: {(end.Length == 0 ? points.Key : points.Key.TrimEnd('.'))}{end}");
        }

        if (texts.Length > most)
        {
            messages.WriteLine($"{head}: and {texts.Length - most} more. --json lists them all.");
        }
    }

    private static string Some(string[] names) => string.Join(", ", names.Take(12)) + (names.Length > 12 ? $", and {names.Length - 12} more" : "");
}
