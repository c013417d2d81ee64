using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Commands;

/// <summary>
/// Fills <c>{name}</c> with a param, a swept value or the point's seed. <c>{{name}}</c> is the text <c>{name}</c>.
/// </summary>
internal static partial class Placeholders
{
    private const string Seed = "seed";

    public static Func<SweepPoint, string> Plan(Scalar text, StageDraft draft)
    {
        string[] known = [.. draft.Names, Seed];
        string[] names = [.. NamesIn(text)];
        draft.Use(names);
        if (draft.InputsAreKnown)
        {
            foreach (string unknown in names.Except(known))
            {
                string remedy = Wording.DidYouMean(unknown, known)
                    ?? $"Declare it under 'params' or 'sweep', or write {{{{{unknown}}}}} for the braces themselves.";
                draft.Mistakes.Add(text.Place, $"unknown name '{unknown}' in braces", remedy);
            }
        }

        Func<SweepPoint, string> seed = draft.Seed();
        return point => Pattern().Replace(text.Text, found => Fill(found, point, draft, seed));
    }

    public static IEnumerable<string> NamesIn(Scalar text) =>
        Pattern()
            .Matches(text.Text)
            .Select(found => found.Groups["name"])
            .Where(name => name.Success)
            .Select(name => name.Value);

    private static string Fill(Match found, SweepPoint point, StageDraft draft, Func<SweepPoint, string> seedAt)
    {
        // Without a name, the braces were doubled.
        if (found.Groups["name"] is not { Success: true, Value: var name })
        {
            return found.Value[1..^1];
        }

        if (point.TextOf(name) is { } text)
        {
            return text;
        }

        if (draft.Names.Contains(name))
        {
            return Numbers.Format(draft.File.Parameters.At(point)(name));
        }

        // The top 31 of 128 bits, which every generator takes as a seed.
        UInt128 seed = point.RandomKey(seedAt(point)) >> 97;
        return seed.ToString(CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"\{\{[\p{L}_]\w*\}\}|(?<!\$)\{(?<name>[\p{L}_]\w*)\}")]
    private static partial Regex Pattern();
}
