using System.Diagnostics;
using Workflow.Engine.Execution;

namespace Workflow.Cli.Reporting;

/// <summary>Progress for a log: a line when a stage ends, and one now and then while a long one runs.</summary>
/// <param name="stages">How many will end, for lines about the whole run; 0 for none.</param>
internal sealed class PlainProgress(TextWriter messages, bool dryRun, int stages) : IRunObserver
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, StageProgress> running = [];

    private readonly StageProgress whole = new(stages);

    public bool TellsEndings { get; init; } = true;

    public void Started(string stage, int points, string reason)
    {
        lock (running)
        {
            running[stage] = new StageProgress(points);
        }
    }

    public void Advanced(string stage, double points)
    {
        lock (running)
        {
            StageProgress progress = running[stage];
            progress.Done += points;
            double share = progress.Done / progress.Points;
            TimeSpan elapsed = progress.Clock.Elapsed;
            if (elapsed >= progress.NextLine && share is > 1e-6 and < 0.999)
            {
                TimeSpan left = elapsed * (1 / share - 1);
                messages.WriteLine($"{stage}: {(int)(100 * share)}%, about {Phrases.Duration(left)} left");

                // The pauses grow, so that a run of days does not flood its log.
                progress.NextLine = elapsed * 1.1 + Pause;
            }

            TellWhole();
        }
    }

    public void Said(string stage, string text)
    {
        lock (running)
        {
            messages.WriteLine($"{stage}: {text}");
        }
    }

    public void Finished(StageReport report)
    {
        lock (running)
        {
            whole.Done++;
            if (TellsEndings && Phrases.Ending(report) is { } line)
            {
                messages.WriteLine(line);
            }
            else if (dryRun)
            {
                messages.WriteLine($"{report.Name}: {report.Reason}");
            }

            TellWhole();
        }
    }

    private void TellWhole()
    {
        TimeSpan elapsed = whole.Clock.Elapsed;
        if (stages > 1 && elapsed >= whole.NextLine && whole.Done < stages)
        {
            messages.WriteLine($"So far: {whole.Done} of {stages} stages, in {Phrases.Duration(elapsed)}");
            whole.NextLine = elapsed * 1.1 + Pause;
        }
    }

    private sealed class StageProgress(int points)
    {
        public int Points { get; } = points;

        public Stopwatch Clock { get; } = Stopwatch.StartNew();

        public double Done { get; set; }

        public TimeSpan NextLine { get; set; } = Pause;
    }
}
