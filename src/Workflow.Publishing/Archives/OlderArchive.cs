using Workflow.Engine.Planning;
using Workflow.Stages;
using Workflow.Stages.Figures;

namespace Workflow.Publishing.Archives;

/// <summary>Tells the differences that another version of the tool accounts for from those that it does not.</summary>
internal static class OlderArchive
{
    public static Finding[] Explain(Finding[] findings, Pipeline pipeline, string version)
    {
        Dictionary<string, Stage> makers = [];
        foreach (Stage stage in pipeline.Stages)
        {
            foreach (string name in stage.FileNames)
            {
                makers[name] = stage;
            }
        }

        Stage? MakerOf(Finding finding) => makers.GetValueOrDefault(Path.GetFileName(finding.Path));
        HashSet<Stage?> withOtherTables =
        [
            .. findings.Where(finding => !finding.IsGood && IsTable(finding)).Select(MakerOf),
        ];
        Finding Explained(Finding finding)
        {
            bool differs = !finding.IsGood && finding.Text.StartsWith("differs", StringComparison.Ordinal);
            return differs && MakerOf(finding) is { } stage
                ? Explain(finding, stage, version, withOtherTables)
                : finding;
        }

        return Array.ConvertAll(findings, Explained);
    }

    private static Finding Explain(Finding finding, Stage stage, string version, HashSet<Stage?> withOtherTables)
    {
        const string Redrawn = "drawn differently by this version";
        string corrections = string.Join("; ", Corrections.Since(version, stage));
        if (!IsTable(finding) && !stage.WithUpstream().Any(withOtherTables.Contains))
        {
            if (stage.Inputs.All(input => input.Stage.Published.Contains(input.Output)))
            {
                return new Finding(finding.Path, IsGood: true, $"{Redrawn}, from the same tables");
            }

            if (corrections.Length == 0)
            {
                return new Finding(
                    finding.Path,
                    IsGood: true,
                    $"{Redrawn}; its tables are not in the archive, but no correction touches them"
                );
            }

            // The figures themselves have changed since, so other bytes are no sign of other numbers.
            HashSet<Stage> makers = [.. stage.WithUpstream()];
            if (
                stage.Kind is PlotStage
                && !withOtherTables.Any(other => other?.WithUpstream().Any(makers.Contains) == true)
            )
            {
                return new Finding(
                    finding.Path,
                    IsGood: true,
                    $"{Redrawn}; its tables are not in the archive, and no table from the same stages differs. "
                        + $"Compare it by eye, since a correction may touch it ({corrections})"
                );
            }
        }

        string text =
            corrections.Length == 0
                ? $"{finding.Text}. No correction since {version} accounts for it"
                : $"corrected since {version} ({corrections}); it {finding.Text}";
        return finding with { Text = text };
    }

    private static bool IsTable(Finding finding) => Path.GetExtension(finding.Path) == ".parquet";
}
