using PureHDF;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;
using Workflow.Files.Formats;
using Workflow.Numerics;

namespace Workflow.Files.Hdf5;

/// <summary>
/// Neurodata Without Borders, version 2: its time series, its units and its tables. Times are in seconds.
/// </summary>
internal sealed class NwbFile(Hdf5File file)
{
    public List<FilePart> Parts()
    {
        List<FilePart> parts = [];
        List<(string Folder, IH5Group Series)> sweeps = [];
        foreach (
            (string path, IH5Object member) in file.Walk(group =>
                group.Name != "specifications" && !IsTimeSeries(group)
            )
        )
        {
            if (member is not IH5Group group || !file.IsHere(group))
            {
                continue;
            }

            if (IsTimeSeries(group))
            {
                parts.Add(TimeSeriesPart(path, group));
                if (group.AttributeExists("sweep_number"))
                {
                    sweeps.Add((path[..^group.Name.Length] + Hdf5File.TextOf(group, "neurodata_type"), group));
                }
            }
            else if (group.AttributeExists("colnames") && file.DatasetIn(group, "id") is { } ids)
            {
                bool hasSpikes = group.LinkExists("spike_times");
                if (hasSpikes)
                {
                    parts.Add(
                        new FilePart(path, $"the spikes of {Wording.Count(ids.Count, "unit")}", _ => Spikes(group))
                    );
                }

                parts.Add(
                    new FilePart(
                        hasSpikes ? $"{path}/table" : path,
                        $"a table of {Wording.Count(ids.Count, "row")}",
                        _ => Table(group)
                    )
                );
            }
        }

        return
        [
            .. sweeps.GroupBy(sweep => sweep.Folder, sweep => sweep.Series).Select(SweepsPart).OfType<FilePart>(),
            .. parts,
        ];
    }

    private static bool IsTimeSeries(IH5Group group) =>
        group.LinkExists("data") && (group.LinkExists("timestamps") || group.LinkExists("starting_time"));

    private static Int128[] WholeNumbers(Cells cells) =>
        [.. Enumerable.Range(0, cells.Count).Select(n => LongIntegers.Exact(cells.Numbers[n], cells.TextAt(n)))];

    private Hdf5Dataset Needed(IH5Group group, string name) =>
        file.DatasetIn(group, name) ?? throw DataFile.Damaged(file.Name, $"its '{group.Name}' has no {name}");

    private FilePart TimeSeriesPart(string path, IH5Group group)
    {
        if (!file.IsHere(group.Get("data")))
        {
            return new FilePart(path, "a time series in another file", Open: null);
        }

        Hdf5Dataset data = Needed(group, "data");
        string contents = $"a time series of {ArrayLayout.Describe(data.Shape)}";
        bool isTable = data is { Number: not null, Shape.Length: 1 or 2 };
        return new FilePart(
            path,
            contents,
            isTable ? _ => new SeriesTable(file.Name, [Times(group, data.Shape[0]), .. Channels(group)]) : null
        );
    }

    /// <summary>
    /// The sweeps of a patch-clamp recording are a time series each. Null if they do not make one table.
    /// </summary>
    private FilePart? SweepsPart(IGrouping<string, IH5Group> alike)
    {
        (double Number, IH5Group Group)[] sweeps =
        [
            .. alike
                .Select(group => (Hdf5File.NumberOf(group, "sweep_number") ?? 0, group))
                .OrderBy(sweep => sweep.Item1),
        ];
        if (
            sweeps.Length < 2
            || sweeps.DistinctBy(sweep => sweep.Number).Count() < sweeps.Length
            || sweeps.Any(sweep => !sweep.Group.LinkExists("starting_time"))
        )
        {
            return null;
        }

        DataFile Open(ReadOptions _)
        {
            Series[] traces = [.. sweeps.Select(sweep => Channels(sweep.Group)[0])];
            if (traces.DistinctBy(trace => trace.Column.PhysicalUnit).Count() > 1)
            {
                throw DataFile.Fault(
                    file.Name,
                    $"the sweeps of '{alike.Key}' have different units",
                    "Load each 'part' by itself"
                );
            }

            Series[] times =
            [
                .. sweeps.Zip(traces, (sweep, trace) =>
                    (SampleTimes)Times(sweep.Group, trace.Length) with
                    {
                        Start = 0,
                    }
                ),
            ];
            return new SeriesTable(
                file.Name,
                [
                    new JoinedSeries(SampleTimes.Seconds, times),
                    new JoinedSeries(traces[0].Column with { Name = "data" }, traces),
                    JoinedSeries.SweepNumbers(sweeps.Zip(traces, (sweep, trace) => (sweep.Number, trace.Length))),
                ]
            );
        }

        return new FilePart(alike.Key, Wording.Count(sweeps.Length, "sweep"), Open);
    }

