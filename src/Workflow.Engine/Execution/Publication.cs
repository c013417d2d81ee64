using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>An output of a complete stage, as a file for users: the parts of a table are joined, and it describes itself.</summary>
internal sealed class Publication(StageRun run, Output output, Store store, Func<Stage, StageRun> runOf)
{
    /// <summary>The key of the description among a Parquet file's metadata.</summary>
    private const string MetadataKey = "workflow";

    private const int MetadataFormat = 1;

    public string Name => run.Stage.FileNameOf(output);

    /// <summary>The keys stand for the settings and the inputs.</summary>
    public Digest Origin => Digest.Of(writer =>
    {
        writer.Write(MetadataFormat);
        writer.Write(run.Contents(output));
        writer.WriteList(run.Keys, writer.Write);
        writer.WriteList(run.Stage.Inputs, input =>
        {
            writer.Write(input.Name);
            writer.Write(runOf(input.Stage).Contents(input.Output));
        });
    });

    public void WriteTo(Stream file)
    {
        if (output.Schema is not null)
        {
            Table table = run.Read(output);
            table.WriteParquet(file, new Dictionary<string, string> { [MetadataKey] = Describe(table) });
            return;
        }

        using Stream figure = store.Open(run.Records[0]![output.Name]!.Blob);
        figure.CopyTo(file);
    }

    private static void WriteTexts(Utf8JsonWriter json, string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        texts.ToList().ForEach(json.WriteStringValue);
        json.WriteEndArray();
    }

    /// <summary>Of several points, what they all agree on.</summary>
    private static void WriteFacts(Utf8JsonWriter json, Table table)
    {
        Facts[] facts = [.. table.Parts.Where(part => part.Open is not null).Select(part => part.Facts)];
        void WriteCommon(string name, Func<Facts, double?> value)
        {
            if (facts.Select(value).Distinct().ToList() is [{ } common] && double.IsFinite(common))
            {
                json.WriteNumber(name, common);
            }
            else
            {
                json.WriteNull(name);
            }
        }

        json.WriteStartObject("units");
        table.Schema.Indices.Index().ToList().ForEach(index => WriteCommon(index.Item.Name, part => part.Sizes.ElementAtOrDefault(index.Index)));
        json.WriteEndObject();
        WriteCommon("start", part => part.Start);
        WriteCommon("end", part => part.End);
    }

    private string Describe(Table table)
    {
        Stage stage = run.Stage;
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteNumber("format", MetadataFormat);
            json.WriteString("stage", stage.Name);
            json.WriteString("table", Path.GetFileNameWithoutExtension(Name));
            json.WriteString("kind", stage.Kind.Name);
            json.WriteNumber("revision", stage.Kind.Revision);
            json.WriteNumber("points", table.Parts.Count);
            WriteTexts(json, "swept", stage.Points.Names);
            WriteSettings(json);
            WriteFacts(json, table);
            json.WriteString("hash", $"{run.Contents(output)}");
            json.WriteStartObject("inputs");
            stage.Inputs.ToList().ForEach(input => json.WriteString(input.Name, $"{runOf(input.Stage).Contents(input.Output)}"));
            json.WriteEndObject();
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    /// <summary>As they are in the keys: parsed, with their defaults, and whatever way they were written.</summary>
    private void WriteSettings(Utf8JsonWriter json)
    {
        SortedDictionary<string, string?> settings = new(StringComparer.Ordinal);
        foreach (Ingredient ingredient in run.Stage.Points.Points.SelectMany(run.Stage.Ingredients).Where(ingredient => ingredient is not ({ Name: "kind" } or { Value: "" or ['#'] or ['#', _] })))
        {
            settings[ingredient.Name] = settings.GetValueOrDefault(ingredient.Name, ingredient.Value) == ingredient.Value ? ingredient.Value : null;
        }

        json.WriteStartObject("settings");
        settings.Where(setting => setting.Value is not null).ToList().ForEach(setting => json.WriteString(setting.Key, setting.Value));
        json.WriteEndObject();
        WriteTexts(json, "varying", settings.Where(setting => setting.Value is null).Select(setting => setting.Key));
    }
}
