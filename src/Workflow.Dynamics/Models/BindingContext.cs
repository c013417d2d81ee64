using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>How often a <c>rand()</c> or <c>randn()</c> is drawn.</summary>
internal enum DrawFrequency
{
    Once,
    EachStep,
    EachFiring,
}

/// <summary>Where an expression stands.</summary>
/// <param name="Owner">For messages, and to name its random streams: "the equation for x".</param>
/// <param name="BoundIndices">The indices that have a value here.</param>
internal sealed record BindingContext(string Owner, Space BoundIndices, DrawFrequency DrawFrequency)
{
    private readonly StrongBox<int> draws = new();

    /// <summary>The arguments of the function whose body this is.</summary>
    public ImmutableDictionary<string, Term> Arguments { get; init; } = [];

    /// <summary>
    /// The model's names of this kind and of those before it give way to the same name in the pipeline; null if none
    /// does.
    /// </summary>
    public NameKind? PipelineShadows { get; init; }

    /// <summary>The name being defined, which on its own right side can only mean the pipeline's.</summary>
    public string? DefinedName { get; init; }

    /// <summary>The count of firings that tells the draws of an action apart.</summary>
    public Term Counter { get; init; } = Draws.Firings;

    public bool HasDrawn => draws.Value > 0;

    /// <summary>
    /// Names the random stream of the next draw here. The name seeds the stream, so its wording must stay.
    /// </summary>
    public string NextStream()
    {
        draws.Value++;
        return $"{Owner} {draws.Value}";
    }
}
