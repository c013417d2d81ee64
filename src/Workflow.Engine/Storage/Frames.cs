using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>
/// Entries that can be trusted one by one: each is its length (4 bytes), its XXH3 checksum (8 bytes) and its contents. What a
/// killed run left half written, or what a disk damaged, is passed over. The first frame of a file is the text "format N".
/// </summary>
internal static class Frames
{
    public const int Head = 12;

    private const string FormatPrefix = "format ";

    public static byte[] Opening { get; } = Wrap(Encoding.ASCII.GetBytes($"{FormatPrefix}{CacheFolder.Format}"));

    public static byte[] Wrap(byte[] contents)
    {
        var frame = new byte[Head + contents.Length];
        BinaryPrimitives.WriteInt32LittleEndian(frame, contents.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(frame.AsSpan(4), XxHash3.HashToUInt64(contents));
        contents.CopyTo(frame, Head);
        return frame;
    }

    /// <summary>The sound frames of a file, if it is there.</summary>
    /// <exception cref="InvalidDataException">If a later version wrote it.</exception>
    public static IEnumerable<byte[]> Read(string path)
    {
        using FileStream? file = TryOpen(path);
        var head = new byte[Head];
        for (long left = file?.Length ?? 0; left >= Head && file!.ReadAtLeast(head, Head, throwOnEndOfStream: false) == Head;)
        {
            int length = BinaryPrimitives.ReadInt32LittleEndian(head);
            if (length <= 0 || (left -= Head + (long)length) < 0)
            {
                yield break;
            }

            var contents = new byte[length];
            if (file.ReadAtLeast(contents, length, throwOnEndOfStream: false) == length
                && XxHash3.HashToUInt64(contents) == BinaryPrimitives.ReadUInt64LittleEndian(head.AsSpan(4)) && !IsOpening(contents, path))
            {
                yield return contents;
            }
        }
    }

    private static bool IsOpening(byte[] contents, string path)
    {
        string text = contents.Length <= FormatPrefix.Length + 6 ? Encoding.ASCII.GetString(contents) : "";
        bool opens = text.StartsWith(FormatPrefix, StringComparison.Ordinal);
        CacheFolder.RequireKnown(opens ? text.AsSpan(FormatPrefix.Length) : [], path);
        return opens;
    }

    /// <summary>Another run, or gc, may remove a file at any moment.</summary>
    private static FileStream? TryOpen(string path)
    {
        try
        {
            return File.Exists(path) ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16) : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
