using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>Reads a pipeline and finds every mistake in it that can be seen without running.</summary>
public sealed class Planner(IEnumerable<StageKind> kinds)
{
    /// <summary>Null if there is a mistake.</summary>
    /// <exception cref="IOException">If the file cannot be read.</exception>
    public Pipeline? Plan(string path, IReadOnlyList<string> overrides, Mistakes mistakes) => Plan(path, new PlanOptions { Overrides = overrides }, mistakes);

    /// <inheritdoc cref="Plan(string, IReadOnlyList{string}, Mistakes)"/>
    public Pipeline? Plan(string path, PlanOptions options, Mistakes mistakes)
    {
        var sources = new Sources(options);
        if (sources.Parse(path, mistakes) is not { } root)
        {
            return null;
        }

        var file = new PipelineFile(root, path, options, sources, mistakes);
        List<Stage> stages = new Session([.. kinds], file, mistakes).PlanAll();
        return mistakes.Reports > 0 ? null : new Pipeline(Pipeline.NameOf(path), file.Title, stages)
        {
            Path = path,
            File = file,
            Doubts = [.. mistakes.Doubts.Select(doubt => $"{doubt with { Message = $"note: {doubt.Message}" }}")],
        };
    }

    /// <summary>Names become file names, so they hold nothing that a file system reads a meaning into.</summary>
    public static bool CheckName(Scalar name, string what, Mistakes mistakes)
    {
        bool valid = name.Text is [not '-', ..] and { Length: <= 60 } && name.Text.All(c => char.IsLetterOrDigit(c) || c is '-' or '_');
        if (!valid)
        {
            mistakes.Add(name.Place, $"'{name}' cannot be the name of {what}", "It becomes a file name: use up to 60 letters, digits, '-' and '_'.");
        }

        return valid;
    }

    private sealed class Session(StageKind[] kinds, PipelineFile file, Mistakes mistakes)
    {
        private const int LongestChain = 200;

        private readonly Dictionary<string, Entry> written = file.Stages.ToDictionary(entry => entry.Key.Text);
        private readonly Dictionary<string, Stage?> planned = [];
        private readonly List<Stage> order = [];
        private readonly List<string> underway = [];

        public List<Stage> PlanAll()
        {
            foreach (IGrouping<string, Scalar> alike in file.Stages.Select(entry => entry.Key).GroupBy(name => name.Text, StringComparer.OrdinalIgnoreCase))
            {
                CheckName(alike.First(), "a stage", mistakes);
                foreach (Scalar twin in alike.Skip(1))
                {
                    mistakes.Add(twin.Place, $"'{twin}' and '{alike.Key}' differ only in case", "Their files would be one on Windows and macOS: rename one.");
                }
            }

            file.Stages.Where(entry => file.Options.Points?.ContainsKey(entry.Key.Text) ?? true).ToList().ForEach(entry => Find(entry.Key));
            return order;
        }

        private Stage? Find(Scalar name)
        {
            if (!planned.TryGetValue(name.Text, out Stage? stage) && IsNew(name, underway, "reads"))
            {
                underway.Add(name.Text);
                planned[name.Text] = stage = Plan(written[name.Text]);
                underway.RemoveAt(underway.Count - 1);
                order.AddRange(stage is null ? [] : [stage]);
            }

            return stage;
        }

