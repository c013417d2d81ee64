using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>What a system with tangent vectors asks of its machine, beyond the stepping of its variables.</summary>
internal interface ITangents
{
    /// <summary>The steps between orthonormalisations.</summary>
    int Interval { get; }

    /// <summary>For each vector, the logarithm of its stretching so far.</summary>
    Term[] Growth { get; }

    /// <summary>For each vector, its components.</summary>
    IEnumerable<Term[]> Vectors { get; }

    /// <summary>
    /// The largest ratio so far of the first vector's stretching to another's, between two orthonormalisations.
    /// </summary>
    Term Disparity { get; }

    /// <summary>The components that are to be cleared at the end of the transient.</summary>
    List<Term> Passing { get; }

    /// <summary>For each vector, the stored delay, in steps, of the event at hand.</summary>
    Term[] Delays { get; }

    /// <summary>Moves each vector along the flow by its delay.</summary>
    (Term Target, Term Value)[] Slide { get; }

    /// <summary>Rounds of assignments that orthonormalise the vectors and add to their growth.</summary>
    IEnumerable<(Term Target, Term Value)[]> Orthonormalisation { get; }

    /// <summary>For each vector, how much later its neighbouring orbit meets an event; null in a map.</summary>
    Term[]? DelaysOf(Event acting);
}
