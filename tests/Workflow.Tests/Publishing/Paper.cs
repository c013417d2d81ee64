using System.IO.Compression;
using System.Text;
using Workflow.Engine.Storage;

namespace Workflow.Tests.Publishing;

/// <summary>A study that reads a model, a shipped model and recordings from other folders, and has been run.</summary>
internal sealed class Paper : IDisposable
{
    public const string Zip = "paper.zip";

    public const string Pipeline = """
        title: A <b>bold</b> study
        authors: [The test suite, {name: A second author, orcid: "https://orcid.org/0000-0000-0000-000X",
          affiliation: A lab}]
        license: CC-BY-4.0
        doi: doi:10.1234/abcd
        seed: 4
        params: {gain: 1}
        stages:
          orbit: {kind: simulate, model: ../models/map.yaml, set: {g: gain}, duration: 3000}
          neuron: {kind: simulate, model: izhikevich, set: {D: 1}, dt: 0.1, duration: 100}
          data: {kind: load, file: "../my data/*.csv"}
          totals: {kind: table, from: data, aggregate: {total: sum(x)*gain} }
          figure: {kind: plot, from: orbit, x: t, y: x, formats: [pdf, png], dpi: 50}
          claims: {kind: check, claims: [{says: It adds up, from: totals, expect: total == 6*gain}]}
        """;

    public Paper(string pipeline = Pipeline, params string[] flags)
    {
        Write("papers/study.yaml", pipeline.Replace("ROOT", Study.Folder, StringComparison.Ordinal));
        Write("models/map.yaml", "{parameters: {g: 1}, initial: {x: 0}, equations: x(t+1) = g*rand()}");
        Write("my data/a.csv", "x\n1\n2\n");
        Write("my data/b.csv", "x\n3\n");
        Write("papers/double.sh", "printf 'y\\n2\\n' > y.csv");
        Call("run", flags).Succeeded();
    }

    public Study Study { get; } = new();

    public string[] Paths
    {
        get
        {
            using ZipArchive zip = ZipFile.OpenRead(Study.PathOf(Zip));
            return [.. zip.Entries.Select(entry => entry.FullName)];
        }
    }

    public void Write(string name, string text) => File.WriteAllText(CacheFolder.Prepare(Study.PathOf(name)), text);

    public Ending Call(string command, params string[] more) =>
        Study.Call([
            command,
            Study.PathOf("papers/study.yaml"),
            "--results",
            Study.PathOf("results"),
            "--cache",
            Study.PathOf("cache"),
            .. more,
        ]);

    public Ending Archive(params string[] more) => Call("archive", ["-o", Study.PathOf(Zip), .. more]);

    public Ending Verify(params string[] more) => Study.Call(["verify", Study.PathOf(Zip), .. more]);

    public byte[] Read(string path)
    {
        using ZipArchive zip = ZipFile.OpenRead(Study.PathOf(Zip));
        using var bytes = new MemoryStream();
        zip.GetEntry(path)!.Open().CopyTo(bytes);
        return bytes.ToArray();
    }

    public string Text(string path) => Encoding.UTF8.GetString(Read(path));

    /// <param name="text">Null to remove the file.</param>
    public void Put(string path, string? text, int attributes = 0)
    {
        using ZipArchive zip = ZipFile.Open(Study.PathOf(Zip), ZipArchiveMode.Update);
        zip.GetEntry(path)?.Delete();
        ZipArchiveEntry? entry = text is null ? null : zip.CreateEntry(path);
        entry?.ExternalAttributes = attributes;
        using Stream? file = entry?.Open();
        file?.Write(Encoding.UTF8.GetBytes(text!));
    }

    /// <summary>Changes a text and its sum together, so that only a rerun can tell.</summary>
    public void Forge(string path, string before, string after)
    {
        string forged = Text(path).Replace(before, after, StringComparison.Ordinal);
        Put(
            "SHA256SUMS",
            Text("SHA256SUMS").Replace($"{Digest.Of(Read(path))}", $"{Digest.Of(forged)}", StringComparison.Ordinal)
        );
        Put(path, forged);
    }

    public void Dispose() => Study.Dispose();
}
