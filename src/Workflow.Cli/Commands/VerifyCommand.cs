using System.CommandLine;
using Workflow.Cli.Reporting;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Archives;

namespace Workflow.Cli.Commands;

internal sealed class VerifyCommand : Command
{
    private readonly Argument<string> file = new("FILE.zip") { Description = "An archive." };
    private readonly Option<bool> rerun = new("--rerun")
    {
        Description =
            "Also computes the results again from the archive alone, in a scratch folder, and compares each file.",
    };
    private readonly Option<bool> allowCommands = new("--allow-commands")
    {
        Description = "Lets the rerun start the programs that the pipeline names, with your rights.",
    };
    private readonly Option<int> jobs = CommonOptions.Jobs();
    private readonly Planner planner;
    private readonly Terminal terminal;

    public VerifyCommand(Planner planner, Terminal terminal)
        : base("verify", "Checks an archive against its sums, or against a fresh run.")
    {
        this.planner = planner;
        this.terminal = terminal;
        Add(file);
        this.AddOptions(rerun, allowCommands, jobs);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult call, CancellationToken cancellation)
    {
        string zip = call.GetRequiredValue(file);
        if (!File.Exists(zip))
        {
            throw new UsageException($"there is no file {zip}. Name the zip that 'workflow archive' wrote.");
        }

        try
        {
            using var verifier = new Verifier(zip, cancellation);
            bool isGood = await VerifyAsync(verifier, call);
            return isGood ? ExitCode.Done : ExitCode.Failed;
        }
        catch (Exception error) when (error is ArchiveException or InvalidPipelineException)
        {
            throw new ArchiveException($"{zip} fails: {error.Message}");
        }
    }

    private async Task<bool> VerifyAsync(Verifier verifier, ParseResult call)
    {
        Finding[] sums = verifier.CheckSums();
        Finding[] faults = Array.FindAll(sums, finding => !finding.IsGood);
        WriteFindings(sums, faults, "match their sums");
        if (faults.Length > 0 || !call.GetValue(rerun))
        {
            return faults.Length == 0;
        }

        var progress = new PlainProgress(terminal.Messages, dryRun: false, stages: 0);
        Finding[] results = await verifier.RerunAsync(
            planner,
            call.Cores(jobs),
            call.GetValue(allowCommands),
            progress
        );
        foreach (string note in verifier.Notes)
        {
            terminal.Messages.WriteLine($"note: {note.TrimEnd('.')}.");
        }

        WriteFindings(results, results, "came out the same");
        return Array.TrueForAll(results, finding => finding.IsGood);
    }

    private void WriteFindings(Finding[] all, Finding[] shown, string verdict)
    {
        foreach (Finding finding in shown)
        {
            terminal.Output.WriteLine($"{finding.Path}: {finding.Text}");
        }

        int good = all.Count(finding => finding.IsGood);
        string share = good == all.Length ? "All" : $"Failed: only {good} of";
        terminal.Output.WriteLine($"{share} {Wording.Count(all.Length, "file")} {verdict}.");
        terminal.Output.Flush();
    }
}
