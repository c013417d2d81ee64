using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Models;

/// <summary>How the synapses of a connection are chosen among the pairs that it allows.</summary>
internal enum WiringRule
{
    All,
    Probability,
    InDegree,
    OutDegree,
    Table,
}

/// <summary>An entry of <c>connections</c>, as it was written.</summary>
/// <param name="Amount">The probability or the degree; for a table, its name.</param>
internal sealed record ConnectionText(
    Snippet Name,
    Snippet From,
    Snippet To,
    Snippet? Where,
    WiringRule Rule,
    Snippet? Amount
)
{
    /// <summary>Those of its table, besides the two indices.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];
}

/// <summary>A set of synapses between two indices. Their number is known only once a point has drawn them.</summary>
/// <param name="Where">A mask over the two indices.</param>
/// <param name="Amount">The probability for each pair, or the degree of each neuron.</param>
internal sealed record Connection(Axis Axis, Term Where, WiringRule Rule, Term Amount, ConnectionText Text)
{
    /// <summary>The size of its axis until then. It goes into cache keys, and into no result.</summary>
    public const int NominalSize = 1000;

    public string Name => Axis.Name;

    public Axis From => Axis.Ends!.Value.From;

    public Axis To => Axis.Ends!.Value.To;

    public (Term, Term) Key => Draws.KeyOf($"the connection {Name}");

    public IEnumerable<Term> Terms =>
        Rule is WiringRule.All or WiringRule.Table ? [Where] : [Where, Amount, Key.Item2, Key.Item1];

    public string Fingerprint => $"#{(int)Rule}{From.Label}{To.Label} {Where.Fingerprint} {Amount.Fingerprint}";
}
