using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>Reads a pipeline and finds every mistake in it that can be seen without running.</summary>
public sealed class Planner(IEnumerable<StageKind> kinds)
{
    /// <summary>Null if there is a mistake.</summary>
    /// <exception cref="IOException">If the file cannot be read.</exception>
    public Pipeline? Plan(string path, IReadOnlyList<string> overrides, Mistakes mistakes) =>
        Plan(path, new PlanOptions { Overrides = overrides }, mistakes);

    /// <inheritdoc cref="Plan(string, IReadOnlyList{string}, Mistakes)"/>
    public Pipeline? Plan(string path, PlanOptions options, Mistakes mistakes)
    {
        var sources = new Sources(options);
        if (sources.Parse(path, mistakes) is not { } root)
        {
            return null;
        }

        var file = new PipelineFile(root, path, options, sources, mistakes);
        List<Stage> stages = new StagePlanner([.. kinds], file, mistakes).PlanAll();
        CheckFileNames(stages, mistakes);
        foreach (Mistake warning in stages.SelectMany(stage => stage.Warnings.Open))
        {
            mistakes.AddDoubt(warning.Place, warning.Message, warning.Remedy);
        }

        if (mistakes.Reports > 0)
        {
            return null;
        }

        IEnumerable<Mistake> warnings = mistakes.Doubts.Select(warning =>
            warning with
            {
                Message = $"warning: {warning.Message}",
            }
        );
        return new Pipeline(Pipeline.NameOf(path), file.Title, stages)
        {
            Path = path,
            File = file,
            Doubts = [.. warnings.Select(warning => warning.ToString())],
        };
    }

    /// <summary>Reports a name that cannot become a file name, and gives false for it.</summary>
    public static bool CheckName(Scalar name, string what, Mistakes mistakes)
    {
        bool valid =
            name.Text.Length is >= 1 and <= 60
            && !name.Text.StartsWith('-')
            && name.Text.All(c => char.IsLetterOrDigit(c) || c is '-' or '_');
        if (!valid)
        {
            mistakes.Add(
                name.Place,
                $"'{name}' cannot be the name of {what}",
                "It becomes a file name: use up to 60 letters, digits, '-' and '_'."
            );
        }

        return valid;
    }

    /// <summary>A program's own files keep their names in the results, where others may have them.</summary>
    private static void CheckFileNames(List<Stage> stages, Mistakes mistakes)
    {
        if (!stages.Any(stage => stage.Published.Any(output => output.IsFile)))
        {
            return;
        }

        IEnumerable<string> all = stages.SelectMany(stage => stage.FileNames).Append("index.html");
        HashSet<string> twice = new(
            all.CountBy(name => name, StringComparer.OrdinalIgnoreCase)
                .Where(uses => uses.Value > 1)
                .Select(uses => uses.Key),
            StringComparer.OrdinalIgnoreCase
        );
        foreach (Stage stage in stages)
        {
            foreach (
                Output output in stage.Published.Where(output =>
                    output.IsFile && stage.FileNamesOf(output).Any(twice.Contains)
                )
            )
            {
                mistakes.Add(
                    stage.Settings.Mapping.Find("outputs")!.Key.Place,
                    $"another file in the results is named like this stage's {output.Name}",
                    "Have the program write it under another name."
                );
            }
        }
    }
}
