using System.Globalization;
using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Numerics;

namespace Workflow.Publishing.Archives;

/// <summary>Describes an archive as an RO-Crate 1.1, after the Workflow Run Crate profile 0.5.</summary>
internal sealed class Crate(Pipeline pipeline, DateOnly date)
{
    public const string Name = "ro-crate-metadata.json";

    private const string WorkflowCrate = "https://w3id.org/workflowhub/workflow-ro-crate/1.0";
    private const string Language = "#workflow";
    private const string Run = "#run";

    private static readonly (string Id, string Name, string Version)[] Profiles =
    [
        ("https://w3id.org/ro/wfrun/process/0.5", "Process Run Crate", "0.5"),
        ("https://w3id.org/ro/wfrun/workflow/0.5", "Workflow Run Crate", "0.5"),
        (WorkflowCrate, "Workflow RO-Crate", "1.0"),
    ];

    private static readonly Dictionary<string, string> MediaTypes = new()
    {
        [".parquet"] = "application/vnd.apache.parquet",
        [".svg"] = "image/svg+xml",
        [".png"] = "image/png",
        [".pdf"] = "application/pdf",
        [".html"] = "text/html",
        [".md"] = "text/markdown",
        [".json"] = "application/json",
        [".yaml"] = "application/yaml",
        [".yml"] = "application/yaml",
        [".csv"] = "text/csv",
        [".tsv"] = "text/tab-separated-values",
        [".txt"] = "text/plain",
    };

    private readonly OrderedDictionary<string, JsonObject> graph = [];
    private readonly string title = pipeline.Title ?? pipeline.Name;
    private readonly string day = date.ToString("O", CultureInfo.InvariantCulture);

    /// <param name="notes">The files that are about the archive.</param>
    public string Describe(Member main, IReadOnlyList<Member> inputs, IReadOnlyList<Member> results, IReadOnlyList<Member> notes)
    {
        Credit credit = pipeline.File.Credit;
        Add(Name, "CreativeWork", ("about", Link("./")), ("conformsTo", Links(["https://w3id.org/ro/crate/1.1", WorkflowCrate])));
        JsonObject root = Add("./", "Dataset", ("name", title), ("description", credit.Description?.Trim() ?? $"{title.TrimEnd('.')}: a pipeline, all that it reads, and its results."), ("datePublished", day));
        string[] authors = [.. credit.Authors.Select(Person)];
        Parameters parameters = pipeline.File.Parameters;
        (string Slot, string Value)[] settings = [.. parameters.Names.Select(name => Setting(name, "Float", Numbers.Format(parameters[name]))), Setting("seed", "Integer", pipeline.File.Seed)];

        JsonObject workflow = graph[FileEntity(main)];
        Set(
            workflow,
            ("@type", new JsonArray("File", "SoftwareSourceCode", "ComputationalWorkflow")),
            ("name", title),
            ("programmingLanguage", Link(Language)),
            ("runtimePlatform", $"workflow {Contents.ThisVersion}"),
            ("author", Links(authors)),
            ("input", Links(settings.Select(setting => setting.Slot))),
            ("output", Links(results.Select(Output))));
        Add(Language, "ComputerLanguage", ("name", "workflow"), ("description", "Pipelines in YAML for the .NET tool workflow"), ("version", Contents.ThisVersion));
        Add(
            Run,
            "CreateAction",
            ("name", $"Run of {Path.GetFileName(main.Path)}"),
            ("description", ArchiveReadme.RunCommand(main.Path, pipeline.Overrides)),
            ("instrument", Link(IdOf(main.Path))),
            ("actionStatus", Link("http://schema.org/CompletedActionStatus")),
            ("endTime", day),
            ("agent", Links(authors)),
            ("object", Links(settings.Select(setting => setting.Value).Concat(inputs.Select(FileEntity)))),
            ("result", Links(results.Select(file => IdOf(file.Path)))));

        notes.ToList().ForEach(note => graph[FileEntity(note)]["about"] = Link("./"));
        Add(Contents.Sums, "File", ("name", Contents.Sums), ("description", "The SHA-256 of every other file"), ("encodingFormat", "text/plain"), ("about", Link("./")));
        Array.ForEach(Profiles, profile => Add(profile.Id, "CreativeWork", ("name", profile.Name), ("version", profile.Version)));
        Set(
            root,
            ("conformsTo", Links(Profiles.Select(profile => profile.Id))),
            ("author", Links(authors)),
            ("license", License(credit.License)),
            ("identifier", credit.Doi is null ? null : $"https://doi.org/{credit.Doi}"),
            ("mainEntity", Link(IdOf(main.Path))),
            ("mentions", Link(Run)),
            ("hasPart", Links(inputs.Prepend(main).Concat(results).Concat(notes).Select(file => IdOf(file.Path)).Append(Contents.Sums))));
        return new JsonObject
        {
            ["@context"] = new JsonArray("https://w3id.org/ro/crate/1.1/context", "https://w3id.org/ro/terms/workflow-run/context"),
            ["@graph"] = new JsonArray([.. graph.Values]),
        }.ToJsonString(ReadableJson.Options) + "\n";
    }

