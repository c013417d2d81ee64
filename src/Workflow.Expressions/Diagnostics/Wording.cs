namespace Workflow.Expressions.Diagnostics;

/// <summary>The phrases that messages share.</summary>
public static class Wording
{
    private const int LongestList = 30;

    /// <summary>"1 point", "2 points".</summary>
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>
    /// "Did you mean ...?" for a near miss, or else the choices, which <paramref name="plural"/> names.
    /// </summary>
    public static string Suggest(string typed, IEnumerable<string> known, string plural)
    {
        string[] choices = [.. known.Distinct()];
        if (DidYouMean(typed, choices) is { } suggestion)
        {
            return suggestion;
        }

        if (choices.Length == 0)
        {
            return $"There are no {plural} here.";
        }

        string listed = string.Join(", ", choices.Take(LongestList));
        string ending = choices.Length > LongestList ? ", ..." : ".";
        return $"The {plural} here are: {listed}{ending}";
    }

    public static string? DidYouMean(string typed, IEnumerable<string> known) =>
        Nearest(typed, known) is { } name ? $"Did you mean '{name}'?" : null;

    /// <summary>The known name that a slip of the fingers would turn into the typed one.</summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        int allowed = typed.Length switch
        {
            < 2 => 0,
            < 6 => 1,
            < 10 => 2,
            _ => 3,
        };
        return known
            .Where(name => Math.Abs(name.Length - typed.Length) <= allowed)
            .Select(name => (Name: name, Distance: Distance(typed.ToUpperInvariant(), name.ToUpperInvariant())))
            .Where(candidate => candidate.Distance <= allowed)
            .OrderBy(candidate => candidate.Distance)
            .Select(candidate => candidate.Name)
            .FirstOrDefault();
    }

    /// <summary>
    /// The edit distance (optimal string alignment): how many insertions, deletions, changes and swaps of neighbours
    /// turn one word into the other.
    /// </summary>
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                int insertOrDelete = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                int keepOrChange = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                cost[i, j] = Math.Min(insertOrDelete, keepOrChange);
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
