using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;

namespace Workflow.Files;

/// <summary>Which of a file's columns gives each of a table's.</summary>
/// <param name="Sources">For each name, a header or a number from 1; null if each stands for itself.</param>
internal sealed record ColumnChoice(string[] Names, string[]? Sources)
{
    /// <summary>Every column of a file, under its own name.</summary>
    /// <param name="holds">What the user says a row is.</param>
    public static ColumnChoice AllOf(DataFile file, bool timeIsGiven, Content? holds)
    {
        string[] written = HeadersOf(file);
        if (file.MayBeNoTable && !written.Any(ColumnNames.IsTime))
        {
            throw DataFile.Fault(
                $"{file.Name}, line 1",
                "no row of numbers follows",
                "If it is a table all the same, name its 'columns'"
            );
        }

        if (written.All(name => name.Length == 0))
        {
            if (written.Length > 1 || timeIsGiven || written.Length == 0)
            {
                throw DataFile.Fault(
                    file.Name,
                    $"it has {Wording.Count(written.Length, "column")} and no header",
                    "Name them, as in  columns: [t, v], or write 'holds: matrix' if it is one"
                );
            }

            return new ColumnChoice([ColumnNames.Time], Sources: null);
        }

        if (!timeIsGiven && IsListOfSpikes(file, holds))
        {
            return new ColumnChoice([ColumnNames.Time], Sources: ["1"]);
        }

        var finder = new ColumnFinder(written);
        int time = finder.ByName(ColumnNames.Time);
        if (timeIsGiven && time >= 0 && written[time] == "T")
        {
            time = -1;
        }

        List<string> names = [];
        foreach ((int column, string tidy) in written.Select(ColumnNames.Tidy).Index())
        {
            string name = tidy.Length == 0 ? $"column{column + 1}" : tidy;
            if (column == time)
            {
                name = ColumnNames.Time;
            }

            bool isTaken = names.Contains(name) || (name == ColumnNames.Time && column != time);
            names.Add(isTaken ? $"{name}_{column + 1}" : name);
        }

        // A header that would not find its own column again is replaced by the column's number.
        string[] sources =
        [
            .. written.Select((name, column) => finder.ByName(name) == column ? name : $"{column + 1}"),
        ];

        // R's numbers of rows say nothing, and would turn a list of spikes into a trace.
        int first = file.HasRowNames && file.Columns[0].Type != ColumnType.Text ? 1 : 0;
        return new ColumnChoice([.. names[first..]], sources[first..]);
    }

    public static string[] HeadersOf(DataFile file) => [.. file.Columns.Select(column => column.Name)];

    /// <summary>Adds a recording's own time and index, which need not be asked for.</summary>
    public ColumnChoice WithOwnColumns(DataFile file, bool timeIsGiven)
    {
        string[] written = HeadersOf(file);
        int[] own = [.. Enumerable.Range(0, written.Length).Where(column => file.Columns[column].Role != Role.Value)];
        if (own.Length == 0)
        {
            return this;
        }

        int[] found = Array.ConvertAll(Sources ?? Names, new ColumnFinder(written).ByNameOrNumber);
        int[] channels = [.. Enumerable.Range(0, written.Length).Except(own)];
        int[] forChannels = [.. Enumerable.Range(0, found.Length).Where(n => !own.Contains(found[n]))];
        string[] sources = [.. Sources ?? Names];

        // A list that names all the channels in order.
        bool isInOrder = forChannels
            .Zip(channels)
            .All(pair => found[pair.First] < 0 || found[pair.First] == pair.Second);
        if (Sources is null && forChannels.Length == channels.Length && isInOrder)
        {
            foreach ((int n, int channel) in forChannels.Zip(channels).Where(pair => found[pair.First] < 0))
            {
                sources[n] = $"{channel + 1}";
            }
        }

        string[] added =
        [
            .. own.Except(found)
                .Select(column => written[column])
                .Except(Names)
                .Where(name => !timeIsGiven || name != ColumnNames.Time),
        ];
        return new ColumnChoice([.. Names, .. added], [.. sources, .. added]);
    }

