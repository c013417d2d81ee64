using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

internal sealed partial class Binder
{
    private const double LargestSize = 1e9;

    /// <summary>
    /// Subscripts over larger spaces are checked when a point is set up, if it fits into memory at all.
    /// </summary>
    private const long LargestCheckedSpace = 10_000_000;

    private readonly Dictionary<string, Axis> axes = [];

    /// <summary>The inputs that went into sizes and subscripts. Points that agree on them share one system.</summary>
    public Dictionary<string, double> StructuralInputs { get; } = [];

    public IReadOnlyList<Axis> Axes => [.. model.OfKind(NameKind.Index).Select(AxisOf)];

    public Space SpaceOf(Declaration declaration) => new(AxesOf(declaration));

    /// <summary>The indices that an expression uses without summing over them.</summary>
    public Space FreeIndices(Expression expression)
    {
        switch (expression)
        {
            case Name name when model.Names.GetValueOrDefault(name.Text) is { Kind: NameKind.Index } index:
                return new Space([AxisOf(index)]);
            case Call { Function.Text: "sum", Arguments.Count: >= 2 } sum:
                IEnumerable<Axis> summed = sum.Arguments.SkipLast(1).SelectMany(index => FreeIndices(index).Axes);
                IEnumerable<Axis> ends = summed.SelectMany(axis =>
                    axis.Ends is var (from, to) ? new[] { from, to } : []
                );
                return new Space(FreeIndices(sum.Arguments[^1]).Axes.Except(summed).Except(ends));
            default:
                return new Space(expression.Children.SelectMany(child => FreeIndices(child).Axes)).WithoutEnds();
        }
    }

    /// <summary>The subscripts of an element, one for each axis of its array; null after a mistake.</summary>
    public Term[]? BindSubscripts(Element element, Declaration array, BindingContext context)
    {
        Axis[] declared = AxesOf(array);
        if (element.Subscripts.Count != array.Indices.Count)
        {
            string remedy =
                array.Indices.Count == 0
                    ? $"Write {array.Name} without brackets."
                    : $"It is declared as {array.Name}[{string.Join(",", array.Indices)}].";
            Report(
                element.Place,
                $"'{array.Name}' takes {Wording.Count(array.Indices.Count, "subscript")}, "
                    + $"not {element.Subscripts.Count}",
                remedy
            );
            return null;
        }

        Term?[] subscripts =
        [
            .. element.Subscripts.Zip(declared, (subscript, axis) => BindSubscript(subscript, axis, array, context)),
        ];
        bool areAllBound = declared.Length == array.Indices.Count && subscripts.All(subscript => subscript is not null);
        return areAllBound ? [.. subscripts.OfType<Term>()] : null;
    }

    private Term BindElement(Element element, BindingContext context)
    {
        if (Declarations.IsNoise(element.Array.Text))
        {
            return BindIndexedNoise(element, context);
        }

        if (model.Names.GetValueOrDefault(element.Array.Text) is not { } array)
        {
            // The parser has dropped the (t) of I[i](t).
            return SignalNamed(element.Array) is { } signal
                ? BindSignal(signal, element.Subscripts, Clock.Time, element.Place, context)
                : Unknown(element.Array, context);
        }

        return BindSubscripts(element, array, context) is { } subscripts
            ? Term.At(ValueOf(array), subscripts)
            : ErrorTerm;
    }

    private Term BindIndexedNoise(Element noise, BindingContext context)
    {
        Term[] indices = [.. noise.Subscripts.Select(subscript => Bind(subscript, context))];
        if (indices.Any(index => index.Op != Op.Index))
        {
            return Report(
                noise.Place,
                "noise takes only plain indices",
                "To share noise between elements, name it first: noise[i] = xi[i]."
            );
        }

        return BindNoise(noise.Array, new Space(indices.Select(index => index.Axis!)));
    }

    private Term? BindSubscript(Expression subscript, Axis axis, Declaration array, BindingContext context)
    {
        int before = mistakes.Reports;
        Term position = SubstituteInputs(RequireConstant(Bind(subscript, context), subscript.Place, "a subscript"));

        // The edge is that of the first index in the subscript that has one, or else the array's own.
        Edge edge = position.Space.Axes.Select(a => a.Edge).Append(axis.Edge).FirstOrDefault(e => e != Edge.None);
        if (mistakes.Reports > before || !CheckConnectionSubscript(subscript, position, axis, array))
        {
            return null;
        }

        Axis? index = position.AsEnd is { } end ? Term.AxisAt(position.Space.Inner!, end) : null;
        index ??= position.Op == Op.Index ? position.Axis : null;
        if (subscript is Name && index is not null && index.Size != axis.Size)
        {
            Report(
                subscript.Place,
                $"the shapes differ: {index.Name} runs to {index.Size}, but {array.Name} has {axis.Size} "
                    + $"elements along {axis.Name}",
                $"Give both indices one size. To take a part of {array.Name} on purpose, write {index.Name} + 0."
            );
        }
        else if (position.Variability == Variability.Literal && axis.Ends is null)
        {
            CheckRange(subscript.Place, position, array, axis, edge);
        }

        return mistakes.Reports == before ? Term.Subscript(position, axis, edge) : null;
    }

    private void CheckRange(Place place, Term position, Declaration array, Axis axis, Edge edge)
    {
        foreach (double value in ValuesToCheck(position))
        {
            if (!double.IsInteger(value))
            {
                Report(
                    place,
                    $"this subscript is {Numbers.Format(value)}, not a whole number",
                    "Round it with floor()."
                );
                return;
            }

            if (double.IsNaN(axis.Land(value, edge)))
            {
                Report(
                    place,
                    $"this subscript reaches {Numbers.Format(value)}, but {array.Name} runs from 1 to "
                        + $"{axis.Size} along {axis.Name}",
                    $"Indices count from 1. To step over the ends, give '{axis.Name}' an edge: wrap, zero or clamp."
                );
                return;
            }
        }
    }

