using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>When an event fires that has no condition to watch.</summary>
internal abstract record Schedule
{
    public abstract IEnumerable<Term> Terms { get; }
}

/// <summary>At Start + n Period, for n = 0, 1, ...</summary>
internal sealed record PeriodicSchedule(Term Start, Term Period) : Schedule
{
    public override IEnumerable<Term> Terms => [Start, Period];
}

internal sealed record ListedSchedule(IReadOnlyList<Term> Times) : Schedule
{
    public override IEnumerable<Term> Terms => Times;
}

/// <summary>A Poisson process whose rate is constant between events.</summary>
/// <param name="Wait">An exponential draw with the mean 1, anew after each firing.</param>
internal sealed record PoissonSchedule(Term Rate, Term Wait) : Schedule
{
    public override IEnumerable<Term> Terms => [Rate, Wait];
}

/// <summary>Some time after each firing of another event.</summary>
internal sealed record DelayedSchedule(string Source, Term Delay) : Schedule
{
    /// <summary>If the elements are synapses: the end at which they have the neuron that fired.</summary>
    public End? SynapseEnd { get; init; }
    public override IEnumerable<Term> Terms => [Delay];
}
