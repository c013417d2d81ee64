using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using static Workflow.Engine.Settings.Shape;

namespace Workflow.Stages.Models;

/// <summary>The YAML form of what a stage or an event records.</summary>
internal static class ObservableSettings
{
    public static readonly Shape Shape = Either(
        Map(Text) with
        {
            Description = "a mapping from column names to expressions",
        },
        List(Text) with
        {
            Description = "a list of names",
        }
    );

    public static ValueText[] Read(Node? node) =>
        node switch
        {
            Sequence names => [.. names.Items.OfType<Scalar>().Select(name => new ValueText(name.Snippet, null))],
            Mapping named =>
            [
                .. named
                    .Entries.Where(entry => entry.Value is Scalar)
                    .Select(entry => new ValueText(entry.Key.Snippet, ((Scalar)entry.Value).Snippet)),
            ],
            _ => [],
        };

    /// <summary>For cache keys.</summary>
    public static string Describe(IEnumerable<Observable> observables) =>
        string.Join(", ", observables.Select(Describe));

    private static string Describe(Observable observable)
    {
        (string name, Term value) = observable;
        return value.Name == name ? name : $"{name} = {value.Fingerprint} {value.Space.Size}";
    }
}
