using Workflow.Expressions;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>What a name of a model is. The order matters to <see cref="BindingContext.PipelineShadows"/>.</summary>
internal enum NameKind
{
    Index,
    Parameter,
    Quantity,
    Variable,
}

/// <summary>A name of a model and what was written for it.</summary>
/// <param name="Indices">The indices on its left side; for a function, its arguments.</param>
/// <param name="Body">Null if it has none, or none that could be read.</param>
internal sealed record Declaration(NameKind Kind, Name Name, IReadOnlyList<Name> Indices, Expression? Body)
{
    public bool FromStage { get; init; }

    public WrittenArray? Written { get; init; }

    /// <summary>Its values come from a column of an input table.</summary>
    public bool FromTable { get; init; }

    /// <summary>For a parameter that is a plain number at each point: that number.</summary>
    public Func<Scope, double>? Number { get; init; }

    /// <summary>For an index whose elements are synapses.</summary>
    public ConnectionText? Connection { get; init; }
}

internal sealed record EventDeclaration(EventText Text, Expression? When, List<Statement> Actions, Expression? DeadTime)
{
    public IReadOnlyList<Expression> Times { get; init; } = [];

    public Expression? Start { get; init; }

    public Expression? Delay { get; init; }

    public Expression? Refractory { get; init; }
}
