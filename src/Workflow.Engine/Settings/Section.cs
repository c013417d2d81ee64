using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Settings;

/// <summary>
/// The settings of a stage or of a group, after their shapes were checked. A value that was wrong has been reported,
/// and reads as absent.
/// </summary>
/// <param name="outer">Where to look for a setting that is not given here.</param>
public sealed class Section(Mapping mapping, Section? outer = null)
{
    public Mapping Mapping { get; } = mapping;

    /// <summary>What was written for a setting here or in the outer section, or else its default.</summary>
    public Node? this[Setting setting]
    {
        get
        {
            Node? written = Mapping.Find(setting.Name)?.Value;
            if (written is not (null or Nothing))
            {
                return written;
            }

            return outer is null ? setting.DefaultValue : outer[setting];
        }
    }

    /// <summary>Whether the user wrote it, rightly or wrongly.</summary>
    public bool Has(Setting setting) => Mapping.Find(setting.Name) is not null || outer?.Has(setting) == true;

    /// <summary>The place of a setting's key, or that of the section if it has none.</summary>
    public Place PlaceOf(Setting setting) =>
        Mapping.Find(setting.Name)?.Key.Place ?? (outer?.Has(setting) == true ? outer.PlaceOf(setting) : Mapping.Place);

    public Scalar? Scalar(Setting setting) => this[setting] as Scalar;

    public string? Text(Setting setting) => Scalar(setting)?.Text;

    public bool Flag(Setting setting) => Text(setting) == "true";

    public IReadOnlyList<Node> Items(Setting setting) => (this[setting] as Sequence)?.Items ?? [];

    public Scalar[] Scalars(Setting setting) => [.. Items(setting).OfType<Scalar>()];

    public IReadOnlyList<Entry> Entries(Setting setting) => (this[setting] as Mapping)?.Entries ?? [];

    public Section? Group(Setting setting) => this[setting] is Mapping group ? new Section(group) : null;

    /// <summary>The items of a list of groups. Each falls back on this section.</summary>
    public Section[] Groups(Setting setting) =>
        [.. Items(setting).OfType<Mapping>().Select(group => new Section(group, this))];
}
