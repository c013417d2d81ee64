using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Workflow.Engine;

/// <summary>The encodings in which people save text.</summary>
public static class TextEncodings
{
    // Windows code pages.
    private const int ShiftJis = 932;
    private const int Cyrillic = 1251;
    private const int Western = 1252;

    public static IReadOnlyList<string> Names =>
        [
            "utf-8",
            "utf-16",
            "shift-jis",
            "windows-1252",
            "windows-1250",
            "windows-1251",
            "windows-1253",
            "koi8-r",
            "macintosh",
            "gbk",
            "big5",
            "euc-kr",
        ];

    public static Encoding Named(string name) =>
        CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);

    /// <summary>
    /// By the byte-order mark or the zeros of the first character; else UTF-8 if it is valid, and else a legacy
    /// encoding.
    /// </summary>
    /// <param name="start">The whole file or its beginning, which may end within a character.</param>
    public static Encoding Guess(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ when IsUtf8(start) => Encoding.UTF8,
            _ when IsCyrillic(start) => CodePagesEncodingProvider.Instance.GetEncoding(Cyrillic)!,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(IsJapanese(start) ? ShiftJis : Western)!,
        };

    /// <summary>Without a byte-order mark, and with '\n' for every kind of line end.</summary>
    public static string Decode(byte[] bytes, Encoding encoding) =>
        encoding
            .GetString(bytes)
            .TrimStart('\uFEFF')
            .Replace("\r\n", "\n", StringComparison.Ordinal)
            .Replace('\r', '\n');

    /// <summary>
    /// Whole words of letters from 0xC0 on are not Western, where those come among plain ones. Greek, Chinese and
    /// Korean look much the same.
    /// </summary>
    private static bool IsCyrillic(ReadOnlySpan<byte> bytes)
    {
        const int ShortestWord = 4;
        int run = 0;
        bool hasWord = false;
        foreach (byte b in bytes)
        {
            // These begin the common characters of Shift-JIS.
            if (b is >= 0x81 and <= 0x90)
            {
                return false;
            }

            run = b >= 0xC0 ? run + 1 : 0;
            hasWord |= run >= ShortestWord && b >= 0xE0;
        }

        return hasWord;
    }

    private static bool IsUtf8(ReadOnlySpan<byte> start)
    {
        OperationStatus status = Utf8.ToUtf16(
            start,
            new char[start.Length],
            out _,
            out _,
            replaceInvalidSequences: false,
            isFinalBlock: false
        );
        return status != OperationStatus.InvalidData;
    }

    /// <summary>
    /// Much Western text is valid Shift-JIS by chance: "µV" and "é" with a letter are. But kana, symbols and the common
    /// kanji begin with a byte below 0xA0, where Western text has little but quotes and dashes, and those come singly.
    /// </summary>
    private static bool IsJapanese(ReadOnlySpan<byte> bytes)
    {
        bool likely = false;
        int endOfLastPair = -1;
        for (int at = 0; at < bytes.Length - 1; at++)
        {
            byte lead = bytes[at];
            bool beginsPair = lead is (>= 0x81 and <= 0x9F) or (>= 0xE0 and <= 0xFC);
            if (!beginsPair)
            {
                continue;
            }

            bool canEndPair = bytes[at + 1] is >= 0x40 and not 0x7F and <= 0xFC;
            if (!canEndPair)
            {
                return false;
            }

            // In Windows-1252, 0x91 to 0x94 are quotes, 0x96 and 0x97 dashes, and from 0xE0 on come accented letters.
            bool isCommonInWestern = lead is (>= 0x91 and <= 0x94) or 0x96 or 0x97 or >= 0xE0;
            likely |= !isCommonInWestern || at == endOfLastPair;
            at++;
            endOfLastPair = at + 1;
        }

        return likely;
    }
}
