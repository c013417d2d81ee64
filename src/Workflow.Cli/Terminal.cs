namespace Workflow.Cli;

/// <summary>Where a command writes.</summary>
/// <param name="Output">What was asked for, and nothing else: it may be piped.</param>
/// <param name="Messages">Progress and errors.</param>
/// <param name="IsInteractive">Whether the messages go to a screen that can redraw.</param>
public sealed record Terminal(TextWriter Output, TextWriter Messages, bool IsInteractive);

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int Invalid = 2;
    public const int Interrupted = 130;
}

/// <summary>A call that cannot be carried out as it was made. The message ends with the remedy.</summary>
internal sealed class UsageException(string message) : Exception(message);
