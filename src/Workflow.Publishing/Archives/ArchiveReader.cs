using System.IO.Compression;
using Workflow.Engine.Storage;

namespace Workflow.Publishing.Archives;

/// <summary>
/// Reads an archive that anybody may have made. Its paths and sizes are checked before any of it is read or written.
/// </summary>
internal sealed class ArchiveReader : IDisposable
{
    /// <summary>An archive may unpack to so many times its own size, and this much more.</summary>
    private const long LargestRatio = 100;

    private const long Allowance = 256 << 20;

    private const long LargestText = 64 << 20;
    private const int HashLength = 64;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ZipArchiveEntry> entries = [];
    private readonly CancellationToken cancellation;

    /// <exception cref="ArchiveException">If it is not a zip, or is damaged or unsafe.</exception>
    public ArchiveReader(string path, CancellationToken cancellation)
    {
        zip = Guard("it is cut short, or is no zip", () => ZipFile.OpenRead(path));
        this.cancellation = cancellation;
        try
        {
            IReadOnlyList<ZipArchiveEntry> all = Guard("its list of files is damaged", () => zip.Entries);
            foreach (ZipArchiveEntry entry in all)
            {
                Admit(entry);
            }

            double unpacked = all.Sum(entry => (double)(ulong)entry.Length);
            if (unpacked > Allowance + LargestRatio * new FileInfo(path).Length)
            {
                throw new ArchiveException(
                    $"it would unpack to {unpacked:F0} bytes, more than {LargestRatio} times its own size. "
                        + "Do not unpack it"
                );
            }
        }
        catch
        {
            zip.Dispose();
            throw;
        }
    }

    public IEnumerable<string> Paths => entries.Keys;

    /// <summary>What is wrong with a path in an archive, if anything.</summary>
    public static string? ProblemWithPath(string path)
    {
        // Windows takes a backslash for a separator, and drops the dots and spaces that end a name.
        bool isAbsolute = path is ['/', ..] or [_, ':', ..];
        bool climbs = path.Replace('\\', '/')
            .Split('/')
            .Any(part => part.Length > 1 && part.Trim('.', ' ').Length == 0);
        if (isAbsolute || climbs)
        {
            return "leaves the folder";
        }

        bool hasOddLetter = path.Any(letter => letter == '\\' || char.IsControl(letter));
        bool hasEmptyPart = path.Split('/').Any(part => part is "" or ".");
        return hasOddLetter || hasEmptyPart ? "has a character or a part that not every system reads alike" : null;
    }

    /// <summary>The hash that the archive lists for each path.</summary>
    public Dictionary<string, string> ReadSums()
    {
        Dictionary<string, string> sums = [];
        string[] lines = ReadText(ArchiveManifest.Sums).Split('\n', StringSplitOptions.RemoveEmptyEntries);
        foreach ((int number, string line) in lines.Index())
        {
            // As sha256sum writes it: the hash, two spaces, the path.
            const int PathStart = HashLength + 2;
            bool isWellFormed = line.Length > PathStart && line[..HashLength].All(char.IsAsciiHexDigitLower);
            if (!isWellFormed || sums.ContainsKey(line[PathStart..]))
            {
                throw new ArchiveException(
                    $"line {number + 1} of its {ArchiveManifest.Sums} is not a new file's hash and path. "
                        + "Fetch the archive again"
                );
            }

            sums.Add(line[PathStart..], line[..HashLength]);
        }

        return sums;
    }

    public string ReadText(string path)
    {
        ArchiveException Unreadable(string state) =>
            new($"its {path} is {state}. Check that 'workflow archive' made it, and fetch it again");
        if (!entries.TryGetValue(path, out ZipArchiveEntry? entry))
        {
            throw Unreadable("missing");
        }

        if (entry.Length > LargestText)
        {
            throw Unreadable("damaged");
        }

        using var bytes = new MemoryStream();
        string? hash = Copy(path, bytes);
        return hash is null ? throw Unreadable("damaged") : System.Text.Encoding.UTF8.GetString(bytes.ToArray());
    }

    /// <summary>Null if its bytes cannot be unpacked.</summary>
    public string? HashOf(string path) => Copy(path, Stream.Null);

    public long LengthOf(string path) => entries[path].Length;

    /// <summary>Writes one file under a folder, never over another, and gives its place.</summary>
    public string Extract(string path, string folder)
    {
        string target = Path.Combine(folder, path);
        Directory.CreateDirectory(Path.GetDirectoryName(target)!);
        using (var file = new FileStream(target, FileMode.CreateNew, FileAccess.Write))
        {
            Copy(path, file);
        }

        var mode = (UnixFileMode)(entries[path].ExternalAttributes >> 16);
        if (!OperatingSystem.IsWindows() && mode.HasFlag(UnixFileMode.UserExecute))
        {
            File.SetUnixFileMode(target, File.GetUnixFileMode(target) | UnixFileMode.UserExecute);
        }

        return target;
    }

    public void Dispose() => zip.Dispose();

    private static T Guard<T>(string fault, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            throw new ArchiveException($"{fault}. Fetch it again");
        }
    }

    private static bool IsLink(ZipArchiveEntry entry)
    {
        // S_IFMT and S_IFLNK of the Unix mode, which is the upper half of the attributes.
        const int TypeBits = 0xF000;
        const int Link = 0xA000;
        return ((entry.ExternalAttributes >> 16) & TypeBits) == Link;
    }

    private void Admit(ZipArchiveEntry entry)
    {
        ArchiveException Unsafe(string problem)
        {
            string printable = string.Concat(entry.FullName.Select(letter => char.IsControl(letter) ? '?' : letter));
            return new ArchiveException($"its path '{printable}' {problem}. Do not unpack it");
        }

        bool isFolder = entry is { FullName: [_, .., '/'], Length: 0 };
        if (ProblemWithPath(isFolder ? entry.FullName[..^1] : entry.FullName) is { } problem)
        {
            throw Unsafe(problem);
        }

        if (IsLink(entry))
        {
            throw Unsafe("is a link, which could lead anywhere");
        }

        if (isFolder)
        {
            return;
        }

        if (entries.ContainsKey(entry.FullName))
        {
            throw Unsafe("is there twice");
        }

        entries.Add(entry.FullName, entry);
    }

    /// <summary>Gives the hash, or null if the entry is damaged. No more is read than the entry has declared.</summary>
    private string? Copy(string path, Stream target)
    {
        try
        {
            using Stream source = entries[path].Open();
            (Digest hash, long length) = Archiver.Copy(source, target, LengthOf(path), cancellation);
            return length == LengthOf(path) ? $"{hash}" : null;
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            return null;
        }
    }
}
