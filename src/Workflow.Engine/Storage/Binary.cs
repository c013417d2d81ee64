namespace Workflow.Engine.Storage;

/// <summary>The store's encoding: little-endian numbers, and strings and lists after their length.</summary>
internal static class Binary
{
    public static byte[] Write(Action<BinaryWriter> write)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        write(writer);
        return stream.ToArray();
    }

    public static T Read<T>(byte[] bytes, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        return read(reader);
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write7BitEncodedInt(items.Count);
        foreach (T item in items)
        {
            write(item);
        }
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read)
    {
        int count = reader.Read7BitEncodedInt();
        T[] items = count > 0 ? new T[count] : [];
        for (int n = 0; n < items.Length; n++)
        {
            items[n] = read();
        }

        return items;
    }

    public static void Write(this BinaryWriter writer, Digest digest) => writer.Write(digest.ToBytes());

    public static Digest ReadDigest(this BinaryReader reader) => Digest.From(reader.ReadBytes(Digest.Length));
}
