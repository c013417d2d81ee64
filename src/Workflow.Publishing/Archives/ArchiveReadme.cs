using System.Globalization;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Publishing.Archives;

/// <summary>The page that someone who has downloaded an archive reads first.</summary>
internal static class ArchiveReadme
{
    public static string RunCommand(string pipeline, IEnumerable<string> overrides) => $"workflow run {Quoted(pipeline)}{string.Concat(overrides.Select(text => $" --set {Quoted(text)}"))}";

    public static string Of(Pipeline pipeline, Contents contents, DateOnly date)
    {
        Credit credit = pipeline.File.Credit;
        bool runsPrograms = pipeline.Stages.Any(stage => stage.Kind.RunsPrograms);
        string?[] paragraphs =
        [
            $"# {pipeline.Title ?? pipeline.Name}",
            string.Join(", ", credit.Authors.Select(author => author.Name)),
            credit.Description?.Trim(),
            credit.Doi is null ? null : $"DOI: https://doi.org/{credit.Doi}",
            credit.License is null ? null : $"Licence: {credit.License}",
            $"Archived on {date.ToString("O", CultureInfo.InvariantCulture)} by workflow {contents.Version}. Every random number follows from the seed {contents.Seed}, the point and the trial.",
            $"Open `{Contents.Results}{pipeline.Name}/{RunOptions.ReportName}` for the claims, figures and equations. The tables beside it are Parquet files.",
            "To check the sums, compute everything again and compare, give the zip to the .NET tool workflow:",
            $"    workflow verify ARCHIVE.zip --rerun{(runsPrograms ? " --allow-commands" : "")}",
            runsPrograms ? $"This runs programs that `{contents.Pipeline}` names, with your rights. Read it first. What those programs need must be installed." : null,
            "Or, in the unpacked folder:",
            $"    sha256sum --check {Contents.Sums}\n    {RunCommand(contents.Pipeline, contents.Overrides)}",
            contents.LeftOut.Count == 0 ? null : $"These tables were left out for their size. A run makes them again, and `{Contents.Name}` has their hashes.",
            string.Join('\n', contents.LeftOut.Select(file => $"- `{file.Path}`, {file.Length} bytes")),
        ];
        return string.Join("\n\n", paragraphs.Where(paragraph => !string.IsNullOrEmpty(paragraph))) + "\n";
    }

    private static string Quoted(string word) => word.All(letter => char.IsLetterOrDigit(letter) || "=./_-+".Contains(letter, StringComparison.Ordinal)) ? word : Programs.QuoteForShell(word);
}
