using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;

namespace Workflow.Publishing.Reports;

/// <summary>Settings and models as text. They are printed from their nodes, so comments and layout leave no trace.</summary>
internal sealed class Listings
{
    private const int LineLength = 100;
    private const int LongestList = 40;

    private readonly string[] rootedPaths;

    // By their text, with the stages that use them.
    private readonly OrderedDictionary<string, List<Stage>> models = [];
    private readonly Dictionary<Stage, List<Stage>> usersOf = [];

    public Listings(Pipeline pipeline)
    {
        rootedPaths = [.. pipeline.Sources.Files.Select(file => file.Mention.Text).Where(path => Path.IsPathRooted(path)).Distinct()];
        foreach (Stage stage in pipeline.Stages.Where(stage => stage.Work.Definition is not null))
        {
            string text = Block(stage.Work.Definition!.Entries, "");
            models.TryAdd(text, []);
            (usersOf[stage] = models[text]).Add(stage);
        }
    }

    /// <summary>A path from the root says more about a machine than about a study, so only its file's name is shown.</summary>
    public string WithoutFolders(string text) => rootedPaths.Aggregate(text, (shown, path) => shown.Replace(path, Path.GetFileName(path), StringComparison.Ordinal));

    /// <summary>Without a model that is written in place, which is shown among the models.</summary>
    public string SettingsOf(Stage stage) =>
        WithoutFolders(Block(stage.Settings.Mapping.Entries.Where(entry => entry.Value != stage.Work.Definition && entry.Key.Text is not ("kind" or "like" or "caption" or "cluster")), ""));

    public Html? LinkToModel(Stage stage) => usersOf.GetValueOrDefault(stage) is [var first, ..] ? Html.Of($""", <a href="#model-{first.Name}">its model</a>""") : null;

    public IEnumerable<Html> Models() => models.Values.Select(users =>
    {
        Mapping model = users[0].Work.Definition!;
        string name = users[0].Settings.Mapping.Find("model")?.Value is Scalar written ? WithoutFolders(written.Text) : $"The model of {users[0].Name}";
        return Html.Of($"""
            <section id="model-{users[0].Name}"><h3>{name}</h3>
            <p>{(model.Find("title")?.Value is Scalar title ? $"{title.Text.TrimEnd('.')}. " : "")}<span class="faint">Used by {Html.Join(", ", users.Select(Report.LinkTo))}, whose settings may change these values.</span></p>
            <pre>{(model.Find("equations")?.Value as Scalar)?.Text.TrimEnd()}</pre>
            <pre>{Block(model.Entries.Where(entry => entry.Key.Text is not ("title" or "equations")), "")}</pre></section>
            """);
    });

    private static string Block(IEnumerable<Entry> entries, string indent) => string.Join('\n', entries.Select(entry => $"{indent}{entry.Key}:{Value(entry.Value, indent + "  ")}"));

    private static string Value(Node node, string indent) => node switch
    {
        Scalar text when text.Text.TrimEnd().Contains('\n', StringComparison.Ordinal) => $" |\n{indent}{text.Text.TrimEnd().Replace("\n", $"\n{indent}", StringComparison.Ordinal)}",
        Mapping mapping when Flow(node).Length + indent.Length > LineLength => $"\n{Block(mapping.Entries, indent)}",
        Sequence { Items: [Mapping, ..] } list when Flow(node).Length + indent.Length > LineLength =>
            string.Concat(list.Items.Take(LongestList).Select(item => $"\n{indent}- {Value(item, indent + "  ").TrimStart()}")) + (list.Items.Count > LongestList ? $"\n{indent}- …" : ""),
        _ => $" {Flow(node)}",
    };

    private static string Flow(Node node) => node switch
    {
        // A single item that was taken for a list of one has that item's place.
        Sequence { Items: [var only] } when only.Place == node.Place => Flow(only),
        Sequence list => $"[{string.Join(", ", list.Items.Take(LongestList).Select(Flow))}{(list.Items.Count > LongestList ? ", …" : "")}]",
        Mapping mapping => $"{{{string.Join(", ", mapping.Entries.Select(entry => $"{entry.Key}: {Flow(entry.Value)}"))}}}",
        _ => (node as Scalar)?.Text.Trim() ?? "",
    };
}