    private static string IdOf(string path) => string.Join('/', path.Split('/').Select(Uri.EscapeDataString));

    private static JsonObject Link(string id) => new() { ["@id"] = id };

    /// <summary>Null for none.</summary>
    private static JsonArray? Links(IEnumerable<string> ids) => new JsonArray([.. ids.Distinct().Select(Link)]) is { Count: > 0 } links ? links : null;

    private static JsonObject Set(JsonObject entity, params (string Key, JsonNode? Value)[] properties)
    {
        foreach ((string key, JsonNode? value) in properties.Where(property => property.Value is not null))
        {
            entity[key] = value;
        }

        return entity;
    }

    private JsonObject Add(string id, string type, params (string Key, JsonNode? Value)[] properties) => graph[id] = Set(Link(id), [("@type", type), .. properties]);

    private string FileEntity(Member file)
    {
        string type = MediaTypes.GetValueOrDefault(Path.GetExtension(file.Path).ToLowerInvariant(), "application/octet-stream");
        Add(IdOf(file.Path), "File", ("name", Path.GetFileName(file.Path)), ("encodingFormat", type), ("contentSize", $"{file.Length}"), ("sha256", file.Sha256));
        return IdOf(file.Path);
    }

    private string Output(Member file)
    {
        string slot = $"#output/{IdOf(Path.GetFileName(file.Path))}";
        Add(slot, "FormalParameter", ("name", Path.GetFileName(file.Path)), ("additionalType", "File"));
        graph[FileEntity(file)]["exampleOfWork"] = Link(slot);
        return slot;
    }

    private (string Slot, string Value) Setting(string name, string type, string value)
    {
        string slot = $"#{type.ToLowerInvariant()}/{IdOf(name)}";
        string id = $"#{type.ToLowerInvariant()}/{IdOf(name)}/value";
        Add(slot, "FormalParameter", ("name", name), ("additionalType", type));
        Add(id, "PropertyValue", ("name", name), ("value", value), ("exampleOfWork", Link(slot)));
        return (slot, id);
    }

    private string Person(Author author, int number)
    {
        string id = author.Orcid is null ? $"#author/{number + 1}" : $"https://orcid.org/{author.Orcid}";
        string place = $"#organization/{IdOf(author.Affiliation ?? "")}";
        Add(id, "Person", ("name", author.Name), ("affiliation", author.Affiliation is null ? null : Link(place)));
        if (author.Affiliation is not null)
        {
            Add(place, "Organization", ("name", author.Affiliation));
        }

        return id;
    }

    /// <summary>A single word is taken for an SPDX identifier. The profile wants a licence even where there is none.</summary>
    private JsonNode License(string? license)
    {
        if (license is null || license.Contains(' ', StringComparison.Ordinal))
        {
            return license ?? "No licence was stated";
        }

        string id = license.Contains("://", StringComparison.Ordinal) ? license : $"https://spdx.org/licenses/{IdOf(license)}";
        Add(id, "CreativeWork", ("name", license));
        return Link(id);
    }
}
