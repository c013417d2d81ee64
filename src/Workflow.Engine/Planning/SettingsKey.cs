using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Engine.Planning;

/// <summary>
/// Puts a stage's settings into its keys by their declarations, so that a kind cannot forget one. A number goes in by
/// its value, an expression by its parsed form, and a table by its number among the inputs.
/// </summary>
internal sealed class SettingsKey
{
    private readonly StageDraft draft;
    private readonly List<(string Name, Func<SweepPoint, string> Value)> parts = [];

    public SettingsKey(StageDraft draft, IReadOnlyList<Setting> settings)
    {
        this.draft = draft;
        AddGroup("", settings, draft.Settings.Mapping);
    }

    public IEnumerable<Ingredient> At(SweepPoint point) =>
        parts.Select(part => new Ingredient(part.Name, part.Value(point)));

    private void AddGroup(string prefix, IReadOnlyList<Setting> settings, Mapping mapping)
    {
        foreach (Setting setting in settings.Where(setting => setting.Keyed))
        {
            // Within a list, a setting that is not given falls back on the one around it, so there its default is not
            // its value.
            bool isInList = prefix.Any(char.IsAsciiDigit);
            Node? node = isInList ? mapping.Find(setting.Name)?.Value : new Section(mapping)[setting];
            Add(prefix + setting.Name, setting.Shape, node);
        }
    }

    private void Add(string name, Shape shape, Node? node)
    {
        switch (shape, node)
        {
            case (EitherShape either, not (null or Nothing)):
                Add(name, either.Shapes.First(option => option.CanHold(node)), node);
                break;
            case (GroupShape group, Mapping mapping):
                parts.Add((name, _ => "#"));
                AddGroup($"{name}.", group.Settings, mapping);
                break;
            case (MapShape map, Mapping mapping):
                parts.Add((name, _ => string.Join(", ", mapping.Entries.Select(entry => entry.Key))));
                foreach (Entry entry in mapping.Entries)
                {
                    Add($"{name}.{entry.Key}", map.Value, entry.Value);
                }
                break;
            case (ListShape list, Sequence sequence):
                foreach ((int n, Node item) in sequence.Items.Index())
                {
                    // The first of a list of values goes by the name of the list.
                    Add(n == 0 && item is Scalar ? name : $"{name}.{n + 1}", list.Item, item);
                }
                break;
            case (_, Scalar scalar):
                string setting = name.Split('.').Last(part => !part.All(char.IsAsciiDigit));
                parts.Add((name, ValueOf(setting, shape, scalar)));
                break;
        }
    }

    private Func<SweepPoint, string> ValueOf(string name, Shape shape, Scalar scalar)
    {
        switch (shape)
        {
            case NumberShape:
                Func<SweepPoint, double> number = draft.Number(scalar, name, shape);
                return point => Numbers.Format(number(point));
            case TableShape:
                Input? input = draft.Input(scalar);
                string ordinal = $"#{draft.Inputs.ToList().IndexOf(input!) + 1}";
                return _ => ordinal;
            case ExpressionShape when Parser.ReadExpression(scalar.Snippet, draft.Mistakes) is { } expression:
                string text = expression.ToString();
                string[] names = [.. expression.Names().Intersect(draft.Names)];
                draft.Use(names);
                string ValueAt(string used, SweepPoint point) => Numbers.Format(draft.File.Parameters.At(point)(used));
                return point => text + string.Concat(names.Select(used => $" with {used} = {ValueAt(used, point)}"));
            default:
                return _ => scalar.Text;
        }
    }
}
