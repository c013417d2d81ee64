using System.Diagnostics;
using Workflow.Engine.Execution;

namespace Workflow.Cli.Reporting;

/// <summary>Progress for a log: a line when a stage ends, and one now and then while a long one runs.</summary>
internal sealed class PlainProgress(TextWriter messages, bool dryRun) : IRunObserver
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, StageProgress> running = [];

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
            if (Phrases.Ending(report) is { } line)
            {
                messages.WriteLine(line);
            }
            else if (dryRun)
            {
                messages.WriteLine($"{report.Name}: {report.Reason}");
            }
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
