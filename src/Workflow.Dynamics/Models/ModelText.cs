using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Models;

/// <summary>A model as its user wrote it, with a stage's changes at the end of each list.</summary>
public sealed record ModelText(Snippet Equations)
{
    public IReadOnlyList<IndexText> Indices { get; init; } = [];

    public IReadOnlyList<ValueText> Parameters { get; init; } = [];

    public IReadOnlyList<ValueText> Initial { get; init; } = [];

    public IReadOnlyList<EventText> Events { get; init; } = [];

    internal IReadOnlyList<ConnectionText> Connections { get; init; } = [];

    /// <summary>The values of variables before t = 0.</summary>
    internal IReadOnlyList<ValueText> History { get; init; } = [];

    internal IReadOnlyList<SignalText> Signals { get; init; } = [];

    /// <summary>It holds only if the model is a flow.</summary>
    internal Solver Solver { get; init; }

    /// <summary>Whether it divides, draws and takes noise as XPPAUT does.</summary>
    internal bool HasXppConventions { get; init; }
}

/// <summary>An entry of a stage's <c>signals</c>.</summary>
/// <param name="Indices">The columns of its table that tell units apart.</param>
internal sealed record SignalText(Snippet Name, IReadOnlyList<string> Indices)
{
    /// <summary>Whether it is one of the model's own tables, which need not be called.</summary>
    public bool IsOwn { get; init; }
}

/// <summary>An entry of <c>indices</c>, as it was written.</summary>
public sealed record IndexText(Snippet Name, Snippet Size, Edge Edge);

/// <summary>A parameter, an initial value or something to record: <c>a</c> or <c>x[i]</c>, and its value.</summary>
/// <param name="Expression">Null where the numbers are written out.</param>
public sealed record ValueText(Snippet Target, Snippet? Expression)
{
    public WrittenArray? Written { get; init; }

    /// <summary>
    /// A stage's text replaces the model's, and in it the pipeline's names come before the model's parameters.
    /// </summary>
    public bool FromStage { get; init; }
}

/// <summary>Nested lists of numbers, flattened, the last index fastest.</summary>
public sealed record WrittenArray(IReadOnlyList<int> Shape, IReadOnlyList<double> Values, Place Place);

/// <summary>The key that says when an event fires.</summary>
internal enum TriggerKind
{
    When,
    Every,
    At,
    Rate,
    After,
}

/// <summary>An entry of <c>events</c>, as it was written.</summary>
/// <param name="When">Its condition; or its period, its rate or the event that it follows.</param>
public sealed record EventText(Snippet Name, Snippet When, Snippet? Do, Snippet? DeadTime)
{
    public IReadOnlyList<ValueText> Records { get; init; } = [];

    /// <inheritdoc cref="ValueText.FromStage"/>
    public bool FromStage { get; init; }

    internal TriggerKind Kind { get; init; }

    internal Trigger Trigger { get; init; }

    internal IReadOnlyList<Snippet> Times { get; init; } = [];

    internal IReadOnlyList<Snippet> For { get; init; } = [];

    internal Snippet? Start { get; init; }

    internal Snippet? Delay { get; init; }

    internal Snippet? Refractory { get; init; }

    /// <summary>The connection whose synapses follow the event, and the end at which they meet it.</summary>
    internal (Snippet Connection, End End)? Via { get; init; }

    /// <summary>Null for the variables that the event resets.</summary>
    internal IReadOnlyList<Snippet>? Hold { get; init; }
}

/// <summary>What a model can see of the pipeline around it.</summary>
/// <param name="Names">The pipeline's params and swept names.</param>
/// <param name="Swept">A swept name sets the parameter of that name.</param>
public sealed record Surroundings(IReadOnlyCollection<string> Names, IReadOnlyCollection<string> Swept)
{
    public static readonly Surroundings None = new([], []);

    /// <summary>
    /// The columns of input tables. One named like a parameter or a variable gives its value or initial value.
    /// </summary>
    public IReadOnlyCollection<string> Columns { get; init; } = [];
}
