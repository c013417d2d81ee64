using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Results;

/// <summary>
/// The JSON in a Parquet file's footer, which says how the table was made. docs/publishing.md states its keys.
/// </summary>
internal static class TableDescription
{
    public const string MetadataKey = "workflow";
    public const int Format = 1;

    public static string Of(StageRun run, Output output, Table table)
    {
        Stage stage = run.Stage;
        using var bytes = new MemoryStream();
        using (
            var json = new Utf8JsonWriter(
                bytes,
                new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            json.WriteString("stage", stage.Name);
            json.WriteString("table", Path.GetFileNameWithoutExtension(stage.FileNameOf(output)));
            json.WriteString("kind", stage.Kind.Name);
            json.WriteNumber("revision", stage.Kind.Revision);
            json.WriteNumber("points", table.Parts.Count);
            WriteTexts(json, "swept", stage.Points.Names);
            WriteSettings(json, stage);
            WriteFacts(json, table);
            WritePhysicalUnits(json, table.Schema);
            json.WriteString("hash", $"{run.Contents(output)}");
            WriteInputs(json, run);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    /// <summary>As they are in the keys: parsed, with their defaults, and whatever way they were written.</summary>
    private static void WriteSettings(Utf8JsonWriter json, Stage stage)
    {
        // Null stands for a setting that differs between the points.
        SortedDictionary<string, string?> settings = new(StringComparer.Ordinal);
        foreach ((string name, string value) in stage.Points.Points.SelectMany(stage.Ingredients).Where(IsSetting))
        {
            bool varies = settings.TryGetValue(name, out string? earlier) && earlier != value;
            settings[name] = varies ? null : value;
        }

        json.WriteStartObject("settings");
        foreach ((string name, string? value) in settings.Where(setting => setting.Value is not null))
        {
            json.WriteString(name, value);
        }

        json.WriteEndObject();
        WriteTexts(json, "varying", settings.Where(setting => setting.Value is null).Select(setting => setting.Key));
    }

    /// <summary>
    /// A key also holds "#" where a group of settings begins, and "#1" for a reference to an input. Those tell a reader
    /// nothing.
    /// </summary>
    private static bool IsSetting(Ingredient ingredient)
    {
        bool isMarker = ingredient.Value.StartsWith('#') && ingredient.Value.Length <= 2;
        return ingredient.Name != "kind" && ingredient.Value.Length > 0 && !isMarker;
    }

    /// <summary>What all the points agree on.</summary>
    private static void WriteFacts(Utf8JsonWriter json, Table table)
    {
        Facts[] facts = [.. table.Parts.Where(part => part.Open is not null).Select(part => part.Facts)];
        json.WriteStartObject("units");
        foreach ((int n, Column index) in table.Schema.Indices.Index())
        {
            WriteCommon(json, index.Name, facts.Select(part => (double?)part.Sizes.ElementAtOrDefault(n)));
        }

        json.WriteEndObject();
        WriteCommon(json, "start", facts.Select(part => part.Start));
        WriteCommon(json, "end", facts.Select(part => part.End));
        if (facts.Any(part => part.Gaps.Count > 0))
        {
            json.WriteBoolean("gaps", true);
        }
    }

    private static void WritePhysicalUnits(Utf8JsonWriter json, Schema schema)
    {
        Column[] known = [.. schema.Columns.Where(column => column.PhysicalUnit is not null)];
        if (known.Length == 0)
        {
            return;
        }

        json.WriteStartObject("physical_units");
        foreach (Column column in known)
        {
            json.WriteString(column.Name, column.PhysicalUnit);
        }

        json.WriteEndObject();
    }

    private static void WriteCommon(Utf8JsonWriter json, string name, IEnumerable<double?> values)
    {
        double?[] distinct = [.. values.Distinct()];
        if (distinct is [double common] && double.IsFinite(common))
        {
            json.WriteNumber(name, common);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    private static void WriteInputs(Utf8JsonWriter json, StageRun run)
    {
        json.WriteStartObject("inputs");
        foreach (Input input in run.Stage.Inputs)
        {
            json.WriteString(input.Name, $"{run.ContentsOf(input)}");
        }

        json.WriteEndObject();
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }
}
