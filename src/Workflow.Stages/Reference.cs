using Workflow.Engine.Cluster;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Stages.Models;

namespace Workflow.Stages;

/// <summary>The help texts and the reference page, made from the declarations of the settings.</summary>
public static class Reference
{
    private const int LineLength = 100;

    /// <summary>What <c>workflow describe</c> prints: the kinds and the shipped models, a line each.</summary>
    public static string Overview(IReadOnlyList<StageKind> kinds) =>
        Lines([
            "Stage kinds:",
            .. kinds.Select(kind => Hanging(kind.Name, kind.Summary.Split(". ")[0].TrimEnd('.'))),
            "",
            "Shipped models:",
            .. ModelFile.ShippedNames.Select(name => Hanging(name, TitleOf(name))),
            "",
            "'workflow describe NAME' explains one.",
        ]);

    /// <summary>What <c>workflow describe KIND</c> prints.</summary>
    public static string Explain(StageKind kind) =>
        Lines([
            Hanging(kind.Name, kind.Summary),
            Hanging("writes", kind.Result),
            "",
            "Settings:",
            .. Flatten(
                    [.. kind.Settings, Common.Like, Common.Keep, Common.Cluster, Common.Accept],
                    "",
                    [Common.Accept.Shape]
                )
                .Select(entry => Hanging(entry.Path, $"{entry.Setting.Summary} ({Form(entry.Setting)})")),
        ]);

    /// <summary>The page docs/reference.md.</summary>
    public static string Page(IReadOnlyList<StageKind> kinds) =>
        Lines([
            "# Reference",
            "",
            "Every key of a pipeline, a model, a profile and each stage kind. "
                + "`workflow describe --markdown` prints this page from the declarations that",
            "also check a pipeline. A table has the columns of its points and units first, then those listed here.",
            .. Section("Pipeline", PipelineFile.Settings, []),
            .. Section("Every stage", Common.ToEveryKind, []),
            .. Section("Sweep", [Common.Sweep, Common.Trials], []),
            .. Section("Model", ModelFile.ModelShape.Settings, []),
            .. Section("Cluster profile", Profile.Settings, []),
            .. kinds.SelectMany(kind =>
                Section(
                    $"`{kind.Name}`",
                    kind.Settings,
                    [Common.Sweep.Shape, ModelFile.ModelShape, ModelFile.EventsShape],
                    kind.Summary,
                    "",
                    $"Writes: {kind.Result}",
                    ""
                )
            ),
        ]);

    private static IEnumerable<string> Section(
        string title,
        IReadOnlyList<Setting> settings,
        Shape[] elsewhere,
        params string[] text
    ) =>
        [
            "",
            $"## {title}",
            "",
            .. text,
            "| Key | Value | Meaning |",
            "|---|---|---|",
            .. Flatten(settings, "", elsewhere)
                .Select(entry => $"| `{entry.Path}` | {Form(entry.Setting)} | {entry.Setting.Summary} |"),
        ];

    /// <summary>Settings and those within them. One that also stands further out is listed there only.</summary>
    private static IEnumerable<(string Path, Setting Setting)> Flatten(
        IReadOnlyList<Setting> settings,
        string prefix,
        Shape[] elsewhere
    )
    {
        IEnumerable<(string, Setting)> Within(Shape shape, string path) =>
            shape switch
            {
                _ when elsewhere.Contains(shape) => [],
                GroupShape group => Flatten([.. group.Settings.Except(settings)], path, elsewhere),
                MapShape map => Within(map.Value, $"{path}NAME."),
                _ => shape.Parts.SelectMany(part => Within(part, path)),
            };
        return settings.SelectMany(setting =>
            Within(setting.Shape, $"{prefix}{setting.Name}.").Prepend((prefix + setting.Name, setting))
        );
    }

    private static string Form(Setting setting) =>
        setting switch
        {
            { Required: true } => $"{setting.Shape.Description}; required",
            { Default: { } value } => $"{setting.Shape.Description}; default {value}",
            _ => setting.Shape.Description,
        };

    private static string TitleOf(string model)
    {
        const string Key = "title:";
        string[] lines = ModelFile.Shipped(model)!.Text.Split('\n');
        return lines.First(line => line.StartsWith(Key, StringComparison.Ordinal))[Key.Length..].Trim();
    }

    /// <summary>A head, and beside it a text that is wrapped with a hanging indent.</summary>
    private static string Hanging(string head, string text)
    {
        const int Indent = 22;
        List<string> lines = [$"  {head}".PadRight(Indent - 1)];
        foreach (string word in text.Replace('`', '\'').Split(' '))
        {
            if (lines[^1].Length + word.Length >= LineLength)
            {
                lines.Add(new string(' ', Indent - 1));
            }

            lines[^1] += $" {word}";
        }

        return string.Join('\n', lines);
    }

    private static string Lines(IEnumerable<string> lines) => string.Join('\n', lines) + "\n";
}
