namespace Workflow.Engine.Storage;

/// <summary>A file that we wrote into the results, and how to tell that it is still what we wrote.</summary>
/// <param name="Contents">A hash of what went into it.</param>
internal sealed record Published(Digest Contents, long Length, long Written);

/// <summary>What the last runs of one pipeline left in one results folder.</summary>
/// <param name="Keys">For each stage, the key of each point. The lists are read only when something has changed.</param>
internal sealed record Journal(Dictionary<string, Blob> Keys, Dictionary<string, Published> Files)
{
    public static Journal Read(BinaryReader reader) => new(
        reader.ReadList(() => (reader.ReadString(), Blob.Read(reader))).ToDictionary(),
        reader.ReadList(() => (reader.ReadString(), new Published(reader.ReadDigest(), reader.ReadInt64(), reader.ReadInt64()))).ToDictionary());

    /// <summary>By the identity of the point; null if the stage has not run.</summary>
    public Dictionary<string, Digest>? KeysOf(string stage, Store store) => Keys.TryGetValue(stage, out Blob? list) && store.TryRead(list) is { } bytes
        ? Binary.Read(bytes, reader => reader.ReadList(() => (reader.ReadString(), reader.ReadDigest()))).ToDictionary()
        : null;

    /// <summary>False if they are what they were.</summary>
    public bool SetKeys(string stage, IReadOnlyCollection<(string Point, Digest Key)> keys, Store store)
    {
        byte[] bytes = Binary.Write(writer => writer.WriteList(keys, entry =>
        {
            writer.Write(entry.Point);
            writer.Write(entry.Key);
        }));
        bool changed = Keys.GetValueOrDefault(stage)?.Hash != Digest.Of(bytes);
        Keys[stage] = changed ? store.Add(bytes) : Keys[stage];
        return changed;
    }

    public void Write(BinaryWriter writer)
    {
        writer.WriteList(Keys, stage =>
        {
            writer.Write(stage.Key);
            stage.Value.Write(writer);
        });
        writer.WriteList(Files, file =>
        {
            writer.Write(file.Key);
            writer.Write(file.Value.Contents);
            writer.Write(file.Value.Length);
            writer.Write(file.Value.Written);
        });
    }
}
