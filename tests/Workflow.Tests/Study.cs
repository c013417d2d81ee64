using System.Diagnostics;
using System.Text.Json;
using Workflow.Cli;
using Workflow.Engine;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Tests;

/// <summary>What a command ended with. Paths are shown as if the study's folder were the current one.</summary>
internal sealed record Ending(int Code, string Output, string Messages)
{
    public (int Computed, int Cached, int Failed, string Reason) this[string stage]
    {
        get
        {
            JsonElement found = JsonDocument
                .Parse(Output)
                .RootElement.GetProperty("stages")
                .EnumerateArray()
                .Single(s => s.GetProperty("name").GetString() == stage);
            return (
                found.GetProperty("computed").GetInt32(),
                found.GetProperty("cached").GetInt32(),
                found.GetProperty("failed").GetInt32(),
                found.GetProperty("reason").GetString()!
            );
        }
    }

    public Ending Succeeded()
    {
        Assert.True(Code == 0, Messages);
        return this;
    }
}

/// <summary>A scratch folder with the pipeline study.yaml, driven through the real commands.</summary>
internal sealed class Study : IDisposable
{
    /// <param name="name">How the folder's name begins.</param>
    public Study(string pipeline = "", string name = "workflow-test")
    {
        Folder = Directory.CreateTempSubdirectory(name).FullName;
        Text = pipeline;
    }

    public static string Repository { get; } = FindRepository(AppContext.BaseDirectory);

    public string Folder { get; }

    public string Text
    {
        get => File.ReadAllText(PathOf("study.yaml"));
        set => File.WriteAllText(PathOf("study.yaml"), value);
    }

    /// <summary>The contents of every table and figure, by name.</summary>
    public SortedDictionary<string, string> Results =>
        new(
            Directory.Exists(ResultOf(""))
                ? Directory
                    .GetFiles(ResultOf(""))
                    .Where(file => Path.GetFileName(file) is not (".written" or "index.html"))
                    .ToDictionary(
                        file => Path.GetFileName(file),
                        file => Convert.ToBase64String(File.ReadAllBytes(file))
                    )
                : [],
            StringComparer.Ordinal
        );

    public long CacheSize =>
        Directory.GetFiles(PathOf("cache"), "*", SearchOption.AllDirectories).Sum(file => new FileInfo(file).Length);

    /// <summary>A study that has been run.</summary>
    public static Study Of(string pipeline)
    {
        var study = new Study(pipeline);
        study.Run().Succeeded();
        return study;
    }

    /// <summary>A study whose stage d loads this text from a.csv.</summary>
    public static Study Loading(string text, string settings = "", string encoding = "utf-8")
    {
        var study = new Study($"stages: {{d: {{kind: load, file: a.csv, {settings}}} }}");
        File.WriteAllBytes(study.PathOf("a.csv"), TextEncodings.Named(encoding).GetBytes(text));
        return study;
    }

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string ResultOf(string name) => Path.Combine(Folder, "results", "study", name);

    public Study Edit(string before, string after)
    {
        Assert.Contains(before, Text);
        Text = Text.Replace(before, after, StringComparison.Ordinal);
        return this;
    }

    public Ending Run(params string[] more) =>
        Call([
            "run",
            PathOf("study.yaml"),
            "--results",
            PathOf("results"),
            "--cache",
            PathOf("cache"),
            "--json",
            .. more,
        ]);

    /// <summary>Writes study.zip.</summary>
    public Ending Archive() =>
        Call(
            "archive",
            PathOf("study.yaml"),
            "-o",
            PathOf("study.zip"),
            "--results",
            PathOf("results"),
            "--cache",
            PathOf("cache")
        );

    public Ending Validate() => Call("validate", PathOf("study.yaml"));

    public Ending Call(params string[] args)
    {
        using StringWriter output = new() { NewLine = "\n" };
        using StringWriter messages = new() { NewLine = "\n" };
        int code = Task.Run(() => Application.RunAsync(args, new Terminal(output, messages, IsInteractive: false)))
            .GetAwaiter()
            .GetResult();
        return new Ending(
            code,
            output.ToString(),
            messages.ToString().Replace(Folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal)
        );
    }

    /// <summary>The real program, in the study's folder.</summary>
    public ProcessStartInfo Program(params string[] args) =>
        new(
            "dotnet",
            [
                Path.Combine(
                    AppContext.BaseDirectory.Replace("Workflow.Tests", "Workflow.Cli", StringComparison.Ordinal),
                    "workflow.dll"
                ),
                .. args,
            ]
        )
        {
            WorkingDirectory = Folder,
            RedirectStandardError = true,
        };

    /// <summary>As <see cref="Run"/>, by the real program.</summary>
    public ProcessStartInfo Running(params string[] more) =>
        Program(["run", "study.yaml", "--cache", "cache", "--json", .. more]);

    /// <summary>Every file in the results, hidden ones too, with its hash.</summary>
    public string[] Snapshot() =>
        [
            .. Directory
                .GetFiles(ResultOf(""))
                .Order(StringComparer.Ordinal)
                .Select(file => $"{Path.GetFileName(file)} {Digest.OfFile(file)}"),
        ];

    /// <summary>A table as CSV, with '|' between its lines.</summary>
    public string Csv(string table) =>
        Call("show", ResultOf($"{table}.parquet"), "--csv").Succeeded().Output.TrimEnd('\n').Replace('\n', '|');

    public double[] Column(string table, string column)
    {
        using var file = new ParquetFile(ResultOf($"{table}.parquet"));
        int index = new Schema(file.Columns).IndexOf(column);
        return [.. file.Read(new Row(file.Columns.Count)).Select(row => row[index])];
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);

    private static string FindRepository(string folder) =>
        File.Exists(Path.Combine(folder, "Workflow.sln")) ? folder : FindRepository(Path.GetDirectoryName(folder)!);
}
