using System.Collections.Concurrent;
using Microsoft.Win32.SafeHandles;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

/// <summary>Bytes in the cache that are not what their record says.</summary>
internal sealed class DamagedCacheException() : Exception("a file in the cache is damaged. Run again, or delete the cache");

/// <summary>
/// The cache: as in Bazel, a map from keys to small records, and one from hashes to contents.
/// <code>
/// v1/packs/ID.records   the records that one run made, as frames
/// v1/packs/ID.data      that run's recipes and small tables, end to end
/// v1/files/HASH         a large table or figure
/// v1/journals/ID        what a pipeline's last runs used and wrote
/// v1/scratch/           large files on their way in
/// </code>
/// A run appends only to its own pack, large files are written aside and renamed, and a record is written after its contents.
/// So whatever can be found is complete, and runs share a cache without a lock. Contents are checked when they are read.
/// A file for each point was rejected: a sweep would exhaust a cluster's quota, and opening them takes longer than all else in a
/// run with nothing to do. A database needs locks, which network file systems do badly.
/// </summary>
internal sealed class Store(string folder) : IDisposable
{
    /// <summary>Larger contents get a file of their own.</summary>
    public const int LargestPacked = 1 << 16;

    private readonly string root = Path.Combine(folder, "v1");
    private readonly string ownPack = Guid.CreateVersion7().ToString("N");
    private readonly ConcurrentDictionary<string, SafeFileHandle?> openPacks = [];
    private readonly ConcurrentDictionary<Blob, bool> checkedFiles = [], damaged = [];
    private readonly Lock writing = new();
    private Dictionary<Digest, ArraySegment<byte>> records = [];
    private (FileStream Data, FileStream Records)? own;

    /// <summary>How many damaged contents have been met. Their records are no longer found.</summary>
    public int Damaged => damaged.Count;

    /// <summary>Reads the records that are there now. A newer one replaces an older one with the same key.</summary>
    public void Load()
    {
        records = [];
        string packs = Path.Combine(root, "packs");
        foreach (string pack in Directory.Exists(packs) ? Directory.GetFiles(packs, "*.records").Order(StringComparer.Ordinal).ToArray() : [])
        {
            foreach (ArraySegment<byte> record in Frames.Unwrap(ReadShared(pack)).Where(frame => frame.Count >= Digest.Length))
            {
                records[Digest.From(record)] = record;
            }
        }
    }

    /// <summary>Null unless the record's files seem to be there.</summary>
    public Record? Find(Digest key) => Peek(key) is { } record && Array.TrueForAll(record.Files, file => IsThere(file.Blob)) ? record : null;

    /// <summary>The recipe behind a key, if it can still be had.</summary>
    public Recipe? RecipeOf(Digest key) => Peek(key) is { } record && TryRead(record.Recipe) is { } bytes ? new Recipe(bytes) : null;

    public void Save(Record record)
    {
        byte[] frame = Frames.Wrap(Binary.Write(record.Write));
        lock (writing)
        {
            Append((own ??= OpenOwnPack()).Records, frame);
        }
    }

    public Blob Add(ReadOnlySpan<byte> contents)
    {
        Digest hash = Digest.Of(contents);
        lock (writing)
        {
            return new Blob(hash, contents.Length, ownPack, Append((own ??= OpenOwnPack()).Data, contents));
        }
    }

    /// <summary>Takes in a file that was written at a <see cref="NewScratchPath"/>.</summary>
    public Blob Adopt(string scratch)
    {
        Blob blob;
        using (FileStream stream = File.OpenRead(scratch))
        {
            blob = new Blob(Digest.Of(stream), stream.Length, "", 0);
        }

        MoveIn(scratch, PathOf(blob));
        damaged.TryUpdate(blob, false, true);
        checkedFiles[blob] = true;
        return blob;
    }

    public string NewScratchPath() => Path.Combine(Directory.CreateDirectory(Path.Combine(root, "scratch")).FullName, Guid.NewGuid().ToString("N"));

