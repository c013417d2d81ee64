using System.Globalization;
using System.Text.Json.Nodes;
using Workflow.Engine;
using Workflow.Engine.Planning;
using Workflow.Numerics;

namespace Workflow.Publishing.Archives;

/// <summary>Describes an archive as an RO-Crate 1.1, after the Workflow Run Crate profile 0.5.</summary>
internal sealed class RoCrate(Pipeline pipeline, DateOnly date)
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

    /// <summary>The text of the metadata file. The entities stand in the order in which they are first added.</summary>
    /// <param name="notes">The files that are about the archive.</param>
    public string Describe(
        ArchivedFile main,
        IReadOnlyList<ArchivedFile> inputs,
        IReadOnlyList<ArchivedFile> results,
        IReadOnlyList<ArchivedFile> notes
    )
    {
        Credit credit = pipeline.File.Credit;
        Add(
            Name,
            "CreativeWork",
            ("about", Link("./")),
            ("conformsTo", Links(["https://w3id.org/ro/crate/1.1", WorkflowCrate]))
        );
        string description = credit.Description?.Trim()
            ?? $"{title.TrimEnd('.')}: a pipeline, all that it reads, and its results.";
        JsonObject root = Add("./", "Dataset", ("name", title), ("description", description), ("datePublished", day));
        string[] authors = [.. credit.Authors.Select(AddPerson)];
        List<(string Slot, string Value)> settings = AddSettings();
        AddWorkflow(main, authors, settings.Select(setting => setting.Slot), results);
        AddRun(main, authors, settings.Select(setting => setting.Value), inputs, results);
        AddNotes(notes);
        foreach ((string id, string name, string version) in Profiles)
        {
            Add(id, "CreativeWork", ("name", name), ("version", version));
        }

        ArchivedFile[] parts = [main, .. inputs, .. results, .. notes];
        Set(
            root,
            ("conformsTo", Links(Profiles.Select(profile => profile.Id))),
            ("author", Links(authors)),
            ("license", License(credit.License)),
            ("identifier", credit.Doi is null ? null : $"https://doi.org/{credit.Doi}"),
            ("mainEntity", Link(IdOf(main.Path))),
            ("mentions", Link(Run)),
            ("hasPart", Links(parts.Select(file => IdOf(file.Path)).Append(ArchiveManifest.Sums)))
        );

        var crate = new JsonObject
        {
            ["@context"] = new JsonArray(
                "https://w3id.org/ro/crate/1.1/context",
                "https://w3id.org/ro/terms/workflow-run/context"
            ),
            ["@graph"] = new JsonArray([.. graph.Values]),
        };
        return crate.ToJsonString(ReadableJson.Options) + "\n";
    }

    private static string IdOf(string path) => string.Join('/', path.Split('/').Select(Uri.EscapeDataString));

    private static JsonObject Link(string id) => new() { ["@id"] = id };

    /// <summary>Null for none.</summary>
    private static JsonArray? Links(IEnumerable<string> ids)
    {
        var links = new JsonArray([.. ids.Distinct().Select(Link)]);
        return links.Count > 0 ? links : null;
    }

    private static JsonObject Set(JsonObject entity, params (string Key, JsonNode? Value)[] properties)
    {
        foreach ((string key, JsonNode? value) in properties.Where(property => property.Value is not null))
        {
            entity[key] = value;
        }

        return entity;
    }

    private JsonObject Add(string id, string type, params (string Key, JsonNode? Value)[] properties)
    {
        JsonObject entity = Set(Link(id), [("@type", type), .. properties]);
        graph[id] = entity;
        return entity;
    }

    private List<(string Slot, string Value)> AddSettings()
    {
        Parameters parameters = pipeline.File.Parameters;
        List<(string Slot, string Value)> settings = [];
        foreach (string name in parameters.Names)
        {
            settings.Add(AddSetting(name, "Float", Numbers.Format(parameters[name])));
        }

        settings.Add(AddSetting("seed", "Integer", pipeline.File.Seed));
        return settings;
    }

    private void AddWorkflow(
        ArchivedFile main,
        string[] authors,
        IEnumerable<string> slots,
        IReadOnlyList<ArchivedFile> results
    )
    {
        JsonObject workflow = graph[AddFile(main)];
        string[] outputs = [.. results.Select(AddOutput)];
        Set(
            workflow,
            ("@type", new JsonArray("File", "SoftwareSourceCode", "ComputationalWorkflow")),
            ("name", title),
            ("programmingLanguage", Link(Language)),
            ("runtimePlatform", $"workflow {ArchiveManifest.ThisVersion}"),
            ("author", Links(authors)),
            ("input", Links(slots)),
            ("output", Links(outputs))
        );
        Add(
            Language,
            "ComputerLanguage",
            ("name", "workflow"),
            ("description", "Pipelines in YAML for the .NET tool workflow"),
            ("url", Link(ArchiveManifest.Readme)),
            ("version", ArchiveManifest.ThisVersion)
        );
    }

    private void AddRun(
        ArchivedFile main,
        string[] authors,
        IEnumerable<string> values,
        IReadOnlyList<ArchivedFile> inputs,
        IReadOnlyList<ArchivedFile> results
    )
    {
        string[] files = [.. inputs.Select(AddFile)];
        Add(
            Run,
            "CreateAction",
            ("name", $"Run of {Path.GetFileName(main.Path)}"),
            ("description", ArchiveReadme.RunCommand(main.Path, pipeline.Overrides)),
            ("instrument", Link(IdOf(main.Path))),
            ("actionStatus", Link("http://schema.org/CompletedActionStatus")),
            ("endTime", day),
            ("agent", Links(authors)),
            ("object", Links(values.Concat(files))),
            ("result", Links(results.Select(file => IdOf(file.Path))))
        );
    }

    private void AddNotes(IReadOnlyList<ArchivedFile> notes)
    {
        foreach (ArchivedFile note in notes)
        {
            string id = AddFile(note);
            graph[id]["about"] = Link("./");
        }

        Add(
            ArchiveManifest.Sums,
            "File",
            ("name", ArchiveManifest.Sums),
            ("description", "The SHA-256 of every other file"),
            ("encodingFormat", "text/plain"),
            ("about", Link("./"))
        );
    }

    private string AddFile(ArchivedFile file)
    {
        string extension = Path.GetExtension(file.Path).ToLowerInvariant();
        string type = MediaTypes.GetValueOrDefault(extension, "application/octet-stream");
        Add(
            IdOf(file.Path),
            "File",
            ("name", Path.GetFileName(file.Path)),
            ("encodingFormat", type),
            ("contentSize", $"{file.Length}"),
            ("sha256", file.Sha256)
        );
        return IdOf(file.Path);
    }

    private string AddOutput(ArchivedFile file)
    {
        string slot = $"#output/{IdOf(Path.GetFileName(file.Path))}";
        Add(slot, "FormalParameter", ("name", Path.GetFileName(file.Path)), ("additionalType", "File"));
        string id = AddFile(file);
        graph[id]["exampleOfWork"] = Link(slot);
        return slot;
    }

    /// <summary>Gives the ids of the formal parameter and of its value in this run.</summary>
    private (string Slot, string Value) AddSetting(string name, string type, string value)
    {
        string slot = $"#{type.ToLowerInvariant()}/{IdOf(name)}";
        string id = $"{slot}/value";
        Add(slot, "FormalParameter", ("name", name), ("additionalType", type));
        Add(id, "PropertyValue", ("name", name), ("value", value), ("exampleOfWork", Link(slot)));
        return (slot, id);
    }

    private string AddPerson(Author author, int number)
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

    /// <summary>
    /// An address or an SPDX id becomes a link, and anything else stays text. The profile wants a licence even where
    /// there is none.
    /// </summary>
    private JsonNode License(string? license)
    {
        bool isAddress =
            license?.Contains("://", StringComparison.Ordinal) == true
            && !license.Contains(' ', StringComparison.Ordinal);
        string? id = isAddress ? license : Spdx.AddressOf(license);
        if (id is null)
        {
            return license ?? "No licence was stated";
        }

        Add(id, "CreativeWork", ("name", license));
        return Link(id);
    }
}
