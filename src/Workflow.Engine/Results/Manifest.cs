using System.Text;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Results;

/// <summary>
/// The file .written in a folder of results: what we put there, in the form of sha256sum. Only a file with a name and a
/// hash from this list is ever deleted. A line is added before its file appears, so a killed run leaves none
/// unaccounted for.
/// </summary>
internal sealed class Manifest
{
    public const string Name = ".written";

    private const int HashLength = 2 * Digest.Length;
    private const int NameOffset = HashLength + 2;

    private readonly string path;
    private readonly List<(string Name, string Hash)> lines = [];

    public Manifest(string folder)
    {
        path = Path.Combine(folder, Name);
        if (!File.Exists(path))
        {
            return;
        }

        foreach (string line in File.ReadAllLines(path).Where(line => line.Length > NameOffset))
        {
            // Whoever edits the list cannot make it reach outside the folder.
            string name = line[NameOffset..];
            if (name == Path.GetFileName(name) && !name.StartsWith('.'))
            {
                lines.Add((name, line[..HashLength]));
            }
        }
    }

    public string[] Names
    {
        get
        {
            lock (lines)
            {
                return [.. lines.Select(line => line.Name).Distinct()];
            }
        }
    }

    public bool Lists(string name, Digest hash)
    {
        lock (lines)
        {
            return lines.Contains((name, $"{hash}"));
        }
    }

    public void Add(string name, Digest hash)
    {
        lock (lines)
        {
            if (!Lists(name, hash))
            {
                lines.Add((name, $"{hash}"));

                // Two runs may add at once, so the file is opened for sharing. The first break ends a line that was cut
                // short.
                using var file = new FileStream(
                    path,
                    FileMode.Append,
                    FileAccess.Write,
                    FileShare.ReadWrite | FileShare.Delete
                );
                file.Write(Encoding.UTF8.GetBytes($"\n{hash}  {name}\n"));
            }
        }
    }

    /// <summary>Drops all that is said of a name, except for this hash.</summary>
    public void KeepOnly(string name, Digest? hash)
    {
        lock (lines)
        {
            lines.RemoveAll(line => line.Name == name && line.Hash != $"{hash}");
        }
    }

    public byte[] ToBytes()
    {
        IEnumerable<string> sorted = lines
            .OrderBy(line => line.Name, StringComparer.Ordinal)
            .Select(line => $"{line.Hash}  {line.Name}\n");
        return Encoding.UTF8.GetBytes(string.Concat(sorted.Distinct()));
    }
}
