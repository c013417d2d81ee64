using System.Text.RegularExpressions;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>An author of a study.</summary>
/// <param name="Orcid">The bare identifier.</param>
public sealed record Author(string Name, string? Orcid, string? Affiliation);

/// <summary>What a pipeline says of its publication, for the report and the archive. None of it is in a key.</summary>
/// <param name="Doi">The bare identifier.</param>
public sealed partial record Credit(string? Description, IReadOnlyList<Author> Authors, string? License, string? Doi)
{
    private static readonly Setting NameSetting = new("name", Shape.Text, "As it should be cited.") { Required = true };
    private static readonly Setting OrcidSetting = new("orcid", Shape.Text, "The author's ORCID iD.");
    private static readonly Setting AffiliationSetting = new("affiliation", Shape.Text, "The author's institution.");
    private static readonly Setting DescriptionSetting = new(
        "description",
        Shape.Text,
        "A few sentences for the report and the archive."
    );
    private static readonly Setting AuthorsSetting = new(
        "authors",
        Shape.List(
            Shape.Either(
                Shape.Text with
                {
                    Description = "a name",
                },
                Shape.Group(NameSetting, OrcidSetting, AffiliationSetting)
            )
        ),
        "Who made the study."
    );
    private static readonly Setting LicenseSetting = new(
        "license",
        Shape.Text,
        "Of the archive: an SPDX identifier such as `CC-BY-4.0`, an address, or a sentence."
    );
    private static readonly Setting LicenceSetting = new("licence", Shape.Text, "The same as `license`.");
    private static readonly Setting DoiSetting = new("doi", Shape.Text, "The DOI that is reserved for the archive.");

    internal static Setting[] Settings =>
        [DescriptionSetting, AuthorsSetting, LicenseSetting, LicenceSetting, DoiSetting];

    internal static Credit Read(Section file, Mistakes mistakes)
    {
        Author[] authors = [.. file.Items(AuthorsSetting).Select(item => ReadAuthor(item, mistakes))];
        string? license = file.Text(LicenseSetting) ?? file.Text(LicenceSetting);
        string? doi = file.Scalar(DoiSetting) is { } text
            ? Identifier(text, DoiPattern(), "10.1234/abcd", mistakes)
            : null;
        return new Credit(file.Text(DescriptionSetting), authors, license, doi);
    }

    private static Author ReadAuthor(Node item, Mistakes mistakes)
    {
        if (item is not Mapping mapping)
        {
            return new Author($"{item}", Orcid: null, Affiliation: null);
        }

        var author = new Section(mapping);
        string? orcid = author.Scalar(OrcidSetting) is { } text
            ? Identifier(text, OrcidPattern(), "0000-0000-0000-000X", mistakes)
            : null;
        return new Author(author.Text(NameSetting) ?? "", orcid, author.Text(AffiliationSetting));
    }

    /// <summary>The bare identifier, which may have been pasted with its address.</summary>
    private static string Identifier(Scalar text, Regex pattern, string example, Mistakes mistakes)
    {
        Match match = pattern.Match(text.Text.Trim());
        if (!match.Success)
        {
            mistakes.Add(text.Place, $"'{text}' is no such identifier", $"It must look like {example}.");
        }

        return match.Groups[1].Value;
    }

    [GeneratedRegex(@"^(?:(?:https?://)?orcid\.org/)?((?:[0-9]{4}-){3}[0-9]{3}[0-9X])$")]
    private static partial Regex OrcidPattern();

    [GeneratedRegex(@"^(?:(?:https?://)?(?:dx\.)?doi\.org/|doi: ?)?(10\.[0-9.]+/\S+)$", RegexOptions.IgnoreCase)]
    private static partial Regex DoiPattern();
}
