using System.Security.Cryptography;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Workflow.Engine.Storage;

/// <summary>
/// The cache: two maps on disk, as in Bazel.
/// <code>
/// v1/records/ab/KEY.json   a recipe's key -> the point's record
/// v1/files/ab/HASH         SHA-256 -> a file with that content
/// v1/journals/ID.json      what a pipeline's last run used and wrote
/// v1/scratch/              files on their way in
/// </code>
/// Everything is written aside and then renamed, and a record is written after its files. So whatever can be found is complete,
/// a killed run leaves only scratch files, and two runs can share a cache without a lock: at worst both write the same bytes.
/// A database would need locks, which network file systems do badly. Results are copies and not links, since editing one would
/// reach the cache.
/// </summary>
public sealed class Store(string folder)
{
    private readonly string root = Path.Combine(folder, "v1");

    public string PathOf(StoredFile file) => Path.Combine(root, "files", file.Hash[..2], file.Hash);

    /// <summary>Null unless the record can be read and its files are there.</summary>
    public Record? Find(string key) =>
        Peek(key) is { } record && record.Files.Values.All(file => file.Hash.Length == 64 && new FileInfo(PathOf(file)) is { Exists: true } found && found.Length == file.Bytes) ? record : null;

    /// <summary>A record whose files may be gone.</summary>
    public Record? Peek(string key) => key.Length == 64 ? Read(RecordPath(key), StoreJson.Default.Record) : null;

    public void Save(string key, Record record) => Write(RecordPath(key), JsonSerializer.SerializeToUtf8Bytes(record, StoreJson.Default.Record));

    public string NewScratchPath() => Path.Combine(Directory.CreateDirectory(Path.Combine(root, "scratch")).FullName, Guid.NewGuid().ToString("N"));

    /// <summary>Takes a scratch file in.</summary>
    public StoredFile Adopt(string scratch, Tables.Facts facts)
    {
        StoredFile file;
        using (FileStream stream = File.OpenRead(scratch))
        {
            file = new StoredFile(Convert.ToHexStringLower(SHA256.HashData(stream)), stream.Length, facts);
        }

        Move(scratch, PathOf(file));
        return file;
    }

    public Journal ReadJournal(string id) => Read(JournalPath(id), StoreJson.Default.Journal) is { Keys: not null, Files: not null } journal ? journal : new Journal();

    public void WriteJournal(string id, Journal journal) => Write(JournalPath(id), JsonSerializer.SerializeToUtf8Bytes(journal, StoreJson.Default.Journal));

    private static T? Read<T>(string path, JsonTypeInfo<T> type) where T : class
    {
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize(File.ReadAllBytes(path), type) : null;
        }
        catch (Exception error) when (error is JsonException or FileNotFoundException)
        {
            return null;
        }
    }

    private static void Move(string scratch, string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.Move(scratch, path, overwrite: true);
    }

    private void Write(string path, byte[] bytes)
    {
        string scratch = NewScratchPath();
        File.WriteAllBytes(scratch, bytes);
        Move(scratch, path);
    }

    private string RecordPath(string key) => Path.Combine(root, "records", key[..2], $"{key}.json");

    private string JournalPath(string id) => Path.Combine(root, "journals", $"{id}.json");
}
