using System.Globalization;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Workflow.Files.Formats;

/// <summary>The fields of a binary header, by their offsets.</summary>
internal sealed class Header(byte[] bytes, bool isBigEndian = false)
{
    public static Header Read(Stream stream, string name, long start, long length, bool isBigEndian = false)
    {
        const int Longest = 64 << 20;
        DataFile.Require(
            start >= 0 && length is >= 0 and <= Longest && start + length <= stream.Length,
            name,
            "a part of its header is missing"
        );
        var bytes = new byte[length];
        stream.Position = start;
        stream.ReadExactly(bytes);
        return new Header(bytes, isBigEndian);
    }

    public Header From(int at) => new(bytes[at..], isBigEndian);

    public short Int16(int at) => Get<short>(at);

    public int Int32(int at) => Get<int>(at);

    public uint UInt32(int at) => Get<uint>(at);

    public long Int64(int at) => Get<long>(at);

    public double Single(int at) => Get<float>(at);

    /// <summary>As the decimal that was typed: 0.05, and not 0.05000000074505806.</summary>
    public double TypedSingle(int at) =>
        double.Parse(Get<float>(at).ToString("R", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Up to its first zero byte, without the spaces that pad it.</summary>
    public string Text(int at, int length) => Encoding.Latin1.GetString(bytes, at, length).Split('\0')[0].Trim();

    public string[] Texts(int at) => Encoding.Latin1.GetString(bytes.AsSpan(at)).Split('\0');

    private T Get<T>(int at)
        where T : unmanaged
    {
        Span<byte> field = [.. bytes.AsSpan(at, Unsafe.SizeOf<T>())];
        if (isBigEndian == BitConverter.IsLittleEndian)
        {
            field.Reverse();
        }

        return MemoryMarshal.Read<T>(field);
    }
}
