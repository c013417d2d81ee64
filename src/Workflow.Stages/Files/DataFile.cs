using Workflow.Engine.Tables;

namespace Workflow.Stages.Files;

/// <summary>A table as somebody else saved it. Whatever is wrong with it is an <see cref="InvalidDataException"/> that names it.</summary>
internal abstract class DataFile(string name) : IDisposable
{
    /// <summary>As the user knows it.</summary>
    public string Name { get; } = name;

    /// <summary>With their names as written, which are empty where there are none.</summary>
    public abstract IReadOnlyList<Column> Columns { get; }

    /// <summary>What was guessed or passed over, for the user to know.</summary>
    public List<string> Notices { get; } = [];

    /// <summary>Whether nothing in its rows shows that it is a table at all.</summary>
    public virtual bool MayBeNoTable => false;

    /// <summary>Where the latest row stands.</summary>
    public virtual string Position => $"row {Number}";

    protected long Number { get; set; }

    /// <summary>The contents decide the format. The ending only tells what a damaged file should have been.</summary>
    public static DataFile Open(string path, string name, TextOptions options)
    {
        var start = new byte[TextLayout.SampleLength];
        using (FileStream stream = File.OpenRead(path))
        {
            Array.Resize(ref start, stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false));
        }

        string ending = Path.GetExtension(path).ToUpperInvariant();
        return start.AsSpan().StartsWith("PAR1\u0015"u8) || ending == ".PARQUET" ? new ParquetData(path, name)
            : start.AsSpan().StartsWith(NumpyFile.Magic) || ending == ".NPY" ? new NumpyFile(path, name, options.Names.Count)
            : ForeignKind(start) is { } kind ? throw Fault(name, $"it is {kind}", "Export it as CSV, Parquet or .npy, or convert it in a 'command' stage")
            : new TextFile(path, name, TextLayout.Guess(start, name, options), options);
    }

    public static InvalidDataException Fault(string place, string what, string remedy) => new($"{place}: {what}. {remedy}.");

    public InvalidDataException FaultHere(string what, string remedy) => Fault($"{Name}, {Position}", what, remedy);

    /// <summary>Streams the rows, from the first each time. They are all one object, in which only the wanted cells are filled.</summary>
    public abstract IEnumerable<Row> Rows(int[] wanted);

    public virtual void Dispose()
    {
    }

    private static string? ForeignKind(ReadOnlySpan<byte> start) =>
        start.StartsWith("PK\u0003\u0004"u8) ? "a zip archive, such as an Excel workbook or an .npz"
        : start is [0x1F, 0x8B, ..] ? "packed with gzip"
        : start is [0x89, (byte)'H', (byte)'D', (byte)'F', ..] ? "an HDF5 or NWB file"
        : start is [0xD0, 0xCF, 0x11, 0xE0, ..] ? "an old Excel workbook"
        : start.StartsWith("MATLAB 5.0"u8) || start.StartsWith("MATLAB 7.3"u8) ? "a MATLAB file"
        : start.StartsWith("%PDF-"u8) ? "a PDF"
        : start.StartsWith("<!DOCTYPE"u8) || start.StartsWith("<?xml"u8) || start.StartsWith("<html"u8) ? "a web page or XML"
        : null;
}
