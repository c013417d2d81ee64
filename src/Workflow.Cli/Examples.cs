using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Workflow.Cli;

/// <summary>Ends each command's help with some calls.</summary>
public sealed class Examples(HelpAction help) : SynchronousCommandLineAction
{
    /// <summary>The first of each command's stands for it in the help of the whole program.</summary>
    public static IReadOnlyList<(string Call, string Meaning)> All { get; } =
    [
        ("new my-study", "Start a small commented study"),
        ("new . --from chapter3", "Copy a shipped study to here"),
        ("import cell.ode", "Write a model of XPPAUT as cell.yaml"),
        ("run study.yaml", "Compute what has changed"),
        ("run study.yaml resonance --set A=0.2", "One figure and what it needs, with another param"),
        ("run study.yaml --dry-run", "Say what would be computed, and why"),
        ("run study.yaml --executor slurm --partition long --time 60", "Send the simulations to a cluster"),
        ("run study.yaml --watch", "Run again whenever a file is saved"),
        ("audit study.yaml", "Try the claims with other steps and seeds"),
        ("audit study.yaml --seeds 10 --dry-run", "Say how much that would compute"),
        ("validate study.yaml", "Find the mistakes without running"),
        ("show results/study/summary.parquet", "Look at a table"),
        ("show results/study/summary.parquet --csv", "Print it whole, as CSV"),
        ("graph study.yaml", "Print the stages for Graphviz"),
        ("describe spikes", "Explain a stage kind"),
        ("describe izhikevich", "Print a shipped model"),
        ("schema", "Print the schema for an editor"),
        ("archive study.yaml -o study.zip", "Write the zip to deposit with a paper"),
        ("archive study.yaml -o study.zip --leave-out 50M", "The same without its large tables"),
        ("verify study.zip --rerun", "Compute an archive again, and compare"),
        ("verify study.zip", "Only check its sums"),
        ("gc --dry-run", "Say what the cache holds in vain"),
        ("gc --max-size 20G", "Remove the oldest of that, down to 20 GB"),
    ];

    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int code = help.Invoke(parseResult);
        Command command = parseResult.CommandResult.Command;
        static string CommandOf((string Call, string) example) => example.Call.Split(' ')[0];
        (string Call, string Meaning)[] shown =
            command is RootCommand
                ? [.. All.DistinctBy(CommandOf)]
                : [.. All.Where(example => CommandOf(example) == command.Name)];
        if (shown.Length == 0)
        {
            return code;
        }

        TextWriter output = parseResult.InvocationConfiguration.Output;
        int width = shown.Max(example => example.Call.Length);
        output.Write("Examples:\n");
        foreach ((string call, string meaning) in shown)
        {
            output.WriteLine($"  workflow {call.PadRight(width)}  {meaning}");
        }

        return code;
    }
}