        /// <summary>Whether a stage exists and is not already on the way to itself.</summary>
        private bool IsNew(Scalar name, List<string> chain, string verb)
        {
            int before = mistakes.Reports;
            if (!written.ContainsKey(name.Text))
            {
                mistakes.Add(name.Place, $"unknown stage '{name}'", Wording.Suggest(name.Text, written.Keys, "stages"));
            }
            else if (chain.IndexOf(name.Text) is >= 0 and int first)
            {
                mistakes.Add(name.Place, $"these stages form a cycle: {string.Join($" {verb} ", chain.Skip(first).Append(name.Text))}", "A stage cannot depend on itself. Point one of them at another stage.");
            }
            else if (chain.Count > LongestChain)
            {
                mistakes.Add(name.Place, $"more than {LongestChain} stages wait for later ones here", "Write each stage after those that it uses.");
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

            var settings = new Section((Mapping)Shape.Group([.. Common.ToEveryKind, .. kind.Settings]).Accept(mapping, entry.Key, mistakes)!);
            var draft = new StageDraft(entry.Key, settings, file, FindTable, mistakes);
            Work? work = kind.Plan(draft);
            var key = new SettingsKey(draft, kind.Settings);
            if (work is null)
            {
                return null;
            }

            // After a mistake a swept name may only seem idle, unless it is the near miss of a parameter.
            draft.ReportIdleNames(work.Parameters, surely: mistakes.Reports == before);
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
                Ingredients = point => [revision, .. key.At(point), .. work.Ingredients(point)],
            };
            draft.CheckStreamedInputs();
            file.Points += stage.Points.Points.Count;
            foreach (Schema schema in work.Outputs.Where(output => output.Schema is not null).Select(stage.SchemaOf))
            {
                foreach (string twice in schema.Names.CountBy(name => name).Where(count => count.Value > 1).Select(count => count.Key))
                {
                    mistakes.AddOmission(entry.Key.Place, $"the table of '{entry.Key}' would have two columns named '{twice}'", draft.Points.Names.Contains(twice) ? $"Sweep another name, and pass it on, as in  set: {{{twice}: {twice}0}}" : "Rename one.");
                }
            }

            return stage;
        }

        /// <summary>A stage's kind, and its settings together with those that it takes through <c>like</c>.</summary>
        private (StageKind, Mapping)? Inherit(Entry entry, List<string> chain)
        {
            if (entry.Value is not Mapping own)
            {
                mistakes.Add(entry.Value.Place, $"the stage '{entry.Key}' has no settings", "Write them as a mapping, beginning with 'kind'.");
                return null;
            }

            (StageKind Kind, Mapping Settings)? model = null;
            chain.Add(entry.Key.Text);
            if (own.Find(Common.Like.Name)?.Value is Scalar like && (model = IsNew(like, chain, "is like") ? Inherit(written[like.Text], chain) : null) is null)
            {
                return null;
            }

            Node? named = own.Find(Common.Kind.Name)?.Value;
            if ((named is null ? model?.Kind : Array.Find(kinds, k => k.Name == named.ToString())) is not { } kind)
            {
                string remedy = Wording.Suggest((named as Scalar)?.Text ?? "", kinds.Select(k => k.Name), "kinds");
                mistakes.Add(named?.Place ?? entry.Key.Place, named is Scalar ? $"unknown kind '{named}'" : $"the stage '{entry.Key}' needs a 'kind'", remedy);
                return null;
            }

            Entry? Taken(Setting setting) => model?.Kind.Settings.Contains(setting) == true || setting.Name == "from" ? model?.Settings.Find(setting.Name) : null;
            Entry Merged(Entry mine) => mine.Value is Mapping entries && kind.Settings.FirstOrDefault(s => s.Merges && s.Name == mine.Key.Text) is { } setting && Taken(setting)?.Value is Mapping theirs
                ? mine with { Value = entries.Over(theirs.Entries) }
                : mine;
            return (kind, new Mapping([.. own.Entries.Select(Merged)], own.Place).Over(kind.Settings.Select(Taken).OfType<Entry>()));
        }

        private Input? FindTable(Scalar reference)
        {
            string[] parts = reference.Text.Split('.', 2);
            if (Find(new Scalar(new Snippet(parts[0], reference.Snippet.Locate(0, parts[0].Length)))) is not { } stage)
            {
                return null;
            }

            Input[] tables = [.. stage.Work.Outputs.Where(output => output.Schema is not null).Select(output => new Input(stage, output))];
            Input? found = Array.Find(tables, table => table.Name == reference.Text);
            if (found is null)
            {
                string remedy = Wording.Suggest(reference.Text, tables.Select(table => table.Name), "tables");
                mistakes.Add(reference.Place, $"there is no table '{reference}'", parts.Length == 1 && stage.Work.WhyNoTable is { } why ? $"{why} {remedy}" : remedy);
            }

            return found;
        }
    }
}
