using Workflow.Engine.Execution;

namespace Workflow.Engine.Storage;

/// <summary>What gc did, or would do. The sizes are those of the cache, in bytes.</summary>
/// <param name="Used">What the last runs used, and what is being written now: that always stays.</param>
public sealed record Harvest(long Before, long After, long Used, int PointsKept, int PointsRemoved);

/// <summary>
/// Takes out of a cache what no pipeline's last run used. Packs that hold any of it are copied without it, and only
/// then deleted. The files of a run that is at work are left alone. A run that misses anything else finds it again, or
/// computes it anew.
/// </summary>
public sealed class Collector
{
    /// <summary>So many small packs are worth joining into one.</summary>
    private const int ManyPacks = 16;

    private const long SmallPack = 16 << 20;

    /// <summary>A large file is there some time before its record is.</summary>
    private static readonly TimeSpan GracePeriod = TimeSpan.FromHours(1);

    private readonly CacheFolder folder;
    private readonly HashSet<string> live;
    private readonly string[] packs;
    private readonly string[] files;
    private readonly string[] leftovers;
    private readonly List<Entry> kept = [];
    private readonly HashSet<Digest> keptFiles = [];
    private int removed;
    private long size;
    private long used;

    private Collector(CacheFolder folder, long limit)
    {
        // A file that is listed before the leases belongs to one of them, or to a run that has ended.
        string[] packFiles = CacheFolder.List(folder.Packs);
        string[] scratch = CacheFolder.List(folder.Scratch);
        this.folder = folder;
        files = [.. CacheFolder.List(folder.Files).Where(file => Path.GetFileName(file).Length == 2 * Digest.Length)];
        string[] leases = CacheFolder.List(folder.Leases);
        live = [.. leases.Where(Lease.IsLive).Select(RunOf)];
        packs = [.. packFiles.Where(file => Path.GetExtension(file) is ".records" or ".data").Select(RunOf).Distinct()];
        IEnumerable<string> leasesWithoutJournal = leases.Where(lease => string.IsNullOrEmpty(Lease.JournalOf(lease)));
        IEnumerable<string> ofEndedRuns = scratch
            .Concat(leasesWithoutJournal)
            .Where(file => !live.Contains(RunOf(file)));
        leftovers = [.. ofEndedRuns, .. CacheFolder.List(folder.Jobs).Where(job => new JobFolder(job).IsSpent)];

        // A run writes its journal before it gives up its lease, so in this order no key slips through.
        HashSet<Digest> wanted = [.. leases.SelectMany(Lease.KeysOf)];
        foreach (string journal in CacheFolder.List(folder.Journals, "*.journal"))
        {
            wanted.UnionWith(Journal.Read(journal).AllKeys);
        }

        Choose(wanted, limit);
    }

    /// <param name="limit">The bytes up to which the newest of the unused results may stay.</param>
    /// <exception cref="IOException">With a message for the user.</exception>
    public static Harvest Collect(string cache, long limit, bool dryRun, CancellationToken cancellation)
    {
        var folder = new CacheFolder(cache);
        long before = SizeOf(folder.Root);
        using Claim? claim = dryRun || before == 0 ? null : ClaimForGc(folder);
        var collector = new Collector(folder, limit);
        if (!dryRun)
        {
            StorageException.Guard(cache, () => collector.Sweep(cancellation));
        }

        claim?.Dispose();
        long after = dryRun ? Math.Min(before, collector.size) : SizeOf(folder.Root);
        return new Harvest(before, after, collector.used, collector.kept.Count, collector.removed);
    }

    private static Claim ClaimForGc(CacheFolder folder) =>
        StorageException.Guard(folder.Name, () => Claim.TryTake(folder.Root))
        ?? throw new StageException($"another gc is at work on {folder.Name}. Wait for it to end");

    private static string RunOf(string file) => Path.GetFileName(file).Split('.')[0];

    private static long SizeOf(string path) =>
        Directory.Exists(path) ? CacheFolder.List(path).Sum(SizeOf) : Math.Max(0, FileStamp.Of(path).Length);

