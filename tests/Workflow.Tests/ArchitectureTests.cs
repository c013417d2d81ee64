using System.Xml.Linq;

namespace Workflow.Tests;

/// <summary>Pins which project and which folder may use which. docs/architecture.md gives the same order.</summary>
public class ArchitectureTests
{
    /// <summary>The folders of each project, lowest first. A folder uses only those before it.</summary>
    private static readonly Dictionary<string, string> Layers = new()
    {
        ["Dynamics"] =
            "Terms Integration Interpreting Models Connections Kernels Runtime Linear Events Stepping Running "
            + "Lyapunov Continuation",
        ["Engine"] = "Yaml Settings Sweeps Tables Storage Planning Execution Streaming Scheduling Results Cluster",
        ["Stages"] = "Evaluating Reading Tables Models Files Commands Orbits Series Spikes Figures",
        ["Publishing"] = "Audits Reports Archives",
    };

    /// <summary>
    /// The uses that run upwards. Each involves a public type, whose namespace is released and cannot move.
    /// </summary>
    private static readonly string[] UpwardUsesInEngine =
    [
        "Execution.Receipt -> Results.ReceiptFile",
        "Execution.RunOptions -> Cluster.SlurmExecutor",
        "Execution.Runner -> Results.ResultsOwner",
        "Execution.Runner -> Results.ResultsPublisher",
        "Execution.Runner -> Scheduling.RunContext",
        "Execution.Runner -> Scheduling.Scheduler",
        "Execution.Runner -> Scheduling.StageRun",
        "Execution.Runner -> Scheduling.WorkerPool",
        "Planning.Batch -> Execution.Job",
        "Planning.Work -> Execution.Job",
        "Storage.Collector -> Execution.StageException",
        "Sweeps.SweepPoint -> Tables.Row",
    ];

    [Theory]
    [InlineData("Numerics", "")]
    [InlineData("Expressions", "Numerics")]
    [InlineData("Analysis", "Numerics")]
    [InlineData("Figures", "Numerics")]
    [InlineData("Dynamics", "Expressions")]
    [InlineData("Engine", "Expressions")]
    [InlineData("Files", "Engine")]
    [InlineData("Stages", "Analysis Dynamics Engine Figures Files")]
    [InlineData("Publishing", "Stages")]
    [InlineData("Cli", "Publishing")]
    public void AProjectRefersOnlyToThoseBelowIt(string project, string below)
    {
        string file = Path.Combine(Study.Repository, "src", $"Workflow.{project}", $"Workflow.{project}.csproj");
        IEnumerable<string> references = XDocument
            .Load(file)
            .Descendants("ProjectReference")
            .Select(reference => reference.Attribute("Include")!.Value.Split('.')[^2]);

        Assert.Equal(below, string.Join(' ', references.Order(StringComparer.Ordinal)));
    }

    [Theory]
    [InlineData("Dynamics")]
    [InlineData("Engine")]
    [InlineData("Stages")]
    [InlineData("Publishing")]
    public void AFolderUsesOnlyThoseBelowIt(string project)
    {
        string[] layers = Layers[project].Split(' ');
        string prefix = $"Workflow.{project}.";
        SortedSet<string> upward = new(StringComparer.Ordinal);
        foreach ((string user, string used) in TypeGraph.Of($"Workflow.{project}"))
        {
            // A type outside the folders is either shared by all of them or joins them.
            if (
                user[prefix.Length..].Split('.') is [var from, var userName]
                && used[prefix.Length..].Split('.') is [var to, var usedName]
            )
            {
                Assert.Contains(from, layers);
                if (Array.IndexOf(layers, to) > Array.IndexOf(layers, from))
                {
                    upward.Add($"{from}.{userName} -> {to}.{usedName}");
                }
            }
        }

        Assert.Equal(project == "Engine" ? UpwardUsesInEngine : [], upward);
    }
}