    /// <summary>
    /// As <see cref="Locate(DataFile)"/>, but where a column is chosen by its place, it is the one with the first
    /// file's header.
    /// </summary>
    /// <param name="expected">The headers of the chosen columns in the first file.</param>
    /// <param name="places">Their numbers there.</param>
    public int[] Locate(DataFile file, string[] expected, int[] places)
    {
        var finder = new ColumnFinder(HeadersOf(file));
        int[] byHeader = Array.ConvertAll(expected, finder.ByName);
        string[] wanted = Sources ?? Names;
        bool IsByPlace(int n) => finder.ByName(wanted[n]) < 0;

        int[] placed = [.. Enumerable.Range(0, expected.Length).Where(IsByPlace)];
        bool isSameOrder = byHeader.Zip(places).All(pair => pair.First < 0 || pair.First == pair.Second);
        if (placed.Length == 0 || isSameOrder)
        {
            return Locate(file);
        }

        if (byHeader.Contains(-1))
        {
            throw DataFile.Fault(
                file.Name,
                "its columns stand in another order than in the first file, and some have other names",
                "Load it in a stage of its own"
            );
        }

        file.Notices.Add("its columns stand in another order than in the first file, and are matched by their names");
        return byHeader;
    }

    /// <summary>The number in the file of each column.</summary>
    public int[] Locate(DataFile file)
    {
        string[] written = HeadersOf(file);
        string[] wanted = Sources ?? Names;
        int[] found = Array.ConvertAll(wanted, new ColumnFinder(written).ByNameOrNumber);
        if (found.All(column => column >= 0))
        {
            return file.HasRowNames ? PastRowNames(file, found) : found;
        }

        // A full list names the columns in order, unless the header says that the order is another.
        bool hasHeader = written.Any(name => name.Length > 0);
        bool isInOrder = found.Index().All(column => column.Item < 0 || column.Item == column.Index);
        if (Sources is null && Names.Length == written.Length && isInOrder)
        {
            if (hasHeader)
            {
                file.Notices.Add($"the columns {string.Join(", ", written)} are read as {string.Join(", ", Names)}");
            }

            return [.. Enumerable.Range(0, Names.Length)];
        }

        string absent = wanted[Array.FindIndex(found, column => column < 0)];
        if (hasHeader)
        {
            throw DataFile.Fault(
                file.Name,
                $"it has no single column '{absent}'",
                Wording.Suggest(absent, written, "columns").TrimEnd('.')
            );
        }

        throw DataFile.Fault(
            file.Name,
            $"it has {Wording.Count(written.Length, "column")} and no header, so there is no column '{absent}'",
            "Name them all under 'columns', or pick some by number, as in  columns: {t: 1, v: 2}"
        );
    }

    /// <summary>A lone vector is a list of spikes if the user says so, or if it ascends.</summary>
    private static bool IsListOfSpikes(DataFile file, Content? holds)
    {
        const int Sample = 1000;
        if (
            file is not SeriesTable { Columns: [{ Type: not ColumnType.Text }] }
            || holds is not (null or Content.Events)
        )
        {
            return false;
        }

        double[] start = [.. file.Rows([0]).Take(Sample).Select(row => row[0])];
        return holds == Content.Events || start.SequenceEqual(start.Order());
    }

    /// <summary>Who takes column 1 for the first name in the header has counted in the header.</summary>
    private int[] PastRowNames(DataFile file, int[] found)
    {
        int first = Array.IndexOf(found, 0);
        string[] written = HeadersOf(file);
        var finder = new ColumnFinder(written);
        if (first < 0 || (finder.ByName(Names[first]) != 1 && !ColumnNames.IsTime(Names[first])))
        {
            return found;
        }

        file.Notices.Add("columns are counted as in the header, without the row names that stand before them");
        int Shifted(int column, int n) => finder.ByName((Sources ?? Names)[n]) >= 0 ? column : column + 1;

        int[] shifted = [.. found.Select(Shifted)];
        return shifted.Max() < written.Length ? shifted : found;
    }
}
