using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

// Where a connection has a value, so have the indices at its ends.
internal sealed partial class Binder
{
    /// <summary>By name, the number of synapses of each connection, once a point has drawn them.</summary>
    public IReadOnlyDictionary<string, int> SynapseCounts { get; init; } = new Dictionary<string, int>();

    public Connection[] BindConnections() =>
        [.. model.OfKind(NameKind.Index).Where(index => index.Connection is not null).Select(BindConnection)];

    private Connection BindConnection(Declaration declaration)
    {
        ConnectionText text = declaration.Connection!;
        Axis axis = AxisOf(declaration);
        (Axis from, Axis to) = axis.Ends!.Value;
        Term Constant(Expression? expression, string what, params Axis[] indices)
        {
            var context = new BindingContext($"{what} of {axis.Name}", new Space(indices), DrawFrequency.Once);
            return expression is null
                ? 1.0
                : RequireConstant(Bind(expression, context), expression.Place, context.Owner);
        }

        Expression? written = text.Rule is WiringRule.All or WiringRule.Table
            ? null
            : Parser.ReadExpression(text.Amount!, mistakes);
        Term amount = text.Rule switch
        {
            WiringRule.InDegree => Constant(written, "the in-degree", to),
            WiringRule.OutDegree => Constant(written, "the out-degree", from),
            _ => Constant(written, "the probability", from, to),
        };
        Term where = Term.IsTrue(Constant(declaration.Body, "the condition", from, to));
        if (Walk.PostOrder([where, amount]).Any(term => term.Space.Inner?.Ends is not null))
        {
            Report(
                text.Name.Place,
                $"the connection {axis.Name} depends on a connection",
                "Choose its synapses by the indices and parameters alone."
            );
        }

        return new Connection(axis, where, text.Rule, amount, text);
    }

    /// <summary>Connections come after the indices, so each is the inner axis of its arrays.</summary>
    private Axis ConnectionAxis(Declaration declaration)
    {
        ConnectionText text = declaration.Connection!;
        Axis EndNamed(Snippet name)
        {
            if (model.Names.GetValueOrDefault(name.Text) is { Kind: NameKind.Index, Connection: null } index)
            {
                return AxisOf(index);
            }

            Report(
                name.Place,
                $"unknown index '{name.Text}'",
                Wording.Suggest(name.Text, model.Text.Indices.Select(known => known.Name.Text), "indices")
            );
            return new Axis(name.Text, Size: 1, Order: model.Text.Indices.Count, Edge.None);
        }

        if (text.From.Text == text.To.Text)
        {
            Report(
                text.To.Place,
                "a synapse's source and target need an index each",
                "Declare a second index of the same size, as in  indices: {i: N, j: N}"
            );
        }

        int order = model.Text.Indices.Count + model.Text.Connections.ToList().IndexOf(text);
        string name = declaration.Name.Text;
        return new Axis(name, SynapseCounts.GetValueOrDefault(name, Connection.NominalSize), order, Edge.None)
        {
            Ends = (EndNamed(text.From), EndNamed(text.To)),
        };
    }

    /// <summary>What an index means at a synapse; null where it is no end of one.</summary>
    private static Term? EndAt(Axis index, Space bound)
    {
        Axis? connection = bound.Axes.LastOrDefault(axis => axis.Ends?.From == index || axis.Ends?.To == index);
        return connection is null
            ? null
            : Term.EndOf(connection, connection.Ends!.Value.From == index ? End.Source : End.Target);
    }

    /// <summary>Over the synapses of the neuron that has a value here, or else over all.</summary>
    private Term BindSynapseSum(Call call, Axis connection, BindingContext context)
    {
        (Axis from, Axis to) = connection.Ends!.Value;
        bool hasSource = context.BoundIndices.Contains(from);
        bool hasTarget = context.BoundIndices.Contains(to);
        if (
            call.Arguments.Count > 2
            || (hasSource && hasTarget)
            || (EndAt(from, context.BoundIndices) ?? EndAt(to, context.BoundIndices)) is not null
        )
        {
            return Report(
                call.Place,
                $"a sum over {connection.Name} stands alone, where either {from.Name} or {to.Name} has a value",
                $"Name it first, as in  total[{to.Name}] = sum({connection.Name}, ...)"
            );
        }

        Space inside = context.BoundIndices.Union(new Space([connection])).WithoutEnds();
        Term body = Bind(call.Arguments[^1], context with { BoundIndices = inside });
        return hasSource || hasTarget
            ? Term.SynapseSum(connection, hasSource ? End.Source : End.Target, body)
            : Term.Sum(new Space([connection]), body);
    }

    /// <summary>The synapses of two connections have nothing to do with each other, whatever their numbers.</summary>
    private bool CheckConnectionSubscript(Expression subscript, Term position, Axis axis, Declaration array)
    {
        Axis? index = position.Op == Op.Index ? position.Axis : null;
        if ((axis.Ends is null && index?.Ends is null) || index == axis)
        {
            return true;
        }

        Report(
            subscript.Place,
            $"{array.Name} is over {axis.Name}, and cannot be read at {subscript}",
            axis.Ends is null
                ? $"At a synapse, its neurons are {index!.Ends!.Value.From.Name} and {index.Ends.Value.To.Name}."
                : $"Write {array.Name}[{axis.Name}], or sum over {axis.Name}."
        );
        return false;
    }
}
