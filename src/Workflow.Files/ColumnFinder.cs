using System.Globalization;

namespace Workflow.Files;

/// <summary>Finds columns by what a user calls them. The headers are indexed, since a file may have thousands.</summary>
internal sealed class ColumnFinder
{
    private readonly int count;
    private readonly ILookup<string, int> asWritten;
    private readonly ILookup<string, int> tidied;
    private readonly ILookup<string, int> inAnyCase;
    private readonly int[] times;
    private readonly int[] likelyTimes;

    public ColumnFinder(string[] headers)
    {
        string[] tidy = Array.ConvertAll(headers, ColumnNames.Tidy);
        int[] columns = [.. Enumerable.Range(0, headers.Length)];
        count = headers.Length;
        asWritten = columns.ToLookup(column => headers[column]);
        tidied = columns.ToLookup(column => tidy[column]);
        inAnyCase = columns
            .Where(column => tidy[column].Length > 0)
            .ToLookup(column => tidy[column], StringComparer.OrdinalIgnoreCase);
        times = Array.FindAll(columns, column => ColumnNames.IsTime(headers[column]));

        // Beside a column "time", a column "T" is more likely a temperature.
        likelyTimes = Array.FindAll(times, column => tidy[column] != "T");
    }

    /// <summary>
    /// The strictest test that any column passes decides, and it must be the only one that does. Otherwise -1.
    /// </summary>
    public int ByName(string wanted)
    {
        if (wanted.Length == 0)
        {
            return -1;
        }

        bool wantsTime = ColumnNames.IsTime(wanted);
        IEnumerable<int>[] strictestFirst =
        [
            asWritten[wanted],
            tidied[wanted],
            wantsTime ? likelyTimes : [],
            inAnyCase[ColumnNames.Tidy(wanted)],
            wantsTime ? times : [],
        ];
        IEnumerable<int>? matches = Array.Find(strictestFirst, columns => columns.Any());
        return matches?.Count() == 1 ? matches.First() : -1;
    }

    /// <summary>A number counts from 1.</summary>
    public int ByNameOrNumber(string wanted)
    {
        int column = ByName(wanted);
        bool isNumber = int.TryParse(wanted, CultureInfo.InvariantCulture, out int number) && number <= count;
        return column < 0 && isNumber ? number - 1 : column;
    }
}