    /// <summary>The two ends of a shifted index, or every value of any other subscript.</summary>
    private static IEnumerable<double> ValuesToCheck(Term position)
    {
        if (position.Space.Axes is [var axis] && position.ShiftOf(axis) is { } shift)
        {
            return [1 + shift, axis.Size + shift];
        }

        return position.Space.Size <= LargestCheckedSpace ? Interpreter.Tabulate(position) : [];
    }

    private Term BindIndex(Name name, BindingContext context)
    {
        Axis axis = AxisOf(model.Names[name.Text]);
        if (context.BoundIndices.Contains(axis))
        {
            return Term.Index(axis);
        }

        return EndAt(axis, context.BoundIndices)
            ?? Report(
                name.Place,
                $"the index '{name}' is free on the right side only, in {context.Owner}",
                $"Put it on the left side too, or sum over it: sum({name}, ...)."
            );
    }

    private Axis[] AxesOf(Declaration declaration)
    {
        var repeated = declaration.Indices.GroupBy(index => index.Text).FirstOrDefault(uses => uses.Count() > 1);
        if (repeated is not null)
        {
            Report(
                repeated.Last().Place,
                $"the index '{repeated.Key}' stands twice on the left",
                "Use a second index of the same size."
            );
        }

        Axis[] found = [.. declaration.Indices.Select(FindAxis).OfType<Axis>().Distinct()];
        if (found.Count(axis => axis.Ends is not null) > 1 || new Space(found).WithoutEnds().Axes.Count < found.Length)
        {
            Report(
                declaration.Name.Place,
                $"'{declaration.Name}' has a connection beside one of its ends, or beside another",
                "A synapse has its source and its target by itself: keep the one connection."
            );
        }

        return found;
    }

    private Axis? FindAxis(Name name)
    {
        if (model.Names.GetValueOrDefault(name.Text) is { Kind: NameKind.Index } index)
        {
            return AxisOf(index);
        }

        string? near = Wording.DidYouMean(name.Text, model.OfKind(NameKind.Index).Select(i => i.Name.Text));
        Report(name.Place, $"unknown index '{name}'", near ?? $"Declare it, as in  indices: {{{name}: {{size: 10}}}}");
        return null;
    }

    private Axis AxisOf(Declaration index)
    {
        string name = index.Name.Text;
        if (!axes.ContainsKey(name) && index.Connection is not null)
        {
            axes[name] = ConnectionAxis(index);
        }

        if (!axes.TryGetValue(name, out Axis? axis))
        {
            int size = SizeOf(index);
            (int order, IndexText text) = model
                .Text.Indices.Index()
                .First(entry => entry.Item.Name.Text.Trim() == name);
            axis = new Axis(name, size, order, text.Edge);
            axes[name] = axis;
        }

        return axis;
    }

    /// <summary>1 after a mistake.</summary>
    private int SizeOf(Declaration index)
    {
        string name = index.Name.Text;
        var context = new BindingContext($"the size of {name}", Space.Scalar, DrawFrequency.Once);
        Term size = BindAcyclic(index, () => SubstituteInputs(Bind(index.Body, context)));
        if (size is { Op: Op.Number, Value: >= 1 and <= LargestSize } && double.IsInteger(size.Value))
        {
            return (int)size.Value;
        }

        if (!size.Equals(ErrorTerm))
        {
            string found = size.Op == Op.Number ? $"is {Numbers.Format(size.Value)}" : "is not a plain number";
            Report(
                index.Body!.Place,
                $"the size of '{name}' {found}",
                "A size is a whole number from 1 to 1e9, or a parameter that is one."
            );
        }

        return 1;
    }

    /// <summary>Puts this point's numbers in place of its scalar inputs.</summary>
    private Term SubstituteInputs(Term term)
    {
        Dictionary<Term, Term> numbers = [];
        foreach (Term input in Walk.Leaves([term], Op.Input))
        {
            if (Inputs.TryGetValue(input.Name, out Func<Scope, double>? valueAt))
            {
                double value = valueAt(scope);
                StructuralInputs[input.Name] = value;
                numbers[input] = value;
            }
        }

        return term.Substitute(numbers);
    }

    /// <summary>
    /// Written lists follow the indices as they stand on the left; elements follow the model's order.
    /// </summary>
    private double[] Arrange(WrittenArray written, Declaration array)
    {
        Axis[] declared = AxesOf(array);
        if (declared.Any(axis => axis.Ends is not null))
        {
            Report(
                written.Place,
                "the values of synapses cannot be listed",
                "Give the connection a 'table' that has them."
            );
            return [];
        }

        if (!written.Shape.SequenceEqual(declared.Select(axis => axis.Size)))
        {
            string needed =
                declared.Length == 0 ? "a single number" : string.Join(" by ", declared.Select(axis => axis.Size));
            Report(
                written.Place,
                $"the shapes differ: this list is {string.Join(" by ", written.Shape)}, but {array.Name} is {needed}",
                "Give it one level of nesting for each index, and one entry for each value of that index."
            );
            return [];
        }

        var asWritten = new Space(declared.Select((axis, position) => axis with { Order = position }));
        Space space = new Space(declared);
        double[] arranged = new double[written.Values.Count];
        int[] byPosition = new int[declared.Length];
        int[] byOrder = new int[model.Text.Indices.Count];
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
