using System.Diagnostics;
using Workflow.Engine.Execution;

namespace Workflow.Cli.Reporting;

/// <summary>Progress for a log: a line when a stage ends, and one now and then while a long one runs.</summary>
internal sealed class PlainProgress(TextWriter messages, bool dryRun) : IRunObserver
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private readonly Dictionary<string, (int Points, double Done, Stopwatch Clock, TimeSpan NextLine)> running = [];

    public void Started(string stage, int points, string reason)
    {
        lock (running)
        {
            running[stage] = (points, 0, Stopwatch.StartNew(), Pause);
        }
    }

    public void Advanced(string stage, double points)
    {
        lock (running)
        {
            (int all, double done, Stopwatch clock, TimeSpan nextLine) = running[stage];
            done += points;
            if (clock.Elapsed >= nextLine && done / all is > 1e-6 and < 0.999)
            {
                messages.WriteLine($"{stage}: {(int)(100 * done / all)}%, about {Phrases.Duration(clock.Elapsed * (all / done - 1))} left");
                nextLine = clock.Elapsed * 1.1 + Pause;
            }

            running[stage] = (all, done, clock, nextLine);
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
            if ((Phrases.Ending(report) ?? (dryRun ? $"{report.Name}: {report.Reason}" : null)) is { } line)
            {
                messages.WriteLine(line);
            }
        }
    }
}
