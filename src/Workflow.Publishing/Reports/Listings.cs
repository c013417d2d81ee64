using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;

namespace Workflow.Publishing.Reports;

/// <summary>
/// Settings and models as text. They are printed from their nodes, so comments and layout leave no trace.
/// </summary>
internal sealed class Listings
{
    private const int LineLength = 100;
    private const int LongestList = 40;

    private readonly string[] absolutePaths;

    // By their text, with the stages that use them.
    private readonly OrderedDictionary<string, List<Stage>> models = [];
    private readonly Dictionary<Stage, List<Stage>> usersOf = [];

    public Listings(Pipeline pipeline)
    {
        absolutePaths =
        [
            .. pipeline
                .Sources.Files.Select(file => file.Mention.Text)
                .Where(path => Path.IsPathRooted(path))
                .Distinct(),
        ];
        foreach (Stage stage in pipeline.Stages.Where(stage => stage.Work.Definition is not null))
        {
            string text = Block(stage.Work.Definition!.Entries, "");
            models.TryAdd(text, []);
            usersOf[stage] = models[text];
            models[text].Add(stage);
        }
    }

    /// <summary>
    /// An absolute path says more about a machine than about a study, so only its file's name is shown.
    /// </summary>
    public string WithoutFolders(string text) =>
        absolutePaths.Aggregate(text, (shown, path) =>
            shown.Replace(path, Path.GetFileName(path), StringComparison.Ordinal)
        );

    /// <summary>Without a model that is written in place, which is shown among the models.</summary>
    public string SettingsOf(Stage stage)
    {
        IEnumerable<Entry> shown = stage
            .Settings.Mapping.Entries.Where(entry => entry.Value != stage.Work.Definition)
            .Where(entry => entry.Key.Text is not ("kind" or "like" or "caption" or "cluster"));
        return WithoutFolders(Block(shown, ""));
    }

    public Html LinkToModel(Stage stage) =>
        usersOf.TryGetValue(stage, out List<Stage>? users)
            ? $""", <a href="#model-{users[0].Name}">its model</a>"""
            : Html.Empty;

    public IEnumerable<Html> Models() => models.Values.Select(ModelSection);

    private Html ModelSection(List<Stage> users)
    {
        Stage first = users[0];
        Mapping model = first.Work.Definition!;
        string name = first.Settings.Mapping.Find("model")?.Value is Scalar written
            ? WithoutFolders(written.Text)
            : $"The model of {first.Name}";
        string title = model.Find("title")?.Value is Scalar text ? $"{text.Text.TrimEnd('.')}. " : "";
        Html links = Html.Join(", ", users.Select(Report.LinkTo));
        var equations = model.Find("equations")?.Value as Scalar;
        Html typed = $"<pre>{equations?.Text.TrimEnd()}</pre>";
        Html? set = equations is null ? null : MathMl.Of(equations.Snippet);
        string rest = Block(model.Entries.Where(entry => entry.Key.Text is not ("title" or "equations")), "");
        return $"""
            <section id="model-{first.Name}"><h3>{name}</h3>
            <p>{title}<span class="faint">Used by {links}, whose settings may change these values.</span></p>
            {set ?? typed}
            <details><summary>As it is written, with its values and events</summary>{(
                set is null ? null : typed
            )}<pre>{rest}</pre></details></section>
            """;
    }

    /// <summary>YAML's block style: an entry on each line.</summary>
    private static string Block(IEnumerable<Entry> entries, string indent) =>
        string.Join('\n', entries.Select(entry => $"{indent}{entry.Key}:{Value(entry.Value, indent + "  ")}"));

    /// <summary>What follows a key's colon.</summary>
    private static string Value(Node node, string indent)
    {
        if (node is Scalar scalar && scalar.Text.TrimEnd().Contains('\n', StringComparison.Ordinal))
        {
            string indented = scalar.Text.TrimEnd().Replace("\n", $"\n{indent}", StringComparison.Ordinal);
            return $" |\n{indent}{indented}";
        }

        string line = Flow(node);
        bool isTooLong = line.Length + indent.Length > LineLength;
        return node switch
        {
            Mapping mapping when isTooLong => $"\n{Block(mapping.Entries, indent)}",
            Sequence { Items: [Mapping, ..] } list when isTooLong => BlockList(list, indent),
            _ => $" {line}",
        };
    }

    private static string BlockList(Sequence list, string indent)
    {
        IEnumerable<string> items = Abridged(list, item => Value(item, indent + "  ").TrimStart());
        return string.Concat(items.Select(item => $"\n{indent}- {item}"));
    }

    private static IEnumerable<string> Abridged(Sequence list, Func<Node, string> print)
    {
        IEnumerable<string> items = list.Items.Take(LongestList).Select(print);
        return list.Items.Count > LongestList ? items.Append("…") : items;
    }

    /// <summary>YAML's flow style: all on one line.</summary>
    private static string Flow(Node node) =>
        node switch
        {
            // A single item that was taken for a list of one has that item's place.
            Sequence { Items: [var only] } when only.Place == node.Place => Flow(only),
            Sequence list => "[" + string.Join(", ", Abridged(list, Flow)) + "]",
            Mapping mapping => "{" + string.Join(", ", mapping.Entries.Select(Flow)) + "}",
            _ => (node as Scalar)?.Text.Trim() ?? "",
        };

    private static string Flow(Entry entry) => $"{entry.Key}: {Flow(entry.Value)}";
}
