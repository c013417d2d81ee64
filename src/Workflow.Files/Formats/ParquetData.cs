using System.Text.Json;
using System.Text.Json.Nodes;
using Workflow.Engine.Results;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Files.Formats;

/// <summary>
/// A Parquet file of any program. One of our own tells in its footer which time and which units were observed.
/// </summary>
internal sealed class ParquetData : DataFile
{
    private readonly ParquetFile file;
    private readonly JsonNode? description;

    public ParquetData(Stream stream, string name)
        : base(name)
    {
        file = new ParquetFile(stream, name);
        NoteLeftOut(file.LeftOut);
        description = Parse(file.Metadata(TableDescription.MetadataKey));
        if (NumberAt(description?["start"]) is { } start && NumberAt(description?["end"]) is { } end)
        {
            Observed = new Observation(start, end, Gaps: []);
        }

        if (description?["gaps"] is not null)
        {
            Warnings.Add(
                "the table had gaps in its observed time, which a file does not keep. Read its stage with 'from'"
            );
        }
    }

    /// <summary>The magic number, and the first byte of the first page's header.</summary>
    public static ReadOnlySpan<byte> Magic => "PAR1\u0015"u8;

    public override IReadOnlyList<Column> Columns => file.Columns;

    public override long? Length => file.RowCount;

    public override IEnumerable<Row> Rows(int[] wanted)
    {
        RowNumber = 0;
        foreach (Row row in file.Read(new Row(Columns.Count), wanted: wanted.Contains))
        {
            RowNumber++;
            yield return row;
        }
    }

    /// <summary>Only a simulation surely observed all its units: a later stage may have filtered some.</summary>
    public override IReadOnlyList<Int128>? UnitsIn(int column)
    {
        if (
            NumberAt((description?["units"] as JsonObject)?[Columns[column].Name])
            is not (>= 1 and <= UnitNumbering.MostUnits and double size)
        )
        {
            return null;
        }

        if (description!["kind"]?.ToString() == "simulate")
        {
            return [.. Enumerable.Range(1, (int)size).Select(unit => (Int128)unit)];
        }

        Notices.Add($"only the units that have a row count. If all {Numbers.Format(size)} were observed, give 'units'");
        return null;
    }

    private static JsonObject? Parse(string? text) => text is null ? null : JsonNode.Parse(text) as JsonObject;

    private static double? NumberAt(JsonNode? node) =>
        node?.GetValueKind() == JsonValueKind.Number ? node.GetValue<double>() : null;
}
