namespace Workflow.Files.Text;

/// <summary>The first bytes of a text file, from which its layout is guessed.</summary>
/// <param name="IsCut">Whether the file may go on, so that the last line is not whole.</param>
internal sealed record TextStart(byte[] Bytes, bool IsCut)
{
    private const int UsualLength = 1 << 18;
    private const int GreatestLength = 1 << 24;

    /// <summary>Enough for a title, a header, its units and some rows.</summary>
    private const int FewestLines = 8;

    /// <summary>It reads further where the lines are very long, as with thousands of columns.</summary>
    public static TextStart Read(Stream stream)
    {
        var bytes = new byte[UsualLength];
        int length = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        while (length == bytes.Length && length < GreatestLength && CountLines(bytes) < FewestLines)
        {
            Array.Resize(ref bytes, 2 * length);
            length += stream.ReadAtLeast(bytes.AsSpan(length), length, throwOnEndOfStream: false);
        }

        return new TextStart(bytes[..length], IsCut: length == bytes.Length);
    }

    private static int CountLines(ReadOnlySpan<byte> bytes) =>
        Math.Max(bytes.Count((byte)'\n'), bytes.Count((byte)'\r'));
}
