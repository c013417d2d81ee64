using System.Numerics;
using System.Runtime.InteropServices;
using Workflow.Numerics;

namespace Workflow.Files.Arrays;

internal enum NumberKind
{
    Signed,
    Unsigned,
    Float,
}

/// <summary>How a number lies in a file.</summary>
/// <param name="Size">In bytes.</param>
internal sealed record NumberType(NumberKind Kind, int Size, bool IsBigEndian = false)
{
    public bool IsKnown => Kind == NumberKind.Float ? Size is 2 or 4 or 8 : Size is 1 or 2 or 3 or 4 or 8;

    /// <param name="stride">The bytes from one number to the next.</param>
    public void Decode(ReadOnlySpan<byte> bytes, int stride, Cells into)
    {
        if (IsBigEndian == BitConverter.IsLittleEndian)
        {
            bytes = Reversed(bytes, stride, into.Count);
            stride = Size;
        }

        switch (Kind, Size)
        {
            case (NumberKind.Float, 8):
                Widen<double>(bytes, stride, into);
                break;
            case (NumberKind.Float, 4):
                Widen<float>(bytes, stride, into);
                break;
            case (NumberKind.Float, _):
                Widen<Half>(bytes, stride, into);
                break;
            case (NumberKind.Signed, 8):
                WidenLong<long>(bytes, stride, into);
                break;
            case (NumberKind.Signed, 4):
                Widen<int>(bytes, stride, into);
                break;
            case (NumberKind.Signed, 2):
                Widen<short>(bytes, stride, into);
                break;
            case (NumberKind.Signed, 1):
                Widen<sbyte>(bytes, stride, into);
                break;
            case (NumberKind.Unsigned, 8):
                WidenLong<ulong>(bytes, stride, into);
                break;
            case (NumberKind.Unsigned, 4):
                Widen<uint>(bytes, stride, into);
                break;
            case (NumberKind.Unsigned, 2):
                Widen<ushort>(bytes, stride, into);
                break;
            case (NumberKind.Unsigned, 1):
                Widen<byte>(bytes, stride, into);
                break;
            default:
                WidenThreeBytes(bytes, stride, into);
                break;
        }
    }

    private static void Widen<T>(ReadOnlySpan<byte> bytes, int stride, Cells into)
        where T : unmanaged, INumberBase<T>
    {
        Span<double> numbers = into.Numbers;
        for (int n = 0; n < numbers.Length; n++)
        {
            numbers[n] = double.CreateTruncating(MemoryMarshal.Read<T>(bytes[(n * stride)..]));
        }
    }

    private static void WidenLong<T>(ReadOnlySpan<byte> bytes, int stride, Cells into)
        where T : unmanaged, INumberBase<T>
    {
        Widen<T>(bytes, stride, into);
        for (int n = 0; n < into.Count; n++)
        {
            if (Math.Abs(into.Numbers[n]) >= LongIntegers.LargestExact)
            {
                into.SetText(
                    n,
                    LongIntegers.DigitsOf(Int128.CreateTruncating(MemoryMarshal.Read<T>(bytes[(n * stride)..])))
                );
            }
        }
    }

    private void WidenThreeBytes(ReadOnlySpan<byte> bytes, int stride, Cells into)
    {
        for (int n = 0; n < into.Count; n++)
        {
            ReadOnlySpan<byte> number = bytes[(n * stride)..];
            int high = Kind == NumberKind.Signed ? (sbyte)number[2] : number[2];
            into.Numbers[n] = (high << 16) | (number[1] << 8) | number[0];
        }
    }

    private byte[] Reversed(ReadOnlySpan<byte> bytes, int stride, int count)
    {
        var reversed = new byte[count * Size];
        for (int n = 0; n < count; n++)
        {
            Span<byte> number = reversed.AsSpan(n * Size, Size);
            bytes.Slice(n * stride, Size).CopyTo(number);
            number.Reverse();
        }

        return reversed;
    }
}
