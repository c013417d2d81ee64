using System.IO.Compression;
using System.Text;
using Workflow.Files.Hdf5;
using Workflow.Files.Text;

namespace Workflow.Files.Formats;

/// <summary>Tells a file's format by its contents, and opens it with that format's reader.</summary>
internal static class FileFormats
{
    /// <summary>Enough to find the signature of HDF5 behind a user block.</summary>
    private const int StartLength = 1 << 14;

    /// <summary>The first bytes of formats that are recognised, but not read.</summary>
    private static readonly (byte[] Magic, string Description)[] Foreign =
    [
        ([.. "%PDF-"u8], "a PDF"),
        ([.. "<!DOCTYPE"u8], "a web page or XML"),
        ([.. "<?xml"u8], "a web page or XML"),
        ([.. "<html"u8], "a web page or XML"),
        ([0x28, 0xB5, 0x2F, 0xFD], "packed with zstd"),
        ([0xFD, .. "7zXZ"u8], "packed with xz"),
        ([0x1F, 0x8B], "packed with gzip twice"),
    ];

    /// <param name="name">What messages call the file.</param>
    public static DataFile Open(string path, string name, ReadOptions options)
    {
        PartedFile file = OpenParts(path, name);
        try
        {
            return DataFile.Guard(name, () => file.Open(options)).Owning(file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <inheritdoc cref="Open"/>
    public static PartedFile OpenParts(string path, string name)
    {
        FileStream stream = OpenRead(path, name);
        try
        {
            PartedFile file = DataFile.Guard(name, () => Unpack(stream, name));
            file.Resources.Add(stream);
            return file;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    /// <summary>Refuses a placeholder that version control left for the data.</summary>
    public static FileStream OpenRead(string path, string name)
    {
        var stream = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        byte[] start = ReadStart(stream);
        bool isLfs = start.StartsWith("version https://git-lfs."u8);
        if (
            isLfs
            || start.StartsWith("/annex/objects/"u8)
            || Encoding.Latin1.GetString(start).TrimStart('.', '/').StartsWith("git/annex/", StringComparison.Ordinal)
        )
        {
            stream.Dispose();
            throw DataFile.Fault(
                name,
                $"it is a placeholder of {(isLfs ? "Git LFS" : "git-annex")}, and not the data",
                $"Fetch the data with {(isLfs ? "'git lfs pull'" : "'git annex get' or 'datalad get'")}"
            );
        }

        return stream;
    }

    private static byte[] ReadStart(Stream stream)
    {
        var start = new byte[StartLength];
        int length = stream.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        stream.Position = 0;
        return start[..length];
    }

    private static PartedFile Unpack(FileStream stream, string name)
    {
        Stream Whole() => new StreamSlice(stream, 0, stream.Length);

        if (ReadStart(stream) is not [0x1F, 0x8B, ..])
        {
            return Identify(stream, Whole, name, Path.GetExtension(stream.Name));
        }

        Stream Gunzip() => new GZipStream(Whole(), CompressionMode.Decompress);

        var unpacked = new UnpackedStream(name, Gunzip);
        try
        {
            PartedFile file = Identify(
                unpacked,
                () => new UnpackedStream(name, Gunzip) { IsReadOnce = true },
                name,
                ending: ""
            );
            file.Resources.Add(unpacked);
            return file;
        }
        catch
        {
            unpacked.Dispose();
            throw;
        }
    }

    /// <param name="openText">Gives the same bytes from their start, to be read once through.</param>
    /// <param name="ending">It only tells what a damaged file should have been.</param>
    private static PartedFile Identify(Stream stream, Func<Stream> openText, string name, string ending)
    {
        byte[] start = ReadStart(stream);
        ending = ending.ToUpperInvariant();
        if (start.StartsWith(ParquetData.Magic))
        {
            return PartedFile.Plain(name, _ => new ParquetData(stream, name));
        }

        if (start.StartsWith(NumpyFile.Magic))
        {
            return PartedFile.Plain(name, options => new NumpyFile(stream, name).Table("", options));
        }

        if (Hdf5File.SignatureIn(start) is { } signature)
        {
            return Hdf5File.Open(stream, name, signature, isMatlab: start.StartsWith("MATLAB"u8));
        }

        if (start.StartsWith("MATLAB 5.0"u8))
        {
            return MatlabFile.Open(stream, name);
        }

        if (AxonFile.Begins(start))
        {
            return AxonFile.Open(stream, name);
        }

        if (EdfFile.Begins(start))
        {
            return EdfFile.Open(stream, name);
        }

        if (start.StartsWith("PK\u0003\u0004"u8))
        {
            return OpenZip(stream, name);
        }

        if (start is [0xD0, 0xCF, 0x11, 0xE0, ..])
        {
            return Workbook.Open(stream, name);
        }

        RefuseForeign(start, name, ending);
        return ending == ".PARQUET"
            ? PartedFile.Plain(name, _ => new ParquetData(stream, name))
            : PartedFile.Plain(name, options => TextFile.Open(openText, name, options));
    }

    private static PartedFile OpenZip(Stream stream, string name)
    {
        var zip = new ZipArchive(stream, ZipArchiveMode.Read, leaveOpen: true);
        if (zip.Entries.Any(entry => entry.FullName.StartsWith("xl/", StringComparison.Ordinal)))
        {
            return Workbook.Open(stream, name);
        }

        PartedFile arrays = NumpyFile.OpenArchive(zip, name);
        return arrays.Parts.Count > 0
            ? arrays
            : throw DataFile.Fault(
                name,
                "it is a zip archive, but neither an .npz nor an Excel workbook",
                "Export it as CSV, or unpack it"
            );
    }

    private static void RefuseForeign(byte[] start, string name, string ending)
    {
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

        bool isNamedAsBinary = ending is ".NPZ" or ".NWB" or ".H5" or ".HDF5" or ".ABF" or ".EDF" or ".MAT" or ".XLSX";
        if (ending == ".NPY" || (isNamedAsBinary && (start.Length == 0 || start.Contains((byte)0))))
        {
            throw DataFile.Fault(
                name,
                $"it does not begin as a file that ends in {ending.ToLowerInvariant()} does",
                "Copy or save it again"
            );
        }

        DataFile.Require(!start.StartsWith("MATLAB 7.3"u8), name, "its data are missing");
    }
}
