using System.Collections.Concurrent;
using Spectre.Console;
using Workflow.Engine.Execution;
using Status = Workflow.Engine.Execution.Status;

namespace Workflow.Cli.Reporting;

/// <summary>
/// Progress for a screen: a bar with the time left for each stage that is running, under the lines of those that have
/// ended.
/// </summary>
internal sealed class ProgressBars(IAnsiConsole console, ProgressContext context, int stages) : IRunObserver
{
    private readonly ProgressTask? whole =
        stages > 1 ? context.AddTask($"all {stages} stages", maxValue: stages) : null;
    private readonly ConcurrentDictionary<string, ProgressTask> bars = new();

    /// <summary>Shows them while it runs.</summary>
    /// <param name="stages">How many will end, for a bar of the whole run; 0 for none.</param>
    public static Task<T> ShowAsync<T>(TextWriter messages, int stages, Func<IRunObserver, Task<T>> run)
    {
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings
            {
                Out = new Screen(messages),
                Ansi = AnsiSupport.Yes,
                Interactive = InteractionSupport.Yes,
            }
        );
        return console
            .Progress()
            .AutoClear(true)
            .HideCompleted(true)
            .Columns(
                new TaskDescriptionColumn { Alignment = Justify.Left },
                new ProgressBarColumn(),
                new PercentageColumn(),
                new RemainingTimeColumn()
            )
            .StartAsync(context => run(new ProgressBars(console, context, stages)));
    }

    public void Started(string stage, int points, string reason) =>
        bars[stage] = context.AddTask(Markup.Escape(stage), maxValue: points);

    public void Advanced(string stage, double points) => bars[stage].Increment(points);

    public void Said(string stage, string text) => console.Write(new Text($"{stage}: {text}\n"));

    public void Finished(StageReport report)
    {
        bars.GetValueOrDefault(report.Name)?.StopTask();
        whole?.Increment(1);
        if (Phrases.Ending(report) is { } line)
        {
            console.Write(new Text($"{line}\n", report.Status == Status.Failed ? new Style(Color.Red) : Style.Plain));
        }
    }

    /// <summary>The library would take any writer but the console's own for a file.</summary>
    private sealed class Screen(TextWriter writer) : IAnsiConsoleOutput
    {
        public TextWriter Writer => writer;

        public bool IsTerminal => true;

        public int Width => Console.WindowWidth is > 0 and int width ? width : 80;

        public int Height => Console.WindowHeight is > 0 and int height ? height : 24;

        public void SetEncoding(System.Text.Encoding encoding) => Console.OutputEncoding = encoding;
    }
}
