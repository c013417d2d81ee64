using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Engine.Planning;

/// <summary>The top level of a pipeline file, with the changes of <c>--set</c>.</summary>
public sealed class PipelineFile
{
    private const int MostStages = 10_000;

    private static readonly Setting TitleSetting = new("title", Shape.Text, "What the study is about.");
    internal static readonly Shape SeedShape = new NumberShape("a whole number below 1e15", value =>
        double.IsInteger(value) && Math.Abs(value) < 1e15
    );

    private static readonly Setting SeedSetting = new("seed", SeedShape, "Decides every random number.")
    {
        Default = "0",
    };
    private static readonly Setting ParamsSetting = new(
        "params",
        Shape.Map(Shape.Number),
        "Named numbers that every setting can use, and that `--set` changes."
    );
    private static readonly Setting StagesSetting = new(
        "stages",
        Shape.Map(new FreeShape("a stage's settings")),
        "The stages, each under its name."
    )
    {
        Required = true,
    };

    internal PipelineFile(Node root, string path, PlanOptions options, Sources sources, Mistakes mistakes)
    {
        Options = options;
        Sources = sources;
        var key = new Scalar(new Snippet(Path.GetFileName(path), root.Place with { Length = 0 }));
        Shape shape = Shape.Group([.. Settings]) with { Description = "a mapping with the key 'stages'" };
        var section = new Section(shape.Accept(root, key, mistakes) as Mapping ?? new Mapping([], root.Place));
        Title = section.Text(TitleSetting);
        Folder = Path.GetDirectoryName(path) ?? "";
        Credit = Credit.Read(section, mistakes);
        Stages = ReadStages(section, mistakes);

        (List<Entry> parameters, Scalar seed) = ApplyOverrides(
            section,
            [.. options.Overrides.Where(text => !Variation.IsOne(text))],
            mistakes
        );
        Variation = Variation.Among(options.Overrides);
        Parameters = new Parameters(parameters, mistakes);
        Seed = Numbers.Format(Parameters.Evaluate(seed, SeedSetting.Name, SeedSetting.Shape) + Variation.SeedShift);
    }

    public static IReadOnlyList<Setting> Settings =>
        [TitleSetting, .. Credit.Settings, SeedSetting, ParamsSetting, StagesSetting];

    public string? Title { get; }

    public Credit Credit { get; }

    public string Seed { get; }

    public Parameters Parameters { get; }

    /// <summary>What paths in the file are relative to.</summary>
    public string Folder { get; }

    public Sources Sources { get; }

    internal PlanOptions Options { get; }

    internal Variation Variation { get; }

    internal IReadOnlyList<Entry> Stages { get; }

    /// <summary>How many points the stages that have been planned so far have together.</summary>
    internal long Points { get; set; }

    /// <summary>What goes into the key of a point that draws random numbers.</summary>
    public Ingredient[] RandomIngredients(SweepPoint point) => RandomIngredients(point, Seed);

    internal static Ingredient[] RandomIngredients(SweepPoint point, string seed) =>
        [new("seed", seed), new("random point", point.Identity)];

    private static IReadOnlyList<Entry> ReadStages(Section section, Mistakes mistakes)
    {
        IReadOnlyList<Entry> stages = section.Entries(StagesSetting);
        if (section[StagesSetting] is Mapping { Entries: [] })
        {
            mistakes.Add(
                section.PlaceOf(StagesSetting),
                "this pipeline has no stage",
                "Add one. 'workflow describe' lists the kinds."
            );
        }

        if (stages.Count > MostStages)
        {
            mistakes.Add(
                section.PlaceOf(StagesSetting),
                $"this pipeline has more than {MostStages} stages",
                "Let a 'sweep' stand for stages that differ only in numbers."
            );
            return [];
        }

        return stages;
    }

    /// <summary>An override is added after the param that it replaces, and the later entry wins.</summary>
    private static (List<Entry> Parameters, Scalar Seed) ApplyOverrides(
        Section section,
        IReadOnlyList<string> overrides,
        Mistakes mistakes
    )
    {
        List<Entry> parameters = [.. section.Entries(ParamsSetting)];
        Scalar seed = section.Scalar(SeedSetting)!;
        foreach ((Scalar name, Node value) in overrides.Select(text => ReadOverride(text, mistakes)).OfType<Entry>())
        {
            if (parameters.Exists(entry => entry.Key.Text == name.Text))
            {
                parameters.Add(new Entry(name, value));
            }
            else if (name.Text == SeedSetting.Name)
            {
                seed = (Scalar)value;
            }
            else
            {
                IEnumerable<string> known = parameters.Select(entry => entry.Key.Text).Append(SeedSetting.Name);
                mistakes.Add(
                    name.Place,
                    $"the pipeline has no param '{name}'",
                    Wording.Suggest(name.Text, known, "names for --set")
                );
            }
        }

        return (parameters, seed);
    }

    private static Entry? ReadOverride(string text, Mistakes mistakes)
    {
        var source = new Source($"--set {text}", text);
        Scalar Part(int start, int end) =>
            new(new Snippet(text[start..end].Trim(), new Place(source, start, end - start)));
        int equals = text.IndexOf('=', StringComparison.Ordinal);
        if (equals > 0)
        {
            return new Entry(Part(0, equals), Part(equals + 1, text.Length));
        }

        mistakes.Add(new Place(source, 0, text.Length), "--set takes a name and a value", "Write --set NAME=VALUE.");
        return null;
    }
}
