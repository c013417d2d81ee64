using Workflow.Engine.Tables;

namespace Workflow.Files.Formats;

/// <summary>A Parquet file of any program.</summary>
internal sealed class ParquetData : DataFile
{
    private readonly ParquetFile file;

    public ParquetData(string path, string name)
        : base(name)
    {
        file = new ParquetFile(path);
        if (file.LeftOut.Count > 0)
        {
            Notices.Add(
                $"these columns cannot be read as numbers or text, and are left out: {string.Join(", ", file.LeftOut)}"
            );
        }
    }

    /// <summary>The magic number, and the first byte of the first page's header.</summary>
    public static ReadOnlySpan<byte> Magic => "PAR1\u0015"u8;

    public override IReadOnlyList<Column> Columns => file.Columns;

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        RowNumber = 0;
        foreach (Row row in file.Read(new Row(Columns.Count), wanted: wanted.Contains))
        {
            RowNumber++;
            yield return row;
        }
    }

    public override void Dispose()
    {
        file.Dispose();
        base.Dispose();
    }
}
