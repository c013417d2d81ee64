using System.Collections.Concurrent;

namespace Workflow.Engine.Storage;

/// <summary>A file that we wrote into the results.</summary>
/// <param name="Origin">A hash of all that went into it.</param>
internal sealed record Published(Digest Origin, KnownFile File);

/// <summary>What the last runs of one pipeline used, and left in one folder of results. Losing it loses no result.</summary>
internal sealed class Journal
{
    // For each stage, the identity and the key of each point. They are decoded only when something has changed.
    private readonly ConcurrentDictionary<string, byte[]> keys = [];
    private Digest saved;

    /// <summary>The results, by name.</summary>
    public ConcurrentDictionary<string, Published> Files { get; } = [];

    /// <summary>The users' own files, by full path.</summary>
    public ConcurrentDictionary<string, KnownFile> Inputs { get; } = [];

    /// <summary>What the last run was given with <c>--set</c>.</summary>
    public IReadOnlyList<string> Overrides { get; set; } = [];

    public IEnumerable<Digest> AllKeys => keys.Keys.SelectMany(stage => KeysOf(stage)!.Values);

    public static Journal Read(string path)
    {
        var journal = new Journal();
        byte[] bytes = Frames.Read(path).FirstOrDefault() ?? Binary.Write(journal.Write);
        return Binary.Read(bytes, reader =>
        {
            reader.ReadList(() => journal.keys.TryAdd(reader.ReadString(), reader.ReadBytes(reader.Read7BitEncodedInt())));
            reader.ReadList(() => journal.Files.TryAdd(reader.ReadString(), new Published(reader.ReadDigest(), KnownFile.Read(reader))));
            reader.ReadList(() => journal.Inputs.TryAdd(reader.ReadString(), KnownFile.Read(reader)));
            journal.Overrides = reader.ReadList(reader.ReadString);
            journal.saved = Digest.Of(bytes);
            return journal;
        });
    }

    public static byte[] Encode(IReadOnlyList<string> points, IReadOnlyList<Digest> keys) => Binary.Write(writer =>
    {
        for (int n = 0; n < points.Count; n++)
        {
            writer.Write(points[n]);
            writer.Write(keys[n]);
        }
    });

    /// <summary>By the identity of the point; null if the stage has not run.</summary>
    public Dictionary<string, Digest>? KeysOf(string stage) => !keys.TryGetValue(stage, out byte[]? bytes) ? null : Binary.Read(bytes, reader =>
    {
        Dictionary<string, Digest> found = [];
        while (reader.BaseStream.Position < bytes.Length)
        {
            found[reader.ReadString()] = reader.ReadDigest();
        }

        return found;
    });

    public bool HasKeys(string stage, byte[] encoded) => keys.TryGetValue(stage, out byte[]? known) && known.AsSpan().SequenceEqual(encoded);

    public void SetKeys(string stage, byte[] encoded) => keys[stage] = encoded;

    public void KeepOnly(IEnumerable<string> stages) => keys.Keys.Except(stages).ToList().ForEach(gone => keys.TryRemove(gone, out _));

    /// <summary>Unless it is what it was.</summary>
    public void Save(Store store, string path)
    {
        byte[] bytes = Binary.Write(Write);
        if (Digest.Of(bytes) != saved)
        {
            store.Replace(path, bytes);
        }
    }

    private static void WriteMap<T>(BinaryWriter writer, ConcurrentDictionary<string, T> map, Action<T> write) => writer.WriteList([.. map.Keys.Order(StringComparer.Ordinal)], name =>
    {
        writer.Write(name);
        write(map[name]);
    });

    private void Write(BinaryWriter writer)
    {
        WriteMap(writer, keys, bytes =>
        {
            writer.Write7BitEncodedInt(bytes.Length);
            writer.Write(bytes);
        });
        WriteMap(writer, Files, file =>
        {
            writer.Write(file.Origin);
            file.File.Write(writer);
        });
        WriteMap(writer, Inputs, file => file.Write(writer));
        writer.WriteList(Overrides, writer.Write);
    }
}
