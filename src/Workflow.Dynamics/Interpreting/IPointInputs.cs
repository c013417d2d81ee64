using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Interpreting;

/// <summary>What tells one point of a system from another.</summary>
internal interface IPointInputs
{
    Clock Clock { get; }

    /// <summary>An input by its name. A scalar one ignores the element.</summary>
    double ValueOf(string name, long element);

    Synapses SynapsesOf(Axis connection);

    IReadOnlyList<Signal> Signals { get; }
}
