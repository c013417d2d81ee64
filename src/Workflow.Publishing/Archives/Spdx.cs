namespace Workflow.Publishing.Archives;

/// <summary>The ids of the SPDX License List, with those that it has deprecated.</summary>
internal static class Spdx
{
    /// <summary>Ids match in any letter case, and addresses do not. Null for a text that is no id.</summary>
    public static string? AddressOf(string? license)
    {
        using var list = new StreamReader(typeof(Spdx).Assembly.GetManifestResourceStream("spdx-ids.txt")!);
        string[] ids = list.ReadToEnd().Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        string? id = Array.Find(ids, known => known.Equals(license, StringComparison.OrdinalIgnoreCase));
        return id is null ? null : $"https://spdx.org/licenses/{Uri.EscapeDataString(id)}";
    }
}
