using System.Collections.Concurrent;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>A pipeline's folder of results. Files appear in it whole, and only those that we wrote are taken away.</summary>
internal sealed class ResultsFolder(string folder, Journal journal, Store store)
{
    private const string Unfinished = ".part";

    private readonly Manifest manifest = new(folder);
    private readonly ConcurrentQueue<string> removed = [];

    public IReadOnlyList<string> Removed => [.. removed];

    /// <summary>A file that was made from this origin and is still as we left it; else null.</summary>
    public KnownFile? Current(string name, Digest origin) =>
        journal.Files.TryGetValue(name, out Published? before) && before.Origin == origin && manifest.Lists(name, before.File.Hash) && Look(name) is { } file && file.Hash == before.File.Hash ? file : null;

    /// <summary>Null if there is no such file. The stamp is taken first, so that it cannot vouch for a later edit.</summary>
    public KnownFile? Look(string name)
    {
        Stamp stamp = Stamp.Of(PathOf(name));
        return journal.Files.TryGetValue(name, out Published? known) && known.File.Stamp == stamp ? known.File
            : File.Exists(PathOf(name)) ? new KnownFile(stamp, Digest.OfFile(PathOf(name)))
            : null;
    }

    /// <param name="origin">A hash of all that goes into the file.</param>
    public void Publish(string name, Digest origin, Action<Stream> write)
    {
        KnownFile file = Current(name, origin) ?? Write(name, write, hash => manifest.Add(name, hash));
        journal.Files[name] = new Published(origin, file);
        manifest.Settle(name, file.Hash);
    }

    /// <summary>Takes away a file that is no longer current, unless somebody has changed it.</summary>
    public void Withdraw(string name)
    {
        if (manifest.Names.Contains(name) && Look(name) is { } file && manifest.Lists(name, file.Hash))
        {
            StorageException.Guard(folder, () => File.Delete(PathOf(name)));
            removed.Enqueue(name);
        }

        manifest.Settle(name, null);
        journal.Files.TryRemove(name, out _);
    }

    /// <summary>Takes away what was written for stages that are gone, and what killed runs left.</summary>
    public void Close(IEnumerable<string> names)
    {
        manifest.Names.Union(journal.Files.Keys).Except(names).ToList().ForEach(Withdraw);
        foreach (string part in CacheFolder.List(folder, $".*{Unfinished}"))
        {
            if (Path.GetFileName(part).Split('.')[^2] is var run && Guid.TryParseExact(run, "N", out _) && !Lease.IsLive(Path.Combine(store.Folder.Leases, run)))
            {
                StorageException.Guard(folder, () => File.Delete(part));
            }
        }

        byte[] list = manifest.ToBytes();
        if (list.Length == 0 && File.Exists(PathOf(Manifest.Name)))
        {
            StorageException.Guard(folder, () => File.Delete(PathOf(Manifest.Name)));
        }
        else if (list.Length > 0 && Look(Manifest.Name)?.Hash != Digest.Of(list))
        {
            Write(Manifest.Name, file => file.Write(list), _ => { });
        }
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    /// <summary>A file that has these bytes already is left alone.</summary>
    private KnownFile Write(string name, Action<Stream> write, Action<Digest> announce) => StorageException.Guard(folder, () =>
    {
        store.TryLease();
        string part = CacheFolder.Prepare(PathOf($".{name}.{store.Name}{Unfinished}"));
        try
        {
            using (var file = new BlockingFileStream(part, FileMode.Create, FileAccess.Write))
            {
                write(file);
            }

            Digest hash = Digest.OfFile(part);
            announce(hash);
            if (Stamp.Of(PathOf(name)).Length == Stamp.Of(part).Length && Look(name) is { } old && old.Hash == hash)
            {
                return old;
            }

            File.Move(part, PathOf(name), overwrite: true);
            return new KnownFile(Stamp.Of(PathOf(name)), hash);
        }
        finally
        {
            File.Delete(part);
        }
    });
}
