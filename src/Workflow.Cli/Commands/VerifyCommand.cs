using System.CommandLine;
using Workflow.Cli.Reporting;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Archives;

namespace Workflow.Cli.Commands;

internal sealed class VerifyCommand : Command
{
    private readonly Argument<string> file = new("FILE.zip") { Description = "An archive." };
    private readonly Option<bool> rerun = new("--rerun") { Description = "Also computes the results again from the archive alone, in a scratch folder, and compares each file." };
    private readonly Option<bool> allowCommands = new("--allow-commands") { Description = "Lets the rerun start the programs that the pipeline names, with your rights." };
    private readonly Option<int> jobs = CommonOptions.Jobs();
    private readonly Planner planner;
    private readonly Terminal terminal;

    public VerifyCommand(Planner planner, Terminal terminal)
        : base("verify", "Checks an archive against its sums, or against a fresh run.")
    {
        this.planner = planner;
        this.terminal = terminal;
        Add(file);
        Array.ForEach<Option>([rerun, allowCommands, jobs], Add);
        SetAction(async (call, cancellation) =>
        {
            string zip = call.GetRequiredValue(file);
            try
            {
                using Verifier verifier = File.Exists(zip) ? new Verifier(zip, cancellation) : throw new UsageException($"there is no file {zip}. Name the zip that 'workflow archive' wrote.");
                return await VerifyAsync(verifier, call) ? ExitCode.Done : ExitCode.Failed;
            }
            catch (Exception error) when (error is ArchiveException or InvalidPipelineException)
            {
                throw new ArchiveException($"{zip} fails: {error.Message}");
            }
        });
    }

    private async Task<bool> VerifyAsync(Verifier verifier, ParseResult call)
    {
        Finding[] sums = verifier.CheckSums();
        if (!Tell(sums, sums.Where(finding => !finding.IsGood), "match their sums") || !call.GetValue(rerun))
        {
            return Array.TrueForAll(sums, finding => finding.IsGood);
        }

        Finding[] results = await verifier.RerunAsync(planner, call.Cores(jobs), call.GetValue(allowCommands), new PlainProgress(terminal.Messages, dryRun: false));
        verifier.Notes.ForEach(note => terminal.Messages.WriteLine($"note: {note.TrimEnd('.')}."));
        return Tell(results, results, "came out the same");
    }

    /// <summary>Whether all are good.</summary>
    private bool Tell(Finding[] all, IEnumerable<Finding> shown, string verdict)
    {
        int good = all.Count(finding => finding.IsGood);
        shown.ToList().ForEach(finding => terminal.Output.WriteLine($"{finding.Path}: {finding.Text}"));
        terminal.Output.WriteLine($"{(good == all.Length ? "All" : $"Failed: only {good} of")} {Wording.Count(all.Length, "file")} {verdict}.");
        terminal.Output.Flush();
        return good == all.Length;
    }
}
