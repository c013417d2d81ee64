using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

internal sealed partial class Binder
{
    private const double LargestSize = 1e9;

    private readonly Dictionary<string, Axis> axes = [];

    /// <summary>The inputs that went into sizes and subscripts. Points that agree on them share one system.</summary>
    public Dictionary<string, double> Structure { get; } = [];

    public IReadOnlyList<Axis> Axes => [.. model.OfRole(Role.Index).Select(AxisOf)];

    public Space SpaceOf(Declaration declaration) => new(AxesOf(declaration));

    /// <summary>The indices that an expression uses without summing over them.</summary>
    public Space FreeIndices(Expression expression) => expression switch
    {
        Name name when model.Names.GetValueOrDefault(name.Text) is { Role: Role.Index } index => new Space([AxisOf(index)]),
        Call { Function.Text: "sum", Arguments: [_, _, ..] } sum => new(FreeIndices(sum.Arguments[^1]).Axes.Except(sum.Arguments.SkipLast(1).SelectMany(index => FreeIndices(index).Axes))),
        _ => new(expression.Children.SelectMany(child => FreeIndices(child).Axes)),
    };

    /// <summary>The subscripts of an element, one for each axis of its array; null after a mistake.</summary>
    public Term[]? BindSubscripts(Element element, Declaration array, Context context)
    {
        Axis[] declared = AxesOf(array);
        if (element.Subscripts.Count != array.Indices.Count)
        {
            string remedy = array.Indices.Count == 0 ? $"Write {array.Name} without brackets." : $"It is declared as {array.Name}[{string.Join(",", array.Indices)}].";
            Report(element.Place, $"'{array.Name}' takes {Wording.Count(array.Indices.Count, "subscript")}, not {element.Subscripts.Count}", remedy);
            return null;
        }

        Term?[] subscripts = [.. element.Subscripts.Zip(declared, (subscript, axis) => BindSubscript(subscript, axis, array, context))];
        return declared.Length == array.Indices.Count && Array.TrueForAll(subscripts, subscript => subscript is not null) ? [.. subscripts.OfType<Term>()] : null;
    }

    private Term BindElement(Element element, Context context)
    {
        if (Declarations.IsNoise(element.Array.Text))
        {
            Term[] indices = [.. element.Subscripts.Select(subscript => Bind(subscript, context))];
            return Array.TrueForAll(indices, index => index.Op == Op.Index)
                ? BindNoise(element.Array, new Space(indices.Select(index => index.Axis!)))
                : Report(element.Place, "noise takes only plain indices", "To share noise between elements, name it first: noise[i] = xi[i].");
        }

        if (model.Names.GetValueOrDefault(element.Array.Text) is not { } array)
        {
            return Unknown(element.Array, context);
        }

        return BindSubscripts(element, array, context) is { } subscripts ? Term.At(ValueOf(array), subscripts) : StandIn;
    }

    private Term? BindSubscript(Expression subscript, Axis axis, Declaration array, Context context)
    {
        int before = mistakes.Reports;
        Term position = Settle(RequireConstant(Bind(subscript, context), subscript.Place, "a subscript"));
        Edge edge = position.Space.Axes.Select(a => a.Edge).Append(axis.Edge).FirstOrDefault(e => e != Edge.None);
        if (subscript is Name && position is { Op: Op.Index, Axis: { } index } && index.Size != axis.Size)
        {
            Report(subscript.Place, $"the shapes differ: {index.Name} runs to {index.Size}, but {array.Name} has {axis.Size} elements along {axis.Name}", $"Give both indices one size. To take a part of {array.Name} on purpose, write {index.Name} + 0.");
        }
        else if (position.Pace == Pace.Literal && Reached(position).Where(p => double.IsNaN(axis.Land(p, edge))).Take(1).ToArray() is [double stray])
        {
            Report(
                subscript.Place,
                double.IsInteger(stray) ? $"this subscript reaches {Numbers.Format(stray)}, but {array.Name} runs from 1 to {axis.Size} along {axis.Name}" : $"this subscript is {Numbers.Format(stray)}, not a whole number",
                double.IsInteger(stray) ? $"Indices count from 1. To step over the ends, give '{axis.Name}' an edge: wrap, zero or clamp." : "Round it with floor().");
        }

        return mistakes.Reports == before ? Term.Subscript(position, axis, edge) : null;
    }

    private static IEnumerable<double> Reached(Term position)
    {
        if (position.Space.Axes is [var axis] && position.ShiftOf(axis) is { } shift)
        {
            return [1 + shift, axis.Size + shift];
        }

        // Larger spaces are checked when a point is set up, if it fits into memory at all.
        return position.Space.Size <= 10_000_000 ? Interpreter.Tabulate(position) : [];
    }

