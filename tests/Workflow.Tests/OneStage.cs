using System.Text.Json;

namespace Workflow.Tests;

/// <summary>Studies with a single stage s, for tests about a model.</summary>
internal static class OneStage
{
    public static string Text(string model, string settings, string kind = "simulate")
    {
        string final = kind == "simulate" ? "final: true, " : "";
        return $"stages:\n  s: {{kind: {kind}, {final}{settings}, model: {{{model.ReplaceLineEndings("\n    ")}}} }}\n";
    }

    /// <summary>It must run without a warning.</summary>
    public static Study Run(string model, string settings, string kind = "simulate") =>
        Strictly(Text(model, settings, kind));

    public static Study Strictly(string pipeline)
    {
        var study = new Study(pipeline);
        study.Run("--strict").Succeeded();
        return study;
    }

    public static double[] Final(string model, string settings, string column)
    {
        using Study study = Run(model, settings);
        return study.Column("s.final", column);
    }

    public static double[] Firings(string model, string settings)
    {
        using Study study = Run(model, settings);
        return study.Column("s.e", "t");
    }

    public static string[] Warnings(string pipeline)
    {
        using var study = new Study(pipeline);
        return study.Run().Succeeded().Warnings();
    }

    /// <summary>From <c>--json</c>.</summary>
    public static string[] Warnings(this Ending ending) =>
        [
            .. JsonElement
                .Parse(ending.Output)
                .GetProperty("stages")
                .EnumerateArray()
                .SelectMany(stage => stage.GetProperty("messages").EnumerateArray())
                .Where(message => message.GetProperty("kind").GetString() == "warning")
                .Select(message => message.GetProperty("text").GetString()!),
        ];
}