    private Series Times(IH5Group group, long length)
    {
        if (file.DatasetIn(group, "starting_time") is { } start)
        {
            double rate = Hdf5File.NumberOf(start.Native, "rate") ?? 0;
            DataFile.Require(rate > 0, file.Name, $"its '{group.Name}' has no sampling rate");
            return new SampleTimes(length, rate, Start: start.Vector("").ReadAll().Numbers[0]);
        }

        Series stamps = Needed(group, "timestamps").Vector("") with { Column = SampleTimes.Seconds };
        DataFile.Require(
            stamps.Length == length,
            file.Name,
            $"its '{group.Name}' has {stamps.Length} times for {length} samples"
        );
        return stamps;
    }

    /// <summary>value = data conversion channel_conversion + offset. The time runs down the rows.</summary>
    private Series[] Channels(IH5Group group)
    {
        Hdf5Dataset data = Needed(group, "data");
        StoredArray array = data.Stored();
        DataFile.Require(
            data.Number is not null && array.Width is > 0 and <= ArrayLayout.MostColumns,
            file.Name,
            $"its '{group.Name}' has {array.Width} channels of numbers"
        );
        double conversion = Hdf5File.NumberOf(data.Native, "conversion") ?? 1;
        double offset = Hdf5File.NumberOf(data.Native, "offset") ?? 0;
        string? unit = Hdf5File.TextOf(data.Native, "unit");
        Cells? factors = file.DatasetIn(group, "channel_conversion")?.Vector("").ReadAll();
        Series ChannelAt(int n) =>
            array
                .Down(array.Width == 1 ? group.Name : $"{group.Name}_{n + 1}", data.Number, n * data.Number.Size)
                .Measured(unit)
                .Scaled(conversion * (factors?.Numbers[n] ?? 1), offset);

        return [.. Enumerable.Range(0, (int)array.Width).Select(ChannelAt)];
    }

    private MergedTrains Spikes(IH5Group units)
    {
        Int128[] ids = WholeNumbers(Needed(units, "id").Vector("").ReadAll());
        DataFile.Require(ids.Distinct().Count() == ids.Length, file.Name, "two of its units have one id");
        Series times = Needed(units, "spike_times").Vector("");
        long[] bounds = Bounds(units, "spike_times", ids.Length, times.Length);
        Train[] trains = [.. ids.Select((id, n) => new Train(id, times, bounds[n], bounds[n + 1]))];
        return new MergedTrains(file.Name, trains, "s") { Observed = ObservedTime(units, ids) };
    }

    /// <summary>A column with many values in a row has an index, which says where each row's values end.</summary>
    private long[] Bounds(IH5Group table, string column, int rows, long values)
    {
        long[] bounds =
        [
            0,
            .. WholeNumbers(Needed(table, $"{column}_index").Vector("").ReadAll()).Select(end => (long)end),
        ];
        bool fits = bounds.Length == rows + 1 && bounds[^1] == values && bounds.SequenceEqual(bounds.Order());
        DataFile.Require(fits, file.Name, $"the index of its {column} does not fit them");
        return bounds;
    }

    private Observation? ObservedTime(IH5Group units, Int128[] ids)
    {
        if (file.DatasetIn(units, "obs_intervals") is not { Shape: [> 0 and var count, 2], Number: { } type } intervals)
        {
            return null;
        }

        StoredArray pairs = intervals.Stored();
        double[] starts = [.. pairs.Down("", type).ReadAll().Numbers];
        double[] ends = [.. pairs.Down("", type, type.Size).ReadAll().Numbers];
        long[] bounds = Bounds(units, "obs_intervals", ids.Length, count);
        double first = starts.Min();
        double last = ends.Max();
        List<(Int128, double, double)> gaps = [];
        foreach ((int n, Int128 id) in ids.Index())
        {
            Range own = (int)bounds[n]..(int)bounds[n + 1];
            double seenUntil = first;
            foreach ((double start, double end) in starts[own].Zip(ends[own]).Order().Append((last, last)))
            {
                if (start > seenUntil)
                {
                    gaps.Add((id, seenUntil, start));
                }

                seenUntil = Math.Max(seenUntil, end);
            }
        }

        return new Observation(first, last, gaps);
    }

    /// <summary>The columns with one number or text in each row.</summary>
    private SeriesTable Table(IH5Group group)
    {
        Series ids = Needed(group, "id").Vector("id");
        List<Series> series = [ids];
        List<string> leftOut = [];
        IH5Attribute colnames = group.Attribute("colnames");
        bool isEmpty = colnames.Space.Dimensions is [0];
        string[] names = isEmpty ? [] : colnames.Read<string[]>();
        foreach (string name in names)
        {
            Hdf5Dataset? column = group.LinkExists($"{name}_index") ? null : file.DatasetIn(group, name);
            if (
                column is { Shape.Length: 1 } and ({ IsText: true } or { Number: not null })
                && column.Count == ids.Length
            )
            {
                series.Add(column.Vector(name));
            }
            else
            {
                leftOut.Add(name);
            }
        }

        var table = new SeriesTable(file.Name, [.. series]);
        table.NoteLeftOut(leftOut);
        return table;
    }
}