    /// <exception cref="DamagedCacheException">If the contents are gone or changed.</exception>
    public Stream Open(Blob blob)
    {
        if ((blob.Pack.Length == 0 ? OpenFile(blob) : TryRead(blob) is { } bytes ? new MemoryStream(bytes) : null) is { } stream)
        {
            return stream;
        }

        damaged[blob] = true;
        throw new DamagedCacheException();
    }

    /// <summary>Of packed contents; null if they are gone or changed.</summary>
    public byte[]? TryRead(Blob blob)
    {
        var bytes = new byte[blob.Length];
        return PackOf(blob) is { } pack && RandomAccess.Read(pack, bytes, blob.Offset) == bytes.Length && Digest.Of(bytes) == blob.Hash ? bytes : null;
    }

    public Journal ReadJournal(string id) =>
        Frames.Unwrap(ReadShared(JournalPath(id))).Where(frame => frame.Count > 0).Select(frame => Binary.Read(frame, Journal.Read)).FirstOrDefault() ?? new Journal([], []);

    public void WriteJournal(string id, Journal journal)
    {
        string scratch = NewScratchPath();
        File.WriteAllBytes(scratch, Frames.Wrap(Binary.Write(journal.Write)));
        MoveIn(scratch, JournalPath(id));
    }

    public void Dispose()
    {
        own?.Data.Dispose();
        own?.Records.Dispose();
        openPacks.Values.ToList().ForEach(pack => pack?.Dispose());
    }

    private Record? Peek(Digest key) => records.TryGetValue(key, out ArraySegment<byte> bytes) ? Binary.Read(bytes, Record.Read) : null;

    private bool IsThere(Blob blob) => !damaged.GetValueOrDefault(blob)
        && (blob.Pack.Length > 0 ? PackOf(blob) is not null : new FileInfo(PathOf(blob)) is { Exists: true } file && file.Length == blob.Length);

    private Stream? OpenFile(Blob blob)
    {
        Stream? stream = IsThere(blob) ? new BlockingFileStream(PathOf(blob), FileMode.Open, FileAccess.Read) : null;
        if (stream is not null && !checkedFiles.ContainsKey(blob) && Digest.Of(stream) != blob.Hash)
        {
            stream.Dispose();
            return null;
        }

        checkedFiles[blob] = true;
        stream?.Seek(0, SeekOrigin.Begin);
        return stream;
    }

    private SafeFileHandle? PackOf(Blob blob) => openPacks.GetOrAdd(blob.Pack, pack =>
        Path.Combine(root, "packs", $"{pack}.data") is var path && File.Exists(path) ? File.OpenHandle(path, share: FileShare.ReadWrite | FileShare.Delete) : null);

    private (FileStream Data, FileStream Records) OpenOwnPack()
    {
        string stem = Path.Combine(Directory.CreateDirectory(Path.Combine(root, "packs")).FullName, ownPack);
        FileStream Create(string ending) => new(stem + ending, FileMode.Create, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        return (Create(".data"), Create(".records"));
    }

    /// <summary>After a write that failed half way, the next one starts at the same place.</summary>
    private static long Append(FileStream file, ReadOnlySpan<byte> bytes)
    {
        long offset = file.Position;
        RandomAccess.Write(file.SafeFileHandle, bytes, offset);
        file.Position = offset + bytes.Length;
        return offset;
    }

    private static byte[] ReadShared(string path)
    {
        using FileStream? file = File.Exists(path) ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete) : null;
        var bytes = new byte[file?.Length ?? 0];
        file?.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return bytes;
    }

    private static void MoveIn(string scratch, string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.Move(scratch, path, overwrite: true);
    }

    private string PathOf(Blob blob) => Path.Combine(root, "files", $"{blob.Hash}");

    private string JournalPath(string id) => Path.Combine(root, "journals", id);
}