    private static void Delete(string path)
    {
        if (Directory.Exists(path))
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }
    }

    private void Choose(HashSet<Digest> wanted, long limit)
    {
        // The newest first. Of two records with one key, a run takes the newer, unless its files are gone.
        using var store = new Store(folder);
        Entry[] all = [.. packs.Reverse().SelectMany(pack => EntriesOf(pack).Reverse())];
        IEnumerable<Entry> usable = all.Where(entry => store.IsWhole(entry.Record)).DistinctBy(entry => entry.Key);
        ILookup<bool, Entry> byUse = usable.ToLookup(entry => wanted.Contains(entry.Key) || live.Contains(entry.Pack));

        string[] bookkeeping = [folder.Journals, folder.Leases, folder.Scratch, folder.Jobs];
        size = bookkeeping.Sum(SizeOf) - leftovers.Sum(SizeOf) + packs.Length * FramedFile.FormatFrame.Length;
        foreach (Entry entry in byUse[true])
        {
            Keep(entry);
        }

        used = size;
        foreach (Entry entry in byUse[false])
        {
            if (size + CostOf(entry) > limit)
            {
                break;
            }

            Keep(entry);
        }

        removed = all.Length - kept.Count;
    }

    private IEnumerable<Entry> EntriesOf(string pack) =>
        Packs.RecordsIn(folder.RecordsOf(pack)).Select(bytes => new Entry(pack, bytes));

    private long CostOf(Entry entry) =>
        entry.PackedBytes + entry.Files.Where(file => !keptFiles.Contains(file.Hash)).Sum(file => file.Length);

    private void Keep(Entry entry)
    {
        size += CostOf(entry);
        kept.Add(entry);
        keptFiles.UnionWith(entry.Files.Select(file => file.Hash));
    }

    /// <summary>What needs no room goes first, since the disk may be full.</summary>
    private void Sweep(CancellationToken cancellation)
    {
        HashSet<string> keptPaths = [.. keptFiles.Select(folder.FileOf)];
        IEnumerable<string> unusedFiles = files.Where(file =>
            !keptPaths.Contains(file) && (live.Count == 0 || Heartbeat.AgeOf(file) > GracePeriod)
        );
        foreach (string path in leftovers.Concat(unusedFiles))
        {
            Delete(path);
        }

        Repack(cancellation);
    }

    /// <summary>
    /// Copies what is kept out of the packs that hold anything else, or that are small and many, and deletes those.
    /// </summary>
    private void Repack(CancellationToken cancellation)
    {
        ILookup<string, Entry> byPack = kept.ToLookup(entry => entry.Pack);
        long Length(string pack) => SizeOf(folder.RecordsOf(pack)) + SizeOf(folder.DataOf(pack));
        string[] ended = [.. packs.Where(pack => !live.Contains(pack))];
        bool joins = ended.Count(pack => Length(pack) < SmallPack) > ManyPacks;
        bool IsWorthCopying(string pack)
        {
            long keptBytes = FramedFile.FormatFrame.Length + byPack[pack].Sum(entry => entry.PackedBytes);
            return !byPack.Contains(pack) || Length(pack) > keptBytes || (joins && Length(pack) < SmallPack);
        }

        // The copies sort before any run's pack, so that they hide nothing newer.
        using var store = new Store(folder, prefix: "0-");
        foreach (string pack in ended.Where(IsWorthCopying).OrderBy(byPack.Contains).ToList())
        {
            foreach (Entry entry in byPack[pack].Reverse())
            {
                cancellation.ThrowIfCancellationRequested();
                Copy(entry.Record, store);
            }

            store.FlushToDisk();
            File.Delete(folder.RecordsOf(pack));
            File.Delete(folder.DataOf(pack));
        }
    }

    /// <summary>Copies a record and its packed contents, unless they turn out to be damaged.</summary>
    private static void Copy(PointRecord record, Store store)
    {
        Dictionary<Blob, byte[]?> packed = record
            .Blobs.Where(blob => blob.IsPacked)
            .Distinct()
            .ToDictionary(blob => blob, store.TryRead);
        if (packed.ContainsValue(null))
        {
            return;
        }

        Blob Move(Blob blob) => blob.IsPacked ? store.Add(packed[blob]) : blob;
        Blob recipe = Move(record.Recipe);
        StoredFile[] files = [.. record.Files.Select(file => file with { Blob = Move(file.Blob) })];
        store.Save(record with { Recipe = recipe, Files = files });
    }

    /// <summary>A record as it lies in a pack. It is decoded on demand, since a cache may hold millions.</summary>
    private sealed class Entry(string pack, byte[] bytes)
    {
        public string Pack => pack;

        public Digest Key => Digest.From(bytes);

        public PointRecord Record => Binary.Read(bytes, PointRecord.Read);

        public IEnumerable<Blob> Files => Record.Blobs.Where(blob => !blob.IsPacked);

        public long PackedBytes =>
            FramedFile.HeaderLength + bytes.Length + Record.Blobs.Where(blob => blob.IsPacked).Sum(blob => blob.Length);
    }
}
