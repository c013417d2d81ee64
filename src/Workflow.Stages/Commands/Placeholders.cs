using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Commands;

/// <summary>Fills <c>{name}</c> with a param, a swept value or the point's seed. <c>{{name}}</c> is the text <c>{name}</c>.</summary>
internal static partial class Placeholders
{
    private const string Seed = "seed";

    public static Func<SweepPoint, string> Plan(Scalar text, StageDraft draft)
    {
        string[] known = [.. draft.Names, Seed];
        string[] names = [.. NamesIn(text)];
        draft.Use(names);
        foreach (string unknown in names.Except(known).Where(_ => draft.InputsAreKnown))
        {
            draft.Mistakes.Add(text.Place, $"unknown name '{unknown}' in braces", Wording.DidYouMean(unknown, known) ?? $"Declare it under 'params' or 'sweep', or write {{{{{unknown}}}}} for the braces themselves.");
        }

        // 31 bits, which every generator takes.
        string ValueOf(string name, SweepPoint point) => point.TextOf(name)
            ?? (draft.Names.Contains(name) ? Numbers.Format(draft.File.Parameters.At(point)(name)) : (point.RandomKey(draft.File.Seed) >> 97).ToString(CultureInfo.InvariantCulture));
        return point => Pattern().Replace(text.Text, found => found.Groups["name"].Success ? ValueOf(found.Groups["name"].Value, point) : found.Value[1..^1]);
    }

    public static IEnumerable<string> NamesIn(Scalar text) => Pattern().Matches(text.Text).Select(found => found.Groups["name"]).Where(name => name.Success).Select(name => name.Value);

    [GeneratedRegex(@"\{\{[\p{L}_]\w*\}\}|(?<!\$)\{(?<name>[\p{L}_]\w*)\}")]
    private static partial Regex Pattern();
}
