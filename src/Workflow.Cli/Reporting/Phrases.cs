using System.Globalization;
using Workflow.Engine.Execution;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Cli.Reporting;

internal static class Phrases
{
    public static string Duration(TimeSpan time) => time.TotalSeconds switch
    {
        < 60 and var seconds => string.Create(CultureInfo.InvariantCulture, $"{seconds:F1} s"),
        < 3600 => $"{time.Minutes} min {time.Seconds} s",
        _ => $"{(int)time.TotalHours} h {time.Minutes} min",
    };

    public static string Size(long bytes)
    {
        int power = (int)Math.Clamp(Math.Log10(bytes) / 3, 0, 4);
        return $"{Numbers.Format(bytes / Math.Pow(1000, power), 3)} {(power == 0 ? "" : "kMGT"[power - 1])}B";
    }

    /// <summary>How a stage ended, or null if there is nothing to tell.</summary>
    public static string? Ending(StageReport stage)
    {
        string cached = stage.Cached == 0 ? "" : $", {stage.Cached} cached";
        return stage.Status switch
        {
            Status.Pending => $"{stage.Name}: would compute {Wording.Count(stage.Computed, "point")}{cached} ({stage.Reason})",
            Status.Failed => $"{stage.Name}: {Wording.Count(stage.Failures.Count, "point")} failed, {stage.Computed} computed{cached}",
            Status.Done when stage.Computed > 0 => $"{stage.Name}: computed {Wording.Count(stage.Computed, "point")}{cached}{(stage.Work == TimeSpan.Zero ? "" : $", {Duration(stage.Work)} of work")} ({stage.Reason})",
            _ => null,
        };
    }
}
