using System.Globalization;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Publishing.Archives;

/// <summary>The page that someone who has downloaded an archive reads first.</summary>
internal static class ArchiveReadme
{
    public static string RunCommand(string pipeline, IEnumerable<string> overrides)
    {
        string flags = string.Concat(overrides.Select(text => $" --set {Quoted(text)}"));
        return $"workflow run {Quoted(pipeline)}{flags}";
    }

    public static string Of(Pipeline pipeline, ArchiveManifest manifest, DateOnly date)
    {
        string day = date.ToString("O", CultureInfo.InvariantCulture);
        string report = $"{ArchiveManifest.Results}{pipeline.Name}/{RunOptions.ReportName}";
        List<string?> paragraphs = [$"# {pipeline.Title ?? pipeline.Name}", .. Credits(pipeline.File.Credit)];
        paragraphs.Add(
            $"Archived on {day} by workflow {manifest.Version}. "
                + $"Every random number follows from the seed {manifest.Seed}, the point and the trial."
        );
        paragraphs.Add(
            $"Open `{report}` for the claims, figures and equations. The tables beside it are Parquet files."
        );
        paragraphs.AddRange(HowToVerify(pipeline, manifest));
        if (manifest.LeftOut.Count > 0)
        {
            paragraphs.Add(
                "These tables were left out for their size. "
                    + $"A run makes them again, and `{ArchiveManifest.Name}` has their hashes."
            );
            paragraphs.Add(string.Join('\n', manifest.LeftOut.Select(file => $"- `{file.Path}`, {file.Length} bytes")));
        }

        return string.Join("\n\n", paragraphs.Where(paragraph => !string.IsNullOrEmpty(paragraph))) + "\n";
    }

    private static IEnumerable<string?> Credits(Credit credit)
    {
        yield return string.Join(", ", credit.Authors.Select(author => author.Name));
        yield return credit.Description?.Trim();
        if (credit.Doi is not null)
        {
            yield return $"DOI: https://doi.org/{credit.Doi}";
        }

        if (credit.License is not null)
        {
            yield return $"Licence: {credit.License}";
        }
    }

    private static IEnumerable<string> HowToVerify(Pipeline pipeline, ArchiveManifest manifest)
    {
        yield return "To check the sums, compute everything again and compare, give the zip to the .NET tool workflow:";
        if (pipeline.Stages.Any(stage => stage.Kind.RunsPrograms))
        {
            yield return "    workflow verify ARCHIVE.zip --rerun --allow-commands";
            yield return $"This runs programs that `{manifest.Pipeline}` names, with your rights. Read it first. "
                + "What those programs need must be installed.";
        }
        else
        {
            yield return "    workflow verify ARCHIVE.zip --rerun";
        }

        string run = RunCommand(manifest.Pipeline, manifest.Overrides);
        yield return "Or, in the unpacked folder:";
        yield return $"    sha256sum --check {ArchiveManifest.Sums}\n    {run}";
    }

    private static string Quoted(string word) => word.All(IsSafeInShell) ? word : Programs.QuoteForShell(word);

    private static bool IsSafeInShell(char letter) =>
        char.IsLetterOrDigit(letter) || "=./_-+".Contains(letter, StringComparison.Ordinal);
}
