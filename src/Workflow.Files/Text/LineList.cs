namespace Workflow.Files.Text;

/// <summary>Line numbers for a message, in runs: "lines 1 to 3 and 7".</summary>
internal sealed class LineList
{
    private const int MostRuns = 5;

    private readonly List<(long First, long Last)> runs = [];
    private long unlisted;

    public bool IsEmpty => runs.Count == 0;

    public void Add(long line)
    {
        if (runs is [.., var latest] && latest.Last == line - 1)
        {
            runs[^1] = (latest.First, line);
        }
        else if (runs.Count < MostRuns)
        {
            runs.Add((line, line));
        }
        else
        {
            unlisted++;
        }
    }

    public override string ToString()
    {
        List<string> parts =
        [
            .. runs.Select(run => run.First == run.Last ? $"{run.First}" : $"{run.First} to {run.Last}"),
        ];
        if (unlisted > 0)
        {
            parts.Add($"{unlisted} more");
        }

        string noun = runs is [var only] && only.First == only.Last ? "line" : "lines";
        return parts is [.. var first, var last] && first.Count > 0
            ? $"{noun} {string.Join(", ", first)} and {last}"
            : $"{noun} {parts[0]}";
    }
}
