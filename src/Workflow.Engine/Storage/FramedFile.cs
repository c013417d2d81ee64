using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>
/// Entries that can be trusted one by one: each is its length (4 bytes), its XXH3 checksum (8 bytes) and its contents.
/// What a killed run left half written, or what a disk damaged, is passed over. The first frame of a file is the text
/// "format N".
/// </summary>
internal static class FramedFile
{
    public const int HeaderLength = 12;

    private const string FormatPrefix = "format ";

    public static byte[] FormatFrame { get; } = Wrap(Encoding.ASCII.GetBytes($"{FormatPrefix}{CacheFolder.Format}"));

    public static byte[] Wrap(byte[] contents)
    {
        var frame = new byte[HeaderLength + contents.Length];
        BinaryPrimitives.WriteInt32LittleEndian(frame, contents.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(frame.AsSpan(4), XxHash3.HashToUInt64(contents));
        contents.CopyTo(frame, HeaderLength);
        return frame;
    }

    /// <summary>The frames of a file whose checksums hold; none if the file is not there.</summary>
    /// <exception cref="InvalidDataException">If a later version wrote it.</exception>
    public static IEnumerable<byte[]> Read(string path)
    {
        using FileStream? file = TryOpen(path);
        if (file is null)
        {
            yield break;
        }

        var header = new byte[HeaderLength];
        long left = file.Length;
        while (left >= HeaderLength)
        {
            int read = file.ReadAtLeast(header, HeaderLength, throwOnEndOfStream: false);
            int length = BinaryPrimitives.ReadInt32LittleEndian(header);
            left -= HeaderLength + (long)length;
            if (read < HeaderLength || length <= 0 || left < 0)
            {
                yield break;
            }

            var contents = new byte[length];
            read = file.ReadAtLeast(contents, length, throwOnEndOfStream: false);
            ulong checksum = BinaryPrimitives.ReadUInt64LittleEndian(header.AsSpan(4));
            if (read < length || XxHash3.HashToUInt64(contents) != checksum)
            {
                continue;
            }

            if (FormatIn(contents) is { } format)
            {
                CacheFolder.RequireKnown(format, path);
            }
            else
            {
                yield return contents;
            }
        }
    }

    /// <summary>The N of "format N"; null for any other frame.</summary>
    private static string? FormatIn(byte[] contents)
    {
        const int MostDigits = 6;
        string text = contents.Length <= FormatPrefix.Length + MostDigits ? Encoding.ASCII.GetString(contents) : "";
        return text.StartsWith(FormatPrefix, StringComparison.Ordinal) ? text[FormatPrefix.Length..] : null;
    }

    /// <summary>Another run, or gc, may remove a file at any moment.</summary>
    private static FileStream? TryOpen(string path)
    {
        try
        {
            return File.Exists(path)
                ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 1 << 16)
                : null;
        }
        catch (FileNotFoundException)
        {
            return null;
        }
    }
}
