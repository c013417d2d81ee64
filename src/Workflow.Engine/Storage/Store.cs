using System.Collections.Concurrent;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

/// <summary>
/// One run's hold on the cache: as in Bazel, a map from keys to small records, and one from hashes to contents. See
/// <see cref="CacheFolder"/> for its files.
/// <para>
/// A run appends only to its own pack, large files are written aside and renamed, and a record is written after its
/// contents. So whatever can be found is complete, and runs share a cache without waiting for each other. Contents are
/// checked when they are read. A file for each point was rejected: a sweep would exhaust a cluster's quota, and opening
/// them takes longer than all else in a run with nothing to do. A database needs locks, which network file systems do
/// badly.
/// </para>
/// </summary>
internal sealed class Store : IDisposable
{
    /// <summary>Larger contents get a file of their own.</summary>
    public const int LargestPacked = 4 << 20;

    private readonly Packs packs;
    private readonly ConcurrentDictionary<Blob, bool> checkedFiles = [];
    private readonly ConcurrentDictionary<Blob, bool> damaged = [];
    private readonly ConcurrentDictionary<string, bool> suspect = [];
    private readonly HashSet<string> reloadedFor = [];
    private readonly Lazy<Lease> lease;
    private readonly Lazy<Appender> data;
    private readonly Lazy<Appender> records;
    private int scratches;

    /// <param name="journal">The journal that the run will write, if any.</param>
    /// <param name="prefix">Of the run's name. Without one, names sort by time.</param>
    public Store(CacheFolder folder, string journal = "", string prefix = "")
    {
        Folder = folder;
        Name = prefix + NewName();
        packs = new Packs(folder);
        lease = new(() => new Lease(Path.Combine(folder.Leases, Name), journal));
        data = new(() => new Appender(UnderLease(folder.DataOf(Name))));
        records = new(() => new Appender(UnderLease(folder.RecordsOf(Name))));
    }

    public CacheFolder Folder { get; }

    /// <summary>Of its pack, its lease and its scratch files.</summary>
    public string Name { get; }

    /// <summary>How many damaged contents have been met. Their records are no longer found.</summary>
    public int Damaged => damaged.Count;

    /// <summary>It is taken when first needed, so that a run with nothing to do writes nothing.</summary>
    private Lease Lease => Writing(() => lease.Value);

    private IEnumerable<Appender> OpenFiles =>
        new[] { data, records }.Where(file => file.IsValueCreated).Select(file => file.Value);

    public static string NewName() => Guid.CreateVersion7().ToString("N");

    /// <summary>Reads the records that have come since the last call.</summary>
    /// <param name="wanted">Picks runs by their names.</param>
    public void Load(Func<string, bool>? wanted = null) => packs.Load(wanted ?? (_ => true));

    /// <summary>Null unless the record's files seem to be there.</summary>
    public PointRecord? Find(Digest key)
    {
        PointRecord? record = packs[key];
        if (record is not null && !packs.Reaches(record.Recipe))
        {
            ReloadOnceFor(record.Recipe.Pack);
            record = packs[key];
        }

        return record is not null && IsWhole(record) ? record : null;
    }

    /// <summary>Whether all the files of a record seem to be there.</summary>
    public bool IsWhole(PointRecord record) => Array.TrueForAll(record.Files, file => IsThere(file.Blob));

    /// <summary>Hides a key's record until a new one comes.</summary>
    public void Forget(Digest key) => packs.Forget(key);

    /// <summary>The recipe behind a key, if it can still be had.</summary>
    public Recipe? RecipeOf(Digest key) =>
        packs[key] is { } record && packs.TryRead(record.Recipe) is { } bytes ? new Recipe(bytes) : null;

    /// <summary>Keeps gc from these results, even should the run be killed.</summary>
    public void Protect(IEnumerable<Digest> keys)
    {
        StorageException.Guard(Folder.Name, () => Lease.AddKeys(keys));
        Lease.OutlivesRun = true;
    }

    /// <summary>Shows that the run is at work, unless the cache can only be read.</summary>
    public void TryLease()
    {
        try
        {
            _ = Lease;
        }
        catch (StorageException)
        {
            // Whatever needs to write there will say so.
        }
    }

    /// <summary>Lets the lease end with the run, once a journal names what the run used.</summary>
    public void HandOver()
    {
        if (lease.IsValueCreated)
        {
            lease.Value.OutlivesRun = false;
        }
    }

    public void Save(PointRecord record) =>
        StorageException.Guard(Folder.Name, () => records.Value.AppendFrame(Binary.Write(record.Write)));

