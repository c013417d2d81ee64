using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>Binds what an event does, and what it or a stage records.</summary>
internal sealed class EventActions(Declarations model, Binder binder, Mistakes mistakes)
{
    public Assignment[] Bind(IEnumerable<Statement> statements, BindingContext context) =>
        [.. statements.Select(statement => BindAction(statement, context)).OfType<Assignment>()];

    public Observable[] BindRecords(EventText text, Space space)
    {
        Observable[] records = [.. text.Records.Select(record => Observe(record, space)).OfType<Observable>()];
        if (Array.Find(records, record => !space.Includes(record.Value.Space)) is { } wide)
        {
            mistakes.Add(
                text.Name.Place,
                $"'{wide.Name}' has an index that the event {text.Name} lacks",
                "Record one element of it, or a sum."
            );
        }

        return records;
    }

    /// <summary>A name, which stands for all its elements, or a name with an expression.</summary>
    public Observable? Observe(ValueText text, Space boundIndices)
    {
        if (model.Parse(text.Expression ?? text.Target) is not { } expression)
        {
            return null;
        }

        string column = text.Target.Text;
        bool isName = Lexer.IsName(column) || model.Names.ContainsKey(column);
        if (!isName || column == "t" || model.Names.GetValueOrDefault(column)?.Kind == NameKind.Index)
        {
            mistakes.Add(
                text.Target.Place,
                $"'{column}' cannot be the name of a recorded column",
                "Time and indices are always there. To record an expression, name it, as in  {first: \"x[1]\"}"
            );
            return null;
        }

        if (
            expression is Name name
            && model.Names.GetValueOrDefault(name.Text) is { Kind: not NameKind.Index } declared
        )
        {
            return new Observable(column, Broadcast(binder.ValueOf(declared), binder.SpaceOf(declared)));
        }

        Space space = boundIndices.Union(binder.FreeIndices(expression)).WithoutEnds();
        var context = new BindingContext($"the recorded {column}", space, DrawFrequency.EachStep)
        {
            PipelineShadows = NameKind.Parameter,
        };
        return new Observable(column, binder.Bind(expression, context));
    }

    /// <summary>An array that is the same for all its elements still has a row for each.</summary>
    private static Term Broadcast(Term value, Space space)
    {
        if (value.Space.Equals(space))
        {
            return value;
        }

        // A choice that never falls on NaN, but varies over the whole space.
        return Term.Select(Term.Less(Term.ElementOf(space), 0.0), double.NaN, value);
    }

    private Assignment? BindAction(Statement statement, BindingContext context)
    {
        Name? name = Declarations.AssignedName(statement.Left);
        if (name is null || model.Names.GetValueOrDefault(name.Text) is not { Kind: NameKind.Variable } variable)
        {
            IEnumerable<string> variables = model.OfKind(NameKind.Variable).Select(v => v.Name.Text);
            string? near =
                name is null || model.Names.ContainsKey(name.Text) ? null : Wording.DidYouMean(name.Text, variables);
            mistakes.Add(
                statement.Left.Place,
                $"an event can only change a variable or a parameter, and '{statement.Left}' is neither",
                near ?? "A name with an initial value is a variable, even without an equation."
            );
            return null;
        }

        Space all = binder.FreeIndices(statement.Left).Union(context.BoundIndices).WithoutEnds();
        var free = new Space(all.Axes.Except(context.BoundIndices.Axes));
        if (!all.Includes(context.BoundIndices))
        {
            mistakes.Add(
                statement.Left.Place,
                $"'{statement.Left}' would be every synapse of its connection, and not those of the unit that fired",
                "Put it into an event with 'after' and 'along' or 'against'."
            );
            return null;
        }

        context = context with { BoundIndices = context.BoundIndices.Union(free) };
        Element target = statement.Left as Element ?? new Element(name, [], name.Place);
        Term[]? subscripts = binder.BindSubscripts(target, variable, context);
        Term value = binder.Bind(statement.Right, context);
        return subscripts is null ? null : new Assignment(binder.ValueOf(variable), subscripts, free, value);
    }
}
