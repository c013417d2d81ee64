using System.Collections.Concurrent;
using Microsoft.Win32.SafeHandles;

namespace Workflow.Engine.Storage;

/// <summary>
/// Reads what runs have packed: their records, and the contents beside them. Packs may grow, appear and go meanwhile.
/// </summary>
internal sealed class Packs(CacheFolder folder) : IDisposable
{
    /// <summary>A cluster leaves a pack for each task, and a process may open only so many files.</summary>
    private const int MostOpen = 128;

    private readonly Dictionary<Digest, byte[]> records = [];
    private readonly Dictionary<string, long> loaded = [];
    private readonly ConcurrentDictionary<string, long> lengths = [];
    private readonly ConcurrentDictionary<string, SafeFileHandle> open = [];

    /// <summary>
    /// Takes in the packs that are new or have grown. A later record replaces an earlier one with the same key.
    /// </summary>
    public void Load(Func<string, bool> wanted)
    {
        lock (records)
        {
            lengths.Clear();
            foreach (string path in CacheFolder.List(folder.Packs, "*.records"))
            {
                if (!wanted(Path.GetFileNameWithoutExtension(path)))
                {
                    continue;
                }

                long length = LengthOf(path);
                if (length == loaded.GetValueOrDefault(path))
                {
                    continue;
                }

                loaded[path] = length;
                foreach (byte[] record in RecordsIn(path))
                {
                    records[Digest.From(record)] = record;
                }
            }
        }
    }

    /// <summary>As they are stored. Each begins with its key.</summary>
    public static IEnumerable<byte[]> RecordsIn(string path) =>
        FramedFile.Read(path).Where(frame => frame.Length >= Digest.Length);

    public PointRecord? this[Digest key]
    {
        get
        {
            byte[]? bytes;
            lock (records)
            {
                records.TryGetValue(key, out bytes);
            }

            return bytes is null ? null : Binary.Read(bytes, PointRecord.Read);
        }
    }

    public void Forget(Digest key)
    {
        lock (records)
        {
            records.Remove(key);
        }
    }

    /// <summary>Whether its pack reaches so far, as last seen.</summary>
    public bool Reaches(Blob blob) =>
        lengths.GetOrAdd(blob.Pack, pack => LengthOf(folder.DataOf(pack))) >= blob.Offset + blob.Length;

    /// <summary>Null if the contents are gone or changed.</summary>
    public byte[]? TryRead(Blob blob)
    {
        try
        {
            SafeFileHandle Open(string pack) =>
                File.OpenHandle(folder.DataOf(pack), share: FileShare.ReadWrite | FileShare.Delete);
            bool staysOpen = open.ContainsKey(blob.Pack) || open.Count < MostOpen;
            using SafeFileHandle? temporary = staysOpen ? null : Open(blob.Pack);
            var bytes = new byte[blob.Length];
            int read = RandomAccess.Read(temporary ?? open.GetOrAdd(blob.Pack, Open), bytes, blob.Offset);
            return read == bytes.Length && Digest.Of(bytes) == blob.Hash ? bytes : null;
        }
        catch (IOException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        foreach (SafeFileHandle pack in open.Values)
        {
            pack.Dispose();
        }
    }

    private static long LengthOf(string path) => FileStamp.Of(path).Length;
}
