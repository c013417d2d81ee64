using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>Finds a table by the name that a setting gives it.</summary>
internal interface ITableFinder
{
    /// <summary>Null after a mistake, here or in the table's stage.</summary>
    Input? FindTable(Scalar reference);
}

/// <summary>
/// Plans the stages of one file. A stage is planned when it is first asked for, so its inputs come before it.
/// </summary>
internal sealed class StagePlanner(StageKind[] kinds, PipelineFile file, Mistakes mistakes) : ITableFinder
{
    /// <summary>
    /// How many stages may wait, one for the next, for a stage that is written later. It bounds the recursion.
    /// </summary>
    private const int LongestChain = 200;

    private readonly Dictionary<string, Entry> written = file.Stages.ToDictionary(entry => entry.Key.Text);
    private readonly Dictionary<string, Stage?> planned = [];
    private readonly List<Stage> order = [];
    private readonly List<string> beingPlanned = [];

    public List<Stage> PlanAll()
    {
        CheckNames();
        foreach (Entry entry in file.Stages)
        {
            // A task on a cluster plans only what it needs.
            if (file.Options.Points?.ContainsKey(entry.Key.Text) ?? true)
            {
                Find(entry.Key);
            }
        }

        return order;
    }

    public Input? FindTable(Scalar reference)
    {
        string[] parts = reference.Text.Split('.', 2);
        var stageName = new Scalar(new Snippet(parts[0], reference.Snippet.Locate(0, parts[0].Length)));
        if (Find(stageName) is not { } stage)
        {
            return null;
        }

        Input[] tables =
        [
            .. stage.Work.Outputs.Where(output => output.Schema is not null).Select(output => new Input(stage, output)),
        ];
        Input? found = Array.Find(tables, table => table.Name == reference.Text);
        if (found is null)
        {
            string remedy = Wording.Suggest(reference.Text, tables.Select(table => table.Name), "tables");
            if (parts.Length == 1 && stage.Work.WhyNoTable is { } why)
            {
                remedy = $"{why} {remedy}";
            }

            mistakes.Add(reference.Place, $"there is no table '{reference}'", remedy);
        }

        return found;
    }

    private void CheckNames()
    {
        IEnumerable<Scalar> names = file.Stages.Select(entry => entry.Key);
        foreach (IGrouping<string, Scalar> alike in names.GroupBy(name => name.Text, StringComparer.OrdinalIgnoreCase))
        {
            Planner.CheckName(alike.First(), "a stage", mistakes);
            foreach (Scalar twin in alike.Skip(1))
            {
                mistakes.Add(
                    twin.Place,
                    $"'{twin}' and '{alike.Key}' differ only in case",
                    "Their files would be one on Windows and macOS: rename one."
                );
            }
        }
    }

    private Stage? Find(Scalar name)
    {
        if (planned.TryGetValue(name.Text, out Stage? stage))
        {
            return stage;
        }

        bool isValid = CheckReference(name, beingPlanned, "reads");
        if (!isValid)
        {
            return null;
        }

        beingPlanned.Add(name.Text);
        stage = Plan(written[name.Text]);
        beingPlanned.RemoveAt(beingPlanned.Count - 1);
        planned[name.Text] = stage;
        if (stage is not null)
        {
            order.Add(stage);
        }

        return stage;
    }

    /// <summary>Whether a stage exists and is not already on the way to itself. If not, says so.</summary>
    private bool CheckReference(Scalar name, List<string> chain, string verb)
    {
        int before = mistakes.Reports;
        int first = chain.IndexOf(name.Text);
        if (!written.ContainsKey(name.Text))
        {
            mistakes.Add(name.Place, $"unknown stage '{name}'", Wording.Suggest(name.Text, written.Keys, "stages"));
        }
        else if (first >= 0)
        {
            string cycle = string.Join($" {verb} ", chain.Skip(first).Append(name.Text));
            mistakes.Add(
                name.Place,
                $"these stages form a cycle: {cycle}",
                "A stage cannot depend on itself. Point one of them at another stage."
            );
        }
        else if (chain.Count > LongestChain)
        {
            mistakes.Add(
                name.Place,
                $"more than {LongestChain} stages wait for later ones here",
                "Write each stage after those that it uses."
            );
        }

        return mistakes.Reports == before;
    }

