using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Workflow.Engine;

/// <summary>The encodings in which people save text.</summary>
public static class TextEncodings
{
    private const int ShiftJis = 932;
    private const int Western = 1252;

    public static IReadOnlyList<string> Names => ["utf-8", "utf-16", "shift-jis", "windows-1252"];

    public static Encoding Named(string name) => CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);

    /// <param name="start">The whole file or its beginning, which may end within a character.</param>
    public static Encoding Guess(ReadOnlySpan<byte> start) => start switch
    {
        [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ when Utf8.ToUtf16(start, new char[start.Length], out _, out _, replaceInvalidSequences: false, isFinalBlock: false) != OperationStatus.InvalidData => Encoding.UTF8,
        _ => CodePagesEncodingProvider.Instance.GetEncoding(IsJapanese(start) ? ShiftJis : Western)!,
    };

    /// <summary>Without a byte-order mark, and with '\n' for every kind of line end.</summary>
    public static string Decode(byte[] bytes, Encoding encoding) => encoding.GetString(bytes).TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    /// <summary>
    /// Much Western text is valid Shift-JIS by chance: "µV" and "é" with a letter are. But kana, symbols and the common kanji begin
    /// with a byte below 0xA0, where Western text has little but quotes and dashes, and those come singly.
    /// </summary>
    private static bool IsJapanese(ReadOnlySpan<byte> bytes)
    {
        bool likely = false;
        for (int at = 0, lastPair = -3; at < bytes.Length - 1; at++)
        {
            if (bytes[at] is (>= 0x81 and <= 0x9F) or (>= 0xE0 and <= 0xFC))
            {
                if (bytes[at + 1] is < 0x40 or 0x7F or > 0xFC)
                {
                    return false;
                }

                likely |= bytes[at] <= 0x90 || bytes[at] is 0x95 or (>= 0x98 and <= 0x9F) || lastPair == at - 2;
                lastPair = at++;
            }
        }

        return likely;
    }
}
