using System.Text.Encodings.Web;
using System.Text.Json;

namespace Workflow.Engine;

/// <summary>JSON that people read too: indented, with no needless escapes, and the same on every system.</summary>
public static class ReadableJson
{
    public static JsonSerializerOptions Options { get; } =
        new()
        {
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
}
