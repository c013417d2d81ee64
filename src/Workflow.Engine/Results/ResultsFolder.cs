using System.Collections.Concurrent;
using System.Text;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Results;

/// <summary>
/// A pipeline's folder of results. Files appear in it whole, and only those that we wrote are taken away.
/// </summary>
internal sealed class ResultsFolder(string folder, Journal journal, Store store)
{
    private const string PartialEnding = ".part";

    private readonly Manifest manifest = new(folder);
    private readonly ConcurrentQueue<string> removed = [];

    public IReadOnlyList<string> Removed => [.. removed];

    /// <summary>The files that would have been removed, had nobody changed them.</summary>
    public ConcurrentQueue<string> Edited { get; } = [];

    /// <summary>A file that was made with this fingerprint and is still as we left it; else null.</summary>
    public KnownFile? Current(string name, Digest fingerprint)
    {
        if (!journal.Files.TryGetValue(name, out PublishedFile? before) || before.Fingerprint != fingerprint)
        {
            return null;
        }

        KnownFile? file = manifest.Lists(name, before.File.Hash) ? Inspect(name) : null;
        return file?.Hash == before.File.Hash ? file : null;
    }

    /// <summary>
    /// Null if there is no such file. The stamp is taken first, so that it cannot vouch for a later edit.
    /// </summary>
    public KnownFile? Inspect(string name)
    {
        string path = PathOf(name);
        FileStamp stamp = FileStamp.Of(path);
        if (journal.Files.TryGetValue(name, out PublishedFile? known) && known.File.Stamp == stamp)
        {
            return known.File;
        }

        return File.Exists(path) ? new KnownFile(stamp, Digest.OfFile(path)) : null;
    }

    /// <param name="fingerprint">A hash of all that goes into the file.</param>
    public void Publish(string name, Digest fingerprint, Action<Stream> write)
    {
        KnownFile file = Current(name, fingerprint) ?? StorageException.Guard(folder, () => Write(name, write));
        journal.Files[name] = new PublishedFile(fingerprint, file);
        manifest.KeepOnly(name, file.Hash);
    }

    /// <summary>Takes away a file that is no longer current, unless somebody has changed it.</summary>
    public void Withdraw(string name)
    {
        if (manifest.Names.Contains(name) && Inspect(name) is { } file)
        {
            if (manifest.Lists(name, file.Hash) || DiffersOnlyInLineEnds(name))
            {
                Delete(PathOf(name));
                removed.Enqueue(name);
            }
            else
            {
                Edited.Enqueue(name);
            }
        }

        manifest.KeepOnly(name, null);
        journal.Files.TryRemove(name, out _);
    }

    /// <summary>Takes away what was written for stages that are gone, and what killed runs left.</summary>
    public void Close(IEnumerable<string> names)
    {
        foreach (string gone in manifest.Names.Union(journal.Files.Keys).Except(names).ToList())
        {
            Withdraw(gone);
        }

        foreach (string partial in CacheFolder.List(folder, $".*{PartialEnding}").Where(IsOfEndedRun))
        {
            Delete(partial);
        }

        SaveManifest();
    }

    /// <summary>Git on Windows checks text out with CRLF.</summary>
    private bool DiffersOnlyInLineEnds(string name)
    {
        if (Path.GetExtension(name) is not (".svg" or ".html"))
        {
            return false;
        }

        string text = Encoding.Latin1.GetString(File.ReadAllBytes(PathOf(name)));
        return manifest.Lists(
            name,
            Digest.Of(Encoding.Latin1.GetBytes(text.Replace("\r\n", "\n", StringComparison.Ordinal)))
        );
    }

    private string PathOf(string name) => Path.Combine(folder, name);

    private void Delete(string path) => StorageException.Guard(folder, () => File.Delete(path));

    /// <summary>A partial file is named .NAME.RUN.part.</summary>
    private bool IsOfEndedRun(string partial)
    {
        string run = Path.GetFileName(partial).Split('.')[^2];
        return Guid.TryParseExact(run, "N", out _) && !Lease.IsLive(Path.Combine(store.Folder.Leases, run));
    }

    private void SaveManifest()
    {
        byte[] list = manifest.ToBytes();
        if (list.Length == 0 && File.Exists(PathOf(Manifest.Name)))
        {
            Delete(PathOf(Manifest.Name));
        }
        else if (list.Length > 0 && Inspect(Manifest.Name)?.Hash != Digest.Of(list))
        {
            StorageException.Guard(folder, () => Write(Manifest.Name, file => file.Write(list)));
        }
    }

    /// <summary>
    /// Writes aside, lists the file in the manifest, and renames it. A file that has these bytes already is left alone.
    /// </summary>
    private KnownFile Write(string name, Action<Stream> write)
    {
        store.TryLease();
        string path = PathOf(name);
        string partial = CacheFolder.Prepare(PathOf($".{name}.{store.Name}{PartialEnding}"));
        try
        {
            using (var file = new BlockingFileStream(partial, FileMode.Create, FileAccess.Write))
            {
                write(file);
            }

            Digest hash = Digest.OfFile(partial);
            if (name != Manifest.Name)
            {
                manifest.Add(name, hash);
            }

            bool hasSameLength = FileStamp.Of(path).Length == FileStamp.Of(partial).Length;
            if (hasSameLength && Inspect(name) is { } old && old.Hash == hash)
            {
                return old;
            }

            File.Move(partial, path, overwrite: true);
            return new KnownFile(FileStamp.Of(path), hash);
        }
        finally
        {
            File.Delete(partial);
        }
    }
}
