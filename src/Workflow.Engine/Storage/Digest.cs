using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>A SHA-256.</summary>
public readonly record struct Digest(UInt128 High, UInt128 Low)
{
    public const int Length = 32;

    public static Digest Of(ReadOnlySpan<byte> bytes) => From(SHA256.HashData(bytes));

    public static Digest Of(Stream stream) => From(SHA256.HashData(stream));

    public static Digest OfFile(string path)
    {
        using var stream = new FileStream(
            path,
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite | FileShare.Delete,
            1 << 16
        );
        return Of(stream);
    }

    /// <summary>Of whatever is written, without holding it.</summary>
    public static Digest Of(Action<BinaryWriter> write)
    {
        using var hash = SHA256.Create();
        var hashing = new CryptoStream(Stream.Null, hash, CryptoStreamMode.Write);
        using (var writer = new BinaryWriter(new BufferedStream(hashing)))
        {
            write(writer);
        }

        return From(hash.Hash);
    }

    public static Digest Of(string text) => Of(Encoding.UTF8.GetBytes(text));

    /// <summary>From the 32 bytes of a hash that is known. Unlike <c>Of</c>, it hashes nothing.</summary>
    public static Digest From(ReadOnlySpan<byte> bytes) =>
        new(BinaryPrimitives.ReadUInt128BigEndian(bytes), BinaryPrimitives.ReadUInt128BigEndian(bytes[16..]));

    public byte[] ToBytes()
    {
        var bytes = new byte[Length];
        BinaryPrimitives.WriteUInt128BigEndian(bytes, High);
        BinaryPrimitives.WriteUInt128BigEndian(bytes.AsSpan(16), Low);
        return bytes;
    }

    public override string ToString() => Convert.ToHexStringLower(ToBytes());
}
