using System.Buffers.Binary;
using System.IO.Hashing;

namespace Workflow.Engine.Storage;

/// <summary>
/// Entries that can be trusted one by one: each is its length (4 bytes), its XXH3 checksum (8 bytes) and its contents. What a
/// killed run left half written, or what a disk damaged, is passed over.
/// </summary>
internal static class Frames
{
    private const int Head = 12;

    public static byte[] Wrap(byte[] contents)
    {
        var frame = new byte[Head + contents.Length];
        BinaryPrimitives.WriteInt32LittleEndian(frame, contents.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(frame.AsSpan(4), XxHash3.HashToUInt64(contents));
        contents.CopyTo(frame, Head);
        return frame;
    }

    public static IEnumerable<ArraySegment<byte>> Unwrap(byte[] bytes)
    {
        for (int at = 0, length; at + Head <= bytes.Length; at += Head + length)
        {
            length = BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(at));
            if (length < 0 || length > bytes.Length - at - Head)
            {
                yield break;
            }

            if (XxHash3.HashToUInt64(bytes.AsSpan(at + Head, length)) == BinaryPrimitives.ReadUInt64LittleEndian(bytes.AsSpan(at + 4)))
            {
                yield return new ArraySegment<byte>(bytes, at + Head, length);
            }
        }
    }
}
