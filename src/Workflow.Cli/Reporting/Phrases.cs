using System.Globalization;
using Workflow.Engine.Execution;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Cli.Reporting;

internal static class Phrases
{
    private static readonly string[] SizeUnits = ["B", "kB", "MB", "GB", "TB"];

    public static string Duration(TimeSpan time) =>
        time.TotalSeconds switch
        {
            < 60 and var seconds => string.Create(CultureInfo.InvariantCulture, $"{seconds:F1} s"),
            < 3600 => $"{time.Minutes} min {time.Seconds} s",
            _ => $"{(int)time.TotalHours} h {time.Minutes} min",
        };

    public static string Size(long bytes)
    {
        int power = (int)Math.Clamp(Math.Log10(bytes) / 3, 0, SizeUnits.Length - 1);
        return $"{Numbers.Format(bytes / Math.Pow(1000, power), 3)} {SizeUnits[power]}";
    }

    /// <summary>How a stage ended, or null if there is nothing to tell.</summary>
    public static string? Ending(StageReport stage)
    {
        string cached = stage.Cached == 0 ? "" : $", {stage.Cached} cached";
        string computed = Wording.Count(stage.Computed, "point");
        string failed = Wording.Count(stage.Failures.Count, "point");
        string work = stage.Work == TimeSpan.Zero ? "" : $", {Duration(stage.Work)} of work";
        return stage.Status switch
        {
            Status.Pending => $"{stage.Name}: would compute {computed}{cached} ({stage.Reason})",
            Status.Failed => $"{stage.Name}: {failed} failed, {stage.Computed} computed{cached}",
            Status.Done when stage.Computed > 0 => $"{stage.Name}: computed {computed}{cached}{work} ({stage.Reason})",
            _ => null,
        };
    }
}