    private Term BindIndex(Name name, Context context)
    {
        Axis axis = AxisOf(model.Names[name.Text]);
        return context.Reach.Contains(axis)
            ? Term.Index(axis)
            : Report(name.Place, $"the index '{name}' is free on the right side only, in {context.Owner}", $"Put it on the left side too, or sum over it: sum({name}, ...).");
    }

    private Term BindSum(Call call, Context context)
    {
        if (call.Arguments.Count < 2)
        {
            return Report(call.Place, "'sum' takes an index and an expression", "Write sum(j, x[j]), or sum(i, j, x[i,j]) for two indices.");
        }

        List<Axis> summed = [];
        foreach (Expression argument in call.Arguments.SkipLast(1))
        {
            if (argument is not Name name || FindAxis(name) is not { } axis)
            {
                return Report(argument.Place, $"'{argument}' is not an index", "Write sum(j, x[j]), with j declared under 'indices'.");
            }

            if (context.Reach.Contains(axis) || summed.Contains(axis))
            {
                return Report(name.Place, $"the index '{name}' already has a value here", "Sum over a second index of the same size.");
            }

            summed.Insert(0, axis);
        }

        Term body = Bind(call.Arguments[^1], context with { Reach = context.Reach.Union(new Space(summed)) });
        return summed.Aggregate(body, (sum, axis) => Term.Sum(axis, sum));
    }

    private Axis[] AxesOf(Declaration declaration)
    {
        if (declaration.Indices.GroupBy(index => index.Text).FirstOrDefault(uses => uses.Count() > 1) is { } twice)
        {
            Report(twice.Last().Place, $"the index '{twice.Key}' stands twice on the left", "Use a second index of the same size.");
        }

        return [.. declaration.Indices.Select(FindAxis).OfType<Axis>().Distinct()];
    }

    private Axis? FindAxis(Name name)
    {
        if (model.Names.GetValueOrDefault(name.Text) is { Role: Role.Index } index)
        {
            return AxisOf(index);
        }

        string? near = Wording.DidYouMean(name.Text, model.OfRole(Role.Index).Select(i => i.Name.Text));
        Report(name.Place, $"unknown index '{name}'", near ?? $"Declare it, as in  indices: {{{name}: {{size: 10}}}}");
        return null;
    }

    private Axis AxisOf(Declaration index)
    {
        string name = index.Name.Text;
        if (!axes.TryGetValue(name, out Axis? axis))
        {
            Term size = Enter(index, () => Settle(Bind(index.Body, new Context($"the size of {name}", Space.Scalar, Drawn.Once))));
            bool valid = size is { Op: Op.Number, Value: >= 1 and <= LargestSize } && double.IsInteger(size.Value);
            if (!valid && !size.Equals(StandIn))
            {
                string found = size.Op == Op.Number ? $"is {Numbers.Format(size.Value)}" : "is not a plain number";
                Report(index.Body!.Place, $"the size of '{name}' {found}", "A size is a whole number from 1 to 1e9, or a parameter that is one.");
            }

            (int order, IndexText text) = model.Text.Indices.Index().First(entry => entry.Item.Name.Text.Trim() == name);
            axes[name] = axis = new Axis(name, valid ? (int)size.Value : 1, order, text.Edge);
        }

        return axis;
    }

    /// <summary>Puts this point's numbers in place of its scalar inputs.</summary>
    private Term Settle(Term term)
    {
        Term[] known = [.. Walk.Leaves([term], Op.Input).Where(input => Inputs.ContainsKey(input.Name))];
        return term.Substitute(known.ToDictionary(input => input, input => (Term)(Structure[input.Name] = Inputs[input.Name](scope))));
    }

    /// <summary>Written lists follow the indices as they stand on the left; elements follow the model's order.</summary>
    private double[] Arrange(WrittenArray written, Declaration array)
    {
        Axis[] declared = AxesOf(array);
        if (!written.Shape.SequenceEqual(declared.Select(axis => axis.Size)))
        {
            string needed = declared.Length == 0 ? "a single number" : string.Join(" by ", declared.Select(axis => axis.Size));
            Report(written.Place, $"the shapes differ: this list is {string.Join(" by ", written.Shape)}, but {array.Name} is {needed}", "Give it one level of nesting for each index, and one entry for each value of that index.");
            return [];
        }

        var asWritten = new Space(declared.Select((axis, position) => axis with { Order = position }));
        (Space space, double[] arranged) = (new Space(declared), new double[written.Values.Count]);
        (int[] byPosition, int[] byOrder) = (new int[declared.Length], new int[model.Text.Indices.Count]);
        for (int element = 0; element < arranged.Length; element++)
        {
            asWritten.Locate(element, byPosition);
            for (int position = 0; position < declared.Length; position++)
            {
                byOrder[declared[position].Order] = byPosition[position];
            }

            arranged[space.ElementAt(byOrder)] = written.Values[element];
        }

        return arranged;
    }
}
