using Workflow.Files.Text;

namespace Workflow.Files.Formats;

/// <summary>Tells a file's format, and opens it with that format's reader.</summary>
internal static class FileFormats
{
    /// <summary>The first bytes of formats that are recognised, but not read.</summary>
    private static readonly (byte[] Magic, string Description)[] Foreign =
    [
        ([.. "PK\u0003\u0004"u8], "a zip archive, such as an Excel workbook or an .npz"),
        ([0x1F, 0x8B], "packed with gzip"),
        ([0x89, .. "HDF"u8], "an HDF5 or NWB file"),
        ([0xD0, 0xCF, 0x11, 0xE0], "an old Excel workbook"),
        ([.. "MATLAB 5.0"u8], "a MATLAB file"),
        ([.. "MATLAB 7.3"u8], "a MATLAB file"),
        ([.. "%PDF-"u8], "a PDF"),
        ([.. "<!DOCTYPE"u8], "a web page or XML"),
        ([.. "<?xml"u8], "a web page or XML"),
        ([.. "<html"u8], "a web page or XML"),
    ];

    /// <summary>The contents decide the format. The ending only tells what a damaged file should have been.</summary>
    /// <param name="name">What messages call the file.</param>
    public static DataFile Open(string path, string name, TextOptions options)
    {
        byte[] start = ReadStart(path);
        string ending = Path.GetExtension(path).ToUpperInvariant();
        if (start.StartsWith(ParquetData.Magic) || ending == ".PARQUET")
        {
            return new ParquetData(path, name);
        }

        if (start.StartsWith(NumpyFile.Magic) || ending == ".NPY")
        {
            return new NumpyFile(path, name, options.Names.Count);
        }

        foreach ((byte[] magic, string description) in Foreign)
        {
            if (start.StartsWith(magic))
            {
                throw DataFile.Fault(
                    name,
                    $"it is {description}",
                    "Export it as CSV, Parquet or .npy, or convert it in a 'command' stage"
                );
            }
        }

        return new TextFile(path, name, TextLayout.Guess(start, name, options), options);
    }

    private static byte[] ReadStart(string path)
    {
        using FileStream stream = File.OpenRead(path);
        var start = new byte[TextLayout.SampleLength];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return start[..length];
    }
}
