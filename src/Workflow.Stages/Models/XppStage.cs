using System.Text.RegularExpressions;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>A stage whose model is an .ode file, whose options are the stage's defaults.</summary>
internal static partial class XppStage
{
    public static readonly Setting NamedSet = new(
        "xpp_set",
        Shape.Text,
        "For a model in an .ode file: the name of one of its sets, to apply first."
    )
    {
        Keyed = false,
    };

    /// <summary>
    /// Written out, a file with more parts in its formulas takes seconds to compile, and is not vectorised over its
    /// units.
    /// </summary>
    private const int MostFlatParts = 3000;

    /// <summary>The settings whose keys, or whose words, are names of the model.</summary>
    private static readonly string[] NamingKeys = ["set", "initial", "sweep", "vary", "within"];
    private static readonly string[] NamingTexts = ["record", "final", "events", "variable", "when", "where", "x", "y"];

    /// <summary>Null after a mistake.</summary>
    public static Mapping? Open(Scalar name, StageDraft draft) =>
        Translate(
            name,
            draft.Settings.Mapping,
            draft.File,
            draft.Mistakes,
            isStepped: draft.Settings.Has(ModelRuns.Duration)
        )?.Translation.Model;

    /// <summary>A stage's settings, and under them those of its .ode file, if it has one.</summary>
    public static Mapping WithDefaults(Mapping written, StageKind kind, PipelineFile file)
    {
        // Planning reads the file again, and reports its mistakes then.
        if (written.Find("model")?.Value is not Scalar name || !XppFolder.IsOde(name.Text))
        {
            return written;
        }

        Place place = name.Place;
        Entry Pair(string key, Node value) => new(new Scalar(new Snippet(key, place)), value);
        Scalar Text(string text) => new(Snippet.Translated([(text, place)]));
        Mapping Replaced(Entry entry, Node value) =>
            new(
                [.. written.Entries.Select(other => other == entry ? entry with { Value = value } : other)],
                written.Place
            );
        (XppOptions Options, XppTranslation Translation)? read;
        try
        {
            read = Translate(name, written, file, new Mistakes(), isStepped: true);
        }
        catch (InvalidPipelineException)
        {
            read = null;
        }

        OrderedDictionary<string, string> settings = read?.Options.Settings() ?? new() { ["duration"] = "1" };
        GiveWay(settings, written);
        List<Entry> defaults = [.. settings.Select(setting => Pair(setting.Key, Text(setting.Value)))];

        bool wantsTrace =
            written.Find("record") is not null || (written.Find("final") ?? written.Find("events")) is null;
        if (read is var (options, translation) && wantsTrace && kind is SimulateStage)
        {
            string every = Numbers.Format(options.Every);
            if (written.Find("dt")?.Value is Scalar dt && !options.IsMap)
            {
                every = $"({dt})*max(1, round({every}/({dt})))";
            }

            // A swept parameter has its column already.
            var columns = translation
                .ElementColumns.ExceptBy(KeysOf(written.Find("sweep")?.Value), column => column.Key)
                .Select(column => Pair(column.Key, Text(column.Value)));
            var record = new Mapping(
                [Pair("every", Text(every)), Pair("variables", new Mapping([.. columns], place))],
                place
            );
            if (written.Find("record") is { Value: Mapping own } entry)
            {
                written = Replaced(entry, own.Over(record.Entries));
            }

            defaults.Add(Pair("record", record));
        }

        if (
            read?.Translation is { } whole
            && whole.ElementColumns != whole.Columns
            && written.Find("final") is { Value: Scalar { Text: "true" } } final
        )
        {
            written = Replaced(
                final,
                new Mapping([.. whole.ElementColumns.Select(column => Pair(column.Key, Text(column.Value)))], place)
            );
        }

        return written.Over(defaults.Where(entry => kind.Settings.Any(setting => setting.Name == entry.Key.Text)));
    }

    /// <summary>A stage that chooses between a fixed step and tolerances overrules the file's other settings.</summary>
    private static void GiveWay(OrderedDictionary<string, string> settings, Mapping written)
    {
        string? method = written.Find("method")?.Value.ToString();
        bool hasTolerance = (written.Find("rtol") ?? written.Find("atol") ?? written.Find("max_step")) is not null;
        bool isAdaptive = method is null ? hasTolerance && written.Find("dt") is null : method is "adaptive" or "stiff";
        if (isAdaptive)
        {
            settings.Remove("method");
            settings.Remove("dt");
        }
        else if (method is not null || written.Find("dt") is not null)
        {
            settings.Remove("rtol");
            settings.Remove("atol");
        }
    }

