using Workflow.Engine.Tables;

namespace Workflow.Stages.Files;

internal sealed class ParquetData : DataFile
{
    private readonly ParquetFile file;

    public ParquetData(string path, string name)
        : base(name)
    {
        file = new ParquetFile(path);
        if (file.LeftOut.Count > 0)
        {
            Notices.Add($"these columns cannot be read as numbers or text, and are left out: {string.Join(", ", file.LeftOut)}");
        }
    }

    public override IReadOnlyList<Column> Columns => file.Columns;

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        Number = 0;
        foreach (Row row in file.Read(new Row(Columns.Count), wanted: wanted.Contains))
        {
            Number++;
            yield return row;
        }
    }

    public override void Dispose()
    {
        file.Dispose();
        base.Dispose();
    }
}
