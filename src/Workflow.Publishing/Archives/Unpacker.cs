using System.IO.Compression;

namespace Workflow.Publishing.Archives;

/// <summary>Reads an archive that anybody may have made. Its paths and sizes are checked before any of it is read or written.</summary>
internal sealed class Unpacker : IDisposable
{
    /// <summary>An archive may unpack to so many times its own size, and this much more.</summary>
    private const long LargestRatio = 100;
    private const long Allowance = 256 << 20;

    private const long LargestText = 64 << 20;
    private const int HashLength = 64;

    private readonly ZipArchive zip;
    private readonly Dictionary<string, ZipArchiveEntry> entries = [];
    private readonly CancellationToken cancellation;

    /// <exception cref="ArchiveException">If it is no sound zip.</exception>
    public Unpacker(string path, CancellationToken cancellation)
    {
        zip = Guard("it is cut short, or is no zip", () => ZipFile.OpenRead(path));
        this.cancellation = cancellation;
        try
        {
            IReadOnlyList<ZipArchiveEntry> all = Guard("its list of files is damaged", () => zip.Entries);
            all.ToList().ForEach(Admit);
            if (all.Sum(entry => (double)(ulong)entry.Length) is var unpacked && unpacked > Allowance + LargestRatio * new FileInfo(path).Length)
            {
                throw new ArchiveException($"it would unpack to {unpacked:F0} bytes, more than {LargestRatio} times its own size. Do not unpack it");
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
    public static string? Objection(string path) =>
        path is ['/', ..] or [_, ':', ..] || path.Replace('\\', '/').Split('/').Any(part => part.Length > 1 && part.Trim('.', ' ').Length == 0) ? "leaves the folder"
        : path.Any(letter => letter == '\\' || char.IsControl(letter)) || path.Split('/').Any(part => part is "" or ".") ? "has a character or a part that not every system reads alike"
        : null;

    /// <summary>The hash that the archive lists for each path.</summary>
    public Dictionary<string, string> ReadSums()
    {
        Dictionary<string, string> sums = [];
        foreach ((int number, string line) in ReadText(Contents.Sums).Split('\n', StringSplitOptions.RemoveEmptyEntries).Index())
        {
            if (line.Length <= HashLength + 2 || !line[..HashLength].All(char.IsAsciiHexDigitLower) || !sums.TryAdd(line[(HashLength + 2)..], line[..HashLength]))
            {
                throw new ArchiveException($"line {number + 1} of its {Contents.Sums} is not a new file's hash and path. Fetch the archive again");
            }
        }

        return sums;
    }

    public string ReadText(string path)
    {
        using var bytes = new MemoryStream();
        return entries.GetValueOrDefault(path) is { Length: <= LargestText } && Copy(path, bytes) is not null
            ? System.Text.Encoding.UTF8.GetString(bytes.ToArray())
            : throw new ArchiveException($"its {path} is {(entries.ContainsKey(path) ? "damaged" : "missing")}. Check that 'workflow archive' made it, and fetch it again");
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

        if (!OperatingSystem.IsWindows() && ((UnixFileMode)(entries[path].ExternalAttributes >> 16)).HasFlag(UnixFileMode.UserExecute))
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

    private void Admit(ZipArchiveEntry entry)
    {
        const int TypeBits = 0xF000;
        const int Link = 0xA000;
        bool isFolder = entry is { FullName: [_, .., '/'], Length: 0 };
        string? objection = Objection(isFolder ? entry.FullName[..^1] : entry.FullName)
            ?? (((entry.ExternalAttributes >> 16) & TypeBits) == Link ? "is a link, which could lead anywhere" : isFolder || entries.TryAdd(entry.FullName, entry) ? null : "is there twice");
        if (objection is not null)
        {
            throw new ArchiveException($"its path '{string.Concat(entry.FullName.Select(letter => char.IsControl(letter) ? '?' : letter))}' {objection}. Do not unpack it");
        }
    }

    /// <summary>No more is read than the entry has declared.</summary>
    private string? Copy(string path, Stream target)
    {
        try
        {
            using Stream source = entries[path].Open();
            return Archiver.Copy(source, target, LengthOf(path), cancellation) is var (hash, length) && length == LengthOf(path) ? $"{hash}" : null;
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            return null;
        }
    }
}