    public Blob Add(ReadOnlyMemory<byte> contents)
    {
        long offset = Writing(() => data.Value.Append(contents.Span));
        return new Blob(Digest.Of(contents.Span), contents.Length, Name, offset);
    }

    /// <summary>Takes in a file that was written at a <see cref="NewScratchPath"/>.</summary>
    public Blob Adopt(string scratch) =>
        Writing(() =>
        {
            var blob = new Blob(Digest.OfFile(scratch), new FileInfo(scratch).Length, "", 0);
            File.Move(scratch, CacheFolder.Prepare(Folder.FileOf(blob.Hash)), overwrite: true);
            damaged.TryUpdate(blob, false, true);
            checkedFiles[blob] = true;
            return blob;
        });

    public string NewScratchPath()
    {
        string path = Path.Combine(Folder.Scratch, $"{Name}.{Interlocked.Increment(ref scratches)}");
        return Writing(() => CacheFolder.Prepare(UnderLease(path)));
    }

    /// <summary>Writes a whole file of frames aside, and renames it.</summary>
    public void Replace(string path, params IEnumerable<byte[]> frames) => StorageException.Guard(Folder.Name, () =>
        {
            string scratch = NewScratchPath();
            try
            {
                using (var file = new Appender(scratch))
                {
                    foreach (byte[] frame in frames)
                    {
                        file.AppendFrame(frame);
                    }
                }

                File.Move(scratch, CacheFolder.Prepare(path), overwrite: true);
            }
            finally
            {
                File.Delete(scratch);
            }
        });

    /// <param name="file">Null for a point that is kept as a missing value.</param>
    public Part PartOf(SweepPoint point, StoredFile? file) =>
        file is null ? new Part(point, null, Facts.None) : new Part(point, () => Open(file.Blob), file.Facts);

    /// <exception cref="DamagedCacheException">If the contents are gone or changed.</exception>
    public Stream Open(Blob blob)
    {
        Stream? stream = blob.IsPacked ? OpenPacked(blob) : OpenFile(blob);
        if (stream is not null)
        {
            return stream;
        }

        suspect[blob.Pack] = true;
        damaged[blob] = true;
        throw new DamagedCacheException();
    }

    /// <inheritdoc cref="Packs.TryRead"/>
    public byte[]? TryRead(Blob blob) => packs.TryRead(blob);

    /// <summary>Before anything is deleted on the strength of what was written.</summary>
    public void FlushToDisk()
    {
        foreach (Appender file in OpenFiles)
        {
            StorageException.Guard(Folder.Name, file.FlushToDisk);
        }
    }

    public void Dispose()
    {
        packs.Dispose();
        foreach (Appender file in OpenFiles)
        {
            file.Dispose();
        }

        if (lease.IsValueCreated)
        {
            lease.Value.Dispose();
        }
    }

    private T Writing<T>(Func<T> write) => StorageException.Guard(Folder.Name, write);

    /// <summary>gc may have moved a pack's records since the run began.</summary>
    private void ReloadOnceFor(string missingPack)
    {
        lock (reloadedFor)
        {
            bool isFirst = reloadedFor.Add(missingPack);
            if (isFirst)
            {
                Load(pack => pack != Name);
            }
        }
    }

    /// <summary>A file of a run that has no lease counts as left over.</summary>
    private string UnderLease(string path)
    {
        _ = Lease;
        return path;
    }

    /// <summary>Damage seldom comes alone, so beside it contents are checked at once.</summary>
    private bool IsThere(Blob blob)
    {
        bool hasItsLength = blob.IsPacked
            ? packs.Reaches(blob)
            : FileStamp.Of(Folder.FileOf(blob.Hash)).Length == blob.Length;
        if (!hasItsLength || !suspect.ContainsKey(blob.Pack))
        {
            return hasItsLength;
        }

        if (damaged.GetValueOrDefault(blob))
        {
            return false;
        }

        return blob.IsPacked ? TryRead(blob) is not null : HasItsHash(blob);
    }

    private bool HasItsHash(Blob file)
    {
        try
        {
            return checkedFiles.GetOrAdd(file, _ => Digest.OfFile(Folder.FileOf(file.Hash)) == file.Hash);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private MemoryStream? OpenPacked(Blob blob) => TryRead(blob) is { } bytes ? new MemoryStream(bytes) : null;

    private BlockingFileStream? OpenFile(Blob file)
    {
        try
        {
            return HasItsHash(file)
                ? new BlockingFileStream(Folder.FileOf(file.Hash), FileMode.Open, FileAccess.Read)
                : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
