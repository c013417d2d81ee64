using System.Text;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Execution;

/// <summary>
/// The file .written in a folder of results: what we put there, in the form of sha256sum. Only a file with a name and a hash from
/// this list is ever deleted. A line is added before its file appears, so a killed run leaves none unaccounted for.
/// </summary>
internal sealed class Manifest
{
    public const string Name = ".written";

    private const int HashLength = 2 * Digest.Length;

    private readonly string path;
    private readonly List<(string Name, string Hash)> lines = [];

    public Manifest(string folder)
    {
        path = Path.Combine(folder, Name);
        foreach (string line in File.Exists(path) ? File.ReadAllLines(path) : [])
        {
            // Whoever edits the list cannot make it reach outside the folder.
            if (line.Length > HashLength + 2 && line[(HashLength + 2)..] is var name && name == Path.GetFileName(name) && !name.StartsWith('.'))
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

                // Two runs may add at once, so the file is opened for sharing. The first break ends a line that was cut short.
                using var file = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
                file.Write(Encoding.UTF8.GetBytes($"\n{hash}  {name}\n"));
            }
        }
    }

    /// <summary>Drops all that is said of a name, except for this hash.</summary>
    public void Settle(string name, Digest? hash)
    {
        lock (lines)
        {
            lines.RemoveAll(line => line.Name == name && line.Hash != $"{hash}");
        }
    }

    public byte[] ToBytes() => Encoding.UTF8.GetBytes(string.Concat(lines.OrderBy(line => line.Name, StringComparer.Ordinal).Select(line => $"{line.Hash}  {line.Name}\n").Distinct()));
}
