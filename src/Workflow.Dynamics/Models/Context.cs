using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>How often a <c>rand()</c> or <c>randn()</c> is drawn.</summary>
internal enum Drawn
{
    Once,
    EachStep,
    EachFiring,
}

/// <summary>Where an expression stands.</summary>
/// <param name="Owner">For messages, and to name its random streams: "the equation for x".</param>
/// <param name="Reach">The indices that have a value here.</param>
internal sealed record Context(string Owner, Space Reach, Drawn Drawn)
{
    private readonly StrongBox<int> draws = new();

    /// <summary>The arguments of the function whose body this is.</summary>
    public ImmutableDictionary<string, Term> Arguments { get; init; } = [];

    /// <summary>Names with a role up to this one give way to the same name in the pipeline; null if none does.</summary>
    public Role? OuterBefore { get; init; }

    /// <summary>The name being defined, which on its own right side can only mean the pipeline's.</summary>
    public string? Self { get; init; }

    public bool HasDrawn => draws.Value > 0;

    public string NextStream() => $"{Owner} {++draws.Value}";
}
