namespace Workflow.Dynamics.Terms;

internal enum End
{
    Source,
    Target,
}

// A connection is an axis. The neurons at the ends of its synapses are inputs over that axis, so v[i] at a synapse is
// an element like any other.
public sealed partial class Term
{
    /// <summary>Which end of its connection's synapses this input is; null for any other term.</summary>
    internal End? AsEnd
    {
        get
        {
            if (Op != Op.Input || Space.Inner is not { Ends: not null } connection)
            {
                return null;
            }

            return Enum.GetValues<End>().Cast<End?>().FirstOrDefault(end => Name == NameOfEnd(connection, end!.Value));
        }
    }

    /// <summary>The number, from 1, of the neuron at one end of each synapse.</summary>
    internal static Term EndOf(Axis connection, End end) => Input(NameOfEnd(connection, end), new Space([connection]));

    internal static Axis AxisAt(Axis connection, End end) =>
        end == End.Source ? connection.Ends!.Value.From : connection.Ends!.Value.To;

    /// <summary>For each neuron at one end of a connection, the sum over its synapses.</summary>
    internal static Term SynapseSum(Axis connection, End end, Term body)
    {
        if (body.Is(0))
        {
            return body;
        }

        if (!body.Space.Contains(connection))
        {
            return body * SynapseSum(connection, end, OneIf(Less(0.0, EndOf(connection, end))));
        }

        Space space = body.Space.Without(connection).Union(new Space([AxisAt(connection, end)]));
        Variability variability = body.IsConstant ? Variability.PerPoint : body.Variability;
        return new Term(Op.SynapseSum, [body], space, variability, detail: (int)end, axis: connection);
    }

    /// <summary>
    /// The same value for the synapses of one neuron, which has its own index. What is the same for them all then lacks
    /// the connection.
    /// </summary>
    internal Term WithEndAsIndex(Axis connection, End end)
    {
        Term neuron = EndOf(connection, end);
        Term Leaf(Term term) =>
            term switch
            {
                { Op: Op.At } => At(
                    term.Args[0],
                    [.. term.Args[1..].Select(subscript => subscript.WithEndAsIndex(connection, end))]
                ),
                _ => term.Equals(neuron) ? Index(AxisAt(connection, end)) : term,
            };

        return Walk.Fold(
            [this],
            term => term.Op is Op.Subscript || !term.Op.IsArrayOperation(),
            Leaf,
            (term, args) => term.With(args)
        )[0];
    }

    private static string NameOfEnd(Axis connection, End end) =>
        end == End.Source ? $"(source of {connection.Name})" : $"(target of {connection.Name})";
}
