namespace Workflow.Expressions.Diagnostics;

/// <summary>
/// What a warning is about. Its text ends with the topic in brackets, and a stage accepts it under that name.
/// </summary>
internal sealed record Topic(string Name, string Summary)
{
    public static readonly Topic Step = new("step", "The step is too coarse for the motion, or to locate an event.");
    public static readonly Topic Pulse = new("pulse", "The step misses or miscounts a pulse in time.");
    public static readonly Topic Event = new(
        "event",
        "An event may never fire, or its result depends on the numbering of the units."
    );
    public static readonly Topic Delay = new(
        "delay",
        "A delay is rounded to whole steps, is shorter than one, or has lost its history."
    );
    public static readonly Topic Noise = new(
        "noise",
        "Random numbers are drawn only once, or are shared by two models."
    );
    public static readonly Topic Exponent = new("exponent", "A Lyapunov exponent cannot be trusted.");
    public static readonly Topic Branch = new(
        "branch",
        "A bifurcation diagram, or a list of equilibria, is not complete."
    );
    public static readonly Topic Input = new(
        "input",
        "An input or a setting does not have the effect that it seems to have."
    );
    public static readonly Topic Measure = new("measure", "The data do not support a measure as it was asked for.");
    public static readonly Topic Cost = new("cost", "The stage takes far more time or disk than it needs to.");

    public static readonly Topic Xpp = new(
        "xpp",
        "XPP computes a line of an .ode file otherwise than it seems to, or we do."
    );

    public static IReadOnlyList<Topic> All =>
        [Step, Pulse, Event, Delay, Noise, Exponent, Branch, Input, Measure, Cost, Xpp];

    public string Tag(string text) => $"{text} [{Name}]";

    public bool IsTagOf(string text) => text.EndsWith($" [{Name}]", StringComparison.Ordinal);
}