    private Stage? Plan(Entry entry)
    {
        int before = mistakes.Reports;
        if (Inherit(entry, []) is not ({ } kind, { } mapping))
        {
            return null;
        }

        Shape shape = Shape.Group([.. Common.ToEveryKind, .. kind.Settings]);
        var settings = new Section((Mapping)shape.Accept(kind.WithDefaults(mapping, file), entry.Key, mistakes)!);
        var draft = new StageDraft(entry.Key, settings, file, this, mistakes);

        // The stages that it reads are planned meanwhile, and take their own warnings away.
        int mark = mistakes.WarningCount;
        Work? work = kind.Plan(draft);
        var warnings = new StageWarnings(settings.Group(Common.Accept), mistakes.TakeWarnings(mark));
        var key = new SettingsKey(draft, kind.Settings);
        if (work is null)
        {
            return null;
        }

        // After a mistake a swept name may only seem unused, unless it is the near miss of a parameter.
        draft.ReportUnusedSweeps(work.Parameters, surely: mistakes.Reports == before);
        var revision = new Ingredient("kind", $"{kind.Name} (revision {kind.Revision})");
        var stage = new Stage
        {
            Name = entry.Key.Text,
            Kind = kind,
            Work = work,
            Points = draft.Points,
            Inputs = draft.Inputs,
            Keep = settings.Flag(Common.Keep),
            Settings = settings,
            Warnings = warnings,
            Ingredients = point => [revision, .. key.At(point), .. work.Ingredients(point)],
        };
        draft.CheckStreamedInputs();
        file.Points += stage.Points.Points.Count;
        CheckColumnNames(stage, entry.Key.Place);
        return stage;
    }

    private void CheckColumnNames(Stage stage, Place place)
    {
        foreach (Schema schema in stage.Work.Outputs.Where(output => output.Schema is not null).Select(stage.SchemaOf))
        {
            foreach ((string name, _) in schema.Names.CountBy(name => name).Where(uses => uses.Value > 1))
            {
                string remedy = stage.Points.Names.Contains(name)
                    ? $"Sweep another name, and pass it on, as in  set: {{{name}: {name}0}}"
                    : "Rename one.";
                mistakes.AddOmission(
                    place,
                    $"the table of '{stage.Name}' would have two columns named '{name}'",
                    remedy
                );
            }
        }
    }

    /// <summary>
    /// A stage's kind, and its settings together with those that it takes through <c>like</c>. Null after a mistake.
    /// </summary>
    private WrittenStage? Inherit(Entry entry, List<string> chain)
    {
        if (entry.Value is not Mapping own)
        {
            mistakes.Add(
                entry.Value.Place,
                $"the stage '{entry.Key}' has no settings",
                "Write them as a mapping, beginning with 'kind'."
            );
            return null;
        }

        chain.Add(entry.Key.Text);
        WrittenStage? template = null;
        if (own.Find(Common.Like.Name)?.Value is Scalar like)
        {
            bool isValid = CheckReference(like, chain, "is like");
            template = isValid ? Inherit(written[like.Text], chain) : null;
            if (template is null)
            {
                return null;
            }
        }

        StageKind? kind = KindOf(entry.Key, own.Find(Common.Kind.Name)?.Value, template);
        if (kind is null)
        {
            return null;
        }

        return new WrittenStage(kind, template is null ? own : template.Under(own, kind));
    }

    private StageKind? KindOf(Scalar stage, Node? named, WrittenStage? template)
    {
        StageKind? kind = named is null ? template?.Kind : Array.Find(kinds, kind => kind.Name == named.ToString());
        if (kind is null)
        {
            string message = named is Scalar ? $"unknown kind '{named}'" : $"the stage '{stage}' needs a 'kind'";
            string remedy = Wording.Suggest((named as Scalar)?.Text ?? "", kinds.Select(known => known.Name), "kinds");
            mistakes.Add(named?.Place ?? stage.Place, message, remedy);
        }

        return kind;
    }

    private sealed record WrittenStage(StageKind Kind, Mapping Settings)
    {
        /// <summary>
        /// The settings of a stage that is <c>like</c> this one: its own, and those of these that its kind has too.
        /// </summary>
        public Mapping Under(Mapping own, StageKind kind)
        {
            var merged = new Mapping([.. own.Entries.Select(entry => Merge(entry, kind))], own.Place);
            return merged.Over(kind.Settings.Append(Common.Accept).Select(Inherited).OfType<Entry>());
        }

        /// <summary>Each kind declares its own <c>from</c>, but they all mean the same.</summary>
        private Entry? Inherited(Setting setting) =>
            Kind.Settings.Contains(setting) || setting.Name is "from" or "accept" ? Settings.Find(setting.Name) : null;

        private Entry Merge(Entry own, StageKind kind)
        {
            Setting? setting = kind
                .Settings.Append(Common.Accept)
                .FirstOrDefault(setting => setting.Merges && setting.Name == own.Key.Text);
            if (setting is not null && own.Value is Mapping entries && Inherited(setting)?.Value is Mapping inherited)
            {
                return own with { Value = entries.Over(inherited.Entries) };
            }

            return own;
        }
    }
}
