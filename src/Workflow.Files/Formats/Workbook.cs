using System.Globalization;
using System.Text;
using ExcelDataReader;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Text;

namespace Workflow.Files.Formats;

/// <summary>
/// Excel's .xlsx and .xls. A sheet is read as text with a line for each row, so that titles, headers and units are told
/// apart in one way.
/// </summary>
internal static class Workbook
{
    public static PartedFile Open(Stream stream, string name)
    {
        // The library asks for the code pages of old workbooks by their numbers.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using IExcelDataReader reader = ReaderOf(stream);
        List<FilePart> sheets = [];
        for (int number = 0; number < reader.ResultsCount; number++)
        {
            int sheet = number;
            string title = reader.Name;
            string place = $"{name}, sheet {title}";
            DataFile OpenSheet(ReadOptions options) =>
                TextFile.Open(
                    () => new SheetText(stream, sheet, place),
                    place,
                    options with
                    {
                        Delimiter = '\t',
                        Encoding = Encoding.UTF8,
                    },
                    keepsUnits: true
                );

            bool isEmpty = reader.FieldCount == 0;
            sheets.Add(
                new FilePart(
                    title,
                    $"{Wording.Count(reader.RowCount, "row")} of {Wording.Count(reader.FieldCount, "column")}",
                    isEmpty ? null : OpenSheet
                )
            );
            reader.NextResult();
        }

        return new PartedFile(name, sheets);
    }

    private static IExcelDataReader ReaderOf(Stream stream) =>
        ExcelReaderFactory.CreateReader(new StreamSlice(stream, 0, stream.Length));

    private static string TextOf(IExcelDataReader row, int column) =>
        row.GetValue(column) switch
        {
            double number => number.ToString("R", CultureInfo.InvariantCulture),
            bool flag => flag ? "1" : "0",
            string text => Quote(text.ReplaceLineEndings(" ").Replace('\t', ' ')),
            DateTime date => date.ToString("s", CultureInfo.InvariantCulture),

            var other => Convert.ToString(other, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Quote(string text) =>
        text.Contains('"', StringComparison.Ordinal)
            ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : text;

    private sealed class SheetText : ReadOnlyStream
    {
        private readonly IExcelDataReader reader;
        private readonly string place;
        private ReadOnlyMemory<byte> line;

        public SheetText(Stream workbook, int sheet, string place)
        {
            this.place = place;
            reader = ReaderOf(workbook);
            for (int n = 0; n < sheet; n++)
            {
                reader.NextResult();
            }
        }

        public override bool CanSeek => false;

        public override long Length => throw new NotSupportedException();

        public override int Read(Span<byte> buffer)
        {
            if (line.IsEmpty)
            {
                line = DataFile.Guard(place, NextLine);
            }

            int count = Math.Min(line.Length, buffer.Length);
            line.Span[..count].CopyTo(buffer);
            line = line[count..];
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            reader.Dispose();
            base.Dispose(disposing);
        }

        private byte[] NextLine()
        {
            if (!reader.Read())
            {
                return [];
            }

            IEnumerable<string> cells = Enumerable.Range(0, reader.FieldCount).Select(column => TextOf(reader, column));
            return Encoding.UTF8.GetBytes($"{string.Join('\t', cells)}\n");
        }
    }
}
