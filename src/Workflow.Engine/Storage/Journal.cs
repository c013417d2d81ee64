using System.Collections.Concurrent;

namespace Workflow.Engine.Storage;

/// <summary>A file that we wrote into the results.</summary>
/// <param name="Fingerprint">A hash of all that went into it.</param>
internal sealed record PublishedFile(Digest Fingerprint, KnownFile File);

/// <summary>
/// What the last runs of one pipeline used, and left in one folder of results. Losing it loses no result.
/// </summary>
internal sealed class Journal
{
    // For each stage, the identity and the key of each point. They are decoded only when something has changed.
    private readonly ConcurrentDictionary<string, byte[]> keys = [];
    private Digest saved;

    /// <summary>The results, by name.</summary>
    public ConcurrentDictionary<string, PublishedFile> Files { get; } = [];

    /// <summary>The users' own files, by full path.</summary>
    public ConcurrentDictionary<string, KnownFile> Inputs { get; } = [];

    /// <summary>What the last run was given with <c>--set</c>.</summary>
    public IReadOnlyList<string> Overrides { get; set; } = [];

    /// <summary>The pipeline's file, from the cache's folder. Empty if it is not known.</summary>
    public string Owner { get; set; } = "";

    public IEnumerable<Digest> AllKeys => keys.Keys.SelectMany(stage => KeysOf(stage)!.Values);

    public static Journal Read(string path)
    {
        var journal = new Journal();
        byte[] bytes = FramedFile.Read(path).FirstOrDefault() ?? Binary.Write(journal.Write);
        using var reader = new BinaryReader(new MemoryStream(bytes));
        ReadMap(reader, journal.keys, () => reader.ReadBytes(reader.Read7BitEncodedInt()));
        ReadMap(reader, journal.Files, () => new PublishedFile(reader.ReadDigest(), KnownFile.Read(reader)));
        ReadMap(reader, journal.Inputs, () => KnownFile.Read(reader));
        journal.Overrides = reader.ReadList(reader.ReadString);
        journal.Owner = reader.BaseStream.Position < bytes.Length ? reader.ReadString() : "";
        journal.saved = Digest.Of(bytes);
        return journal;
    }

    public static byte[] Encode(IEnumerable<(string Point, Digest Key)> keys) =>
        Binary.Write(writer =>
        {
            foreach ((string point, Digest key) in keys)
            {
                writer.Write(point);
                writer.Write(key);
            }
        });

    /// <summary>By the identity of the point; null if the stage has not run.</summary>
    public Dictionary<string, Digest>? KeysOf(string stage)
    {
        if (!keys.TryGetValue(stage, out byte[]? bytes))
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        Dictionary<string, Digest> found = [];
        while (reader.BaseStream.Position < bytes.Length)
        {
            string point = reader.ReadString();
            found[point] = reader.ReadDigest();
        }

        return found;
    }

    public bool HasKeys(string stage, byte[] encoded) =>
        keys.TryGetValue(stage, out byte[]? known) && known.AsSpan().SequenceEqual(encoded);

    public void SetKeys(string stage, byte[] encoded) => keys[stage] = encoded;

    /// <summary>Forgets the stages and the users' files that the pipeline no longer has.</summary>
    public void KeepOnly(IEnumerable<string> stages, IEnumerable<string> inputs)
    {
        foreach (string gone in keys.Keys.Except(stages))
        {
            keys.TryRemove(gone, out _);
        }

        foreach (string gone in Inputs.Keys.Except(inputs))
        {
            Inputs.TryRemove(gone, out _);
        }
    }

    /// <summary>Writes the journal, unless it is what was read.</summary>
    public void Save(Store store, string path)
    {
        byte[] bytes = Binary.Write(Write);
        if (Digest.Of(bytes) != saved)
        {
            store.Replace(path, bytes);
        }
    }

    private static void ReadMap<T>(BinaryReader reader, ConcurrentDictionary<string, T> map, Func<T> read)
    {
        foreach ((string name, T value) in reader.ReadList(() => (reader.ReadString(), read())))
        {
            map.TryAdd(name, value);
        }
    }

    private static void WriteMap<T>(BinaryWriter writer, ConcurrentDictionary<string, T> map, Action<T> write)
    {
        string[] names = [.. map.Keys.Order(StringComparer.Ordinal)];
        writer.WriteList(names, name =>
        {
            writer.Write(name);
            write(map[name]);
        });
    }

    private void Write(BinaryWriter writer)
    {
        WriteMap(writer, keys, bytes =>
        {
            writer.Write7BitEncodedInt(bytes.Length);
            writer.Write(bytes);
        });
        WriteMap(writer, Files, file =>
        {
            writer.Write(file.Fingerprint);
            file.File.Write(writer);
        });
        WriteMap(writer, Inputs, file => file.Write(writer));
        writer.WriteList(Overrides, writer.Write);
        writer.Write(Owner);
    }
}