    private static (XppOptions Options, XppTranslation Translation)? Translate(
        Scalar name,
        Mapping stage,
        PipelineFile file,
        Mistakes mistakes,
        bool isStepped
    )
    {
        if (
            new XppFolder(file.Sources, file.Folder, name.Text.Replace('\\', '/')).Read(name, mistakes) is not { } model
        )
        {
            return null;
        }

        int before = mistakes.Reports;
        if (stage.Find(NamedSet.Name)?.Value is Scalar chosen)
        {
            if (model.Sets.TryGetValue(chosen.Text.ToLowerInvariant(), out XppEntry[]? set))
            {
                XppSets.Apply(model, set, mistakes);
            }
            else
            {
                mistakes.Add(
                    chosen.Place,
                    $"{name} has no set '{chosen}'",
                    Wording.Suggest(chosen.Text, model.Sets.Keys, "sets")
                );
            }
        }

        string? method = stage.Find("method")?.Value.ToString();
        model.IsGivenFixedStep = method is null ? stage.Find("dt") is not null : method is not ("adaptive" or "stiff");
        var options = new XppOptions(model, mistakes);
        options.Check();
        string[] spellings = [.. Spellings(stage, file)];
        XppTranslation? translation = mistakes.Try(() =>
        {
            FlatExpansion survey = FlatExpansion.Survey(model);
            bool keepsIndices = isStepped && survey.Parts > MostFlatParts && !ChangesElements(stage, model);
            return (keepsIndices ? XppTranslation.Indexed(model, survey, spellings, spellings, mistakes) : null)
                ?? XppTranslation.Flat(model, spellings, mistakes);
        });
        return translation is null || mistakes.Reports > before ? null : (options, translation);
    }

    /// <summary>
    /// Whether a stage may give a value to a single element, which needs that to have a name of its own.
    /// </summary>
    private static bool ChangesElements(Mapping stage, XppModel model)
    {
        IEnumerable<Node?> actions = (stage.Find("events")?.Value as Mapping)?.Entries.Select(e =>
            (e.Value as Mapping)?.Find("do")?.Value
        )
            ?? [];
        IEnumerable<string> changed =
        [
            .. NamingKeys.SelectMany(key => KeysOf(stage.Find(key)?.Value)),
            .. actions.Append(stage.Find("variable")?.Value).SelectMany(WordsOf),
        ];
        var arrays = new XppArrays(model, new XppNames(model, []));
        return stage.Find("from") is not null
            || changed.Any(name => arrays.ElementOf(name.ToLowerInvariant()) is not null);
    }

    /// <summary>
    /// XPP knows no letter case, so its names are spelled as the stage spells them, unless they are the pipeline's own.
    /// </summary>
    private static IEnumerable<string> Spellings(Mapping stage, PipelineFile file)
    {
        string[] passedOn =
        [
            .. file.Parameters.Names,
            .. ((string[])["set", "initial"])
                .SelectMany(key => (stage.Find(key)?.Value as Mapping)?.Entries ?? [])
                .SelectMany(entry => WordsOf(entry.Value)),
        ];
        IEnumerable<string> set = NamingKeys.SelectMany(key =>
            KeysOf(stage.Find(key)?.Value).Except(key == "sweep" ? passedOn : [])
        );
        return set.Concat(NamingTexts.SelectMany(key => WordsOf(stage.Find(key)?.Value)).Except(passedOn));
    }

    private static IEnumerable<string> KeysOf(Node? node) =>
        node switch
        {
            Mapping mapping => mapping.Entries.Select(entry => entry.Key.Text),
            Sequence list => list.Items.SelectMany(KeysOf),
            _ => [],
        };

    private static IEnumerable<string> WordsOf(Node? node) =>
        node switch
        {
            Scalar scalar => Word().Matches(scalar.Text).Select(word => word.Value),
            Mapping mapping => mapping.Entries.SelectMany(entry => WordsOf(entry.Value)),
            Sequence list => list.Items.SelectMany(WordsOf),
            _ => [],
        };

    [GeneratedRegex(@"(?<![\w.])[\p{L}_]\w*")]
    private static partial Regex Word();
}
