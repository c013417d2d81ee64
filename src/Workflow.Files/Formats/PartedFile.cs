using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;

namespace Workflow.Files.Formats;

/// <summary>A series, a variable or a sheet within a file.</summary>
/// <param name="Contents">In a few words, for a list.</param>
/// <param name="Open">Null if it cannot be read as a table.</param>
internal sealed record FilePart(string Name, string Contents, Func<ReadOptions, DataFile>? Open);

/// <summary>A file's parts, and the choice among them.</summary>
internal sealed class PartedFile(string name, IReadOnlyList<FilePart> parts) : IDisposable
{
    private const int MostListed = 20;

    public IReadOnlyList<FilePart> Parts => parts;

    /// <summary>The parts that make one table where none is named, as the channels of a recording do.</summary>
    public IReadOnlyList<FilePart> Together { get; init; } = [];

    /// <summary>Finds a part that is not listed by its exact name.</summary>
    public Func<string, FilePart?> Unlisted { get; init; } = _ => null;

    /// <summary>Whether the format knows no parts, as text does not.</summary>
    public bool IsPlain => parts is [{ Name: "" }];

    public List<IDisposable> Resources { get; } = [];

    public static PartedFile Plain(string name, Func<ReadOptions, DataFile> open) =>
        new(name, [new FilePart("", "", open)]);

    /// <summary>Several parts stand side by side.</summary>
    public DataFile Open(ReadOptions options)
    {
        FilePart[] chosen = Choose(options);
        if (chosen.FirstOrDefault(part => part.Open is null) is { } unreadable)
        {
            throw DataFile.Fault(
                name,
                $"its part '{unreadable.Name}' is no table ({unreadable.Contents})",
                "Name another 'part', or save this one as a vector or a matrix of real numbers"
            );
        }

        DataFile table = chosen is [var only] ? only.Open!(options) : SideBySide(chosen, options with { Names = [] });
        string[] leftOut = [.. parts.Except(chosen).Select(part => part.Name)];
        if (options.Parts.Count + options.Sources.Count == 0 && leftOut.Length > 0)
        {
            table.Notices.Add($"these parts are not read: {List(leftOut)}");
        }

        return table;
    }

    public void Dispose() => Resources.ForEach(resource => resource.Dispose());

    private static string List(string[] names)
    {
        string more = names.Length > MostListed ? $" and {names.Length - MostListed} more" : "";
        return string.Join(", ", names.Take(MostListed)) + more;
    }

    private FilePart[] Choose(ReadOptions options)
    {
        if (options.Parts.Count > 0)
        {
            return [.. options.Parts.Select(wanted => Find(wanted) ?? throw NoSuchPart(wanted))];
        }

        FilePart[] readable = [.. parts.Where(part => part.Open is not null)];
        if (Together.Count > 0 || readable.Length == 1)
        {
            return Together.Count > 0 ? [.. Together] : readable;
        }

        if (readable.Length == 0)
        {
            throw DataFile.Fault(
                name,
                "it holds no table, vector or matrix of numbers",
                $"'workflow show {name}' lists what it holds"
            );
        }

        // Columns that are named for parts choose them.
        FilePart[] named = [.. options.Sources.Select(Find).OfType<FilePart>().Distinct()];
        if (named.Length > 0 && options.Sources.All(source => Find(source) is not null || ColumnNames.IsTime(source)))
        {
            return named;
        }

        throw DataFile.Fault(
            name,
            $"it has {readable.Length} parts: {List([.. readable.Select(part => part.Name)])}",
            $"Name one under 'part'. 'workflow show {name}' tells what each holds"
        );
    }

    /// <summary>
    /// By its whole name, or by the last step of its path if no other has that. The letter case counts first.
    /// </summary>
    private FilePart? Find(string wanted)
    {
        static string[] Steps(string path) => path.Split(['/', '.'], StringSplitOptions.RemoveEmptyEntries);

        Func<FilePart, bool>[] tests =
        [
            part => part.Name == wanted,
            part => Steps(part.Name).SequenceEqual(Steps(wanted)),
            part => Steps(part.Name).LastOrDefault() == wanted,
            part => ColumnNames.Match(part.Name, wanted),
        ];
        FilePart[]? matches = tests
            .Select(test => parts.Where(test).ToArray())
            .FirstOrDefault(found => found.Length > 0);
        return matches is [var only] ? only : Unlisted(wanted);
    }

    private InvalidDataException NoSuchPart(string wanted)
    {
        if (IsPlain)
        {
            return DataFile.Fault(name, "it has no parts", "Remove 'part', and pick with 'columns'");
        }

        string[] names = [.. parts.Select(part => part.Name)];
        string remedy = Wording.DidYouMean(wanted, names) ?? $"Its parts are: {List(names)}";
        return DataFile.Fault(name, $"it has no single part '{wanted}'", remedy);
    }

    /// <summary>The time comes first and the index last, so that columns have the same numbers as in text.</summary>
    private SeriesTable SideBySide(FilePart[] chosen, ReadOptions options)
    {
        SeriesTable[] tables = [.. chosen.Select(part => part.Open!(options)).OfType<SeriesTable>()];
        Series[] all = [.. tables.SelectMany(table => table.Series).Distinct()];
        Series[] With(Role role) => Array.FindAll(all, series => series.Column.Role == role);

        bool fit =
            tables.Length == chosen.Length
            && tables.All(table => table.Length == tables[0].Length)
            && With(Role.Coordinate).Length <= 1
            && With(Role.Index).Length <= 1;
        if (!fit)
        {
            string described = List([.. chosen.Select(part => $"{part.Name} ({part.Contents})")]);
            throw DataFile.Fault(
                name,
                $"its parts {described} do not share their rows",
                "Load each 'part' in a stage of its own"
            );
        }

        var joined = new SeriesTable(name, [.. With(Role.Coordinate), .. With(Role.Value), .. With(Role.Index)])
        {
            Holds = tables[0].Holds,
            Units = tables[0].Units,
        };
        joined.Notices.AddRange(tables.SelectMany(table => table.Notices));
        joined.Warnings.AddRange(tables.SelectMany(table => table.Warnings));
        return joined;
    }
}
