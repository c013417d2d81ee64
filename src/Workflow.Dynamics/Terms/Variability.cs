namespace Workflow.Dynamics.Terms;

/// <summary>
/// How often a value can change, from never to most often. A term varies as its most variable argument does.
/// </summary>
internal enum Variability
{
    /// <summary>Never: it is made of numbers and indices.</summary>
    Literal,

    /// <summary>From one point of a sweep to another: the parameters.</summary>
    PerPoint,

    /// <summary>From one step to the next: the clock and the draws.</summary>
    PerStep,

    /// <summary>With the state, and so also between the stages of one step.</summary>
    PerState,
}
