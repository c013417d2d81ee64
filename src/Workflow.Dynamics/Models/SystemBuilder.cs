using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Puts a system together from a model's declarations: its variables, its events and what is recorded.
/// </summary>
internal sealed class SystemBuilder(Declarations model, Binder binder, Mistakes mistakes)
{
    private readonly Dictionary<string, Term?> initial = [];
    private readonly List<Variable> hidden = [];

    public DynamicalSystem Build()
    {
        foreach (Declaration function in model.Functions.Values)
        {
            binder.Check(function);
        }

        foreach (Declaration declaration in model.Names.Values.Where(d => d.Kind != NameKind.Index))
        {
            binder.ValueOf(declaration);
        }

        Variable[] variables = [.. model.OfKind(NameKind.Variable).Select(BuildVariable)];
        Event[] events = [.. model.Events.Select(BuildEvent)];
        return new DynamicalSystem(binder.Axes, model.IsMap, [.. variables, .. hidden], events);
    }

    /// <summary>A name, which stands for all its elements, or a name with an expression.</summary>
    public Observable? Observe(ValueText text, Space boundIndices)
    {
        if (Parser.ReadExpression(text.Expression ?? text.Target, mistakes) is not { } expression)
        {
            return null;
        }

        string column = text.Target.Text;
        if (!Lexer.IsName(column) || column == "t" || model.Names.GetValueOrDefault(column)?.Kind == NameKind.Index)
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

        Space space = boundIndices.Union(binder.FreeIndices(expression));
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

    private Variable BuildVariable(Declaration variable) =>
        new(binder.ValueOf(variable), InitialOf(variable.Name.Text), RightHandSideOf(variable));

    private Term? RightHandSideOf(Declaration variable)
    {
        if (variable.Body is null)
        {
            return null;
        }

        var context = new BindingContext(
            $"the equation for {variable.Name}",
            binder.SpaceOf(variable),
            DrawFrequency.EachStep
        );
        Term rightHandSide = binder.Bind(variable.Body, context);
        if (Draws.NoiseGains(rightHandSide).Any(gain => gain.Is(0) || gain.StoredValues().Any(Draws.IsWhiteNoise)))
        {
            mistakes.Add(
                variable.Body.Place,
                $"the equation for {variable.Name} is not linear in its white noise",
                "White noise can only be multiplied and added. For a plain draw at each step, write randn()."
            );
        }

        return rightHandSide;
    }

    /// <summary>In an initial value, a variable stands for its own initial value and t for 0.</summary>
    private Term InitialOf(string name)
    {
        if (!model.Initial.TryGetValue(name, out Declaration? declaration))
        {
            return 0.0;
        }

        if (initial.TryGetValue(name, out Term? known))
        {
            if (known is null)
            {
                mistakes.Add(
                    declaration.Name.Place,
                    $"the initial value of '{name}' depends on itself",
                    "Give one of the variables in the circle a number."
                );
            }

            return known ?? 0.0;
        }

        // Null marks a value that is being bound.
        initial[name] = null;

        string owner = $"the initial value of {name}";
        Term value = binder.BindValue(declaration, owner, name);
        Dictionary<Term, Term> start = value
            .StoredValues()
            .Where(stored => stored.Variability == Variability.PerState)
            .ToDictionary(stored => stored, stored => InitialOf(stored.Name));
        start[Clock.Position] = 0.0;
        Term constant = binder.RequireConstant(value.Substitute(start), declaration.Name.Place, owner);
        initial[name] = constant;
        return constant;
    }

    private Event BuildEvent(EventDeclaration declared)
    {
        string name = declared.Text.Name.Text;
        Place place = declared.Text.Name.Place;
        Space space = declared.When is null ? Space.Scalar : binder.FreeIndices(declared.When);
        BindingContext In(string part, DrawFrequency drawn) =>
            new($"{part} of {name}", space, drawn)
            {
                PipelineShadows = declared.Text.FromStage ? NameKind.Parameter : null,
            };

        int before = mistakes.Reports;
        Term when = binder.Bind(declared.When, In("the condition", DrawFrequency.EachStep));
        bool canBeCondition = when.Op is Op.Select or Op.Number or Op.At or Op.Stored;
        if (declared.When is not null && mistakes.Reports == before && !canBeCondition)
        {
            mistakes.Add(
                declared.When.Place,
                $"the condition of {name} compares nothing",
                $"Write a threshold, as in  {declared.When} > 0"
            );
        }

        Term dead = declared.DeadTime is null
            ? 0.0
            : Clock.StepsIn(DeadTime(declared.DeadTime, In("the dead time", DrawFrequency.Once)));
        BindingContext acting = In("the action", DrawFrequency.EachFiring);
        var built = new Event(name, space, Term.IsTrue(when), dead)
        {
            Actions = [.. declared.Actions.Select(action => BindAction(action, acting)).OfType<Assignment>()],
            Records = [.. declared.Text.Records.Select(record => Observe(record, space)).OfType<Observable>()],
        };
        Observable? wide = built.Records.FirstOrDefault(record => !space.Union(record.Value.Space).Equals(space));
        if (wide is not null)
        {
            mistakes.Add(
                place,
                $"'{wide.Name}' has an index that the event {name} lacks",
                "Record one element of it, or a sum."
            );
        }

        return built.IsReset && !dead.Is(0) ? Refractory(built) : built;
    }

    private Term DeadTime(Expression expression, BindingContext context)
    {
        Term time = binder.RequireConstant(binder.Bind(expression, context), expression.Place, "a dead time");
        if (time is { Op: Op.Number, Value: < 0 })
        {
            mistakes.Add(expression.Place, "a dead time cannot be negative", "Write 0 or more.");
        }

        return time;
    }

    /// <summary>
    /// A reset that falls into the dead time waits for its end. Dropped, it would let its variable run away for good.
    /// </summary>
    private Event Refractory(Event reset)
    {
        Term ready = Term.Stored($"(end of the dead time of {reset.Name})", reset.Space);
        hidden.Add(new Variable(ready, -1.0, null) { IsHidden = true });
        Assignment startDeadTime = Assignment.ToAll(ready, Clock.Position + reset.DeadSteps) with
        {
            Free = Space.Scalar,
        };
        return reset with
        {
            Condition = reset.Condition & Term.LessOrEqual(ready, Clock.Position),
            DeadSteps = 0.0,
            Actions = [.. reset.Actions, startDeadTime],
        };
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

        var free = new Space(binder.FreeIndices(statement.Left).Axes.Except(context.BoundIndices.Axes));
        context = context with { BoundIndices = context.BoundIndices.Union(free) };
        Element target = statement.Left as Element ?? new Element(name, [], name.Place);
        Term[]? subscripts = binder.BindSubscripts(target, variable, context);
        Term value = binder.Bind(statement.Right, context);
        return subscripts is null ? null : new Assignment(binder.ValueOf(variable), subscripts, free, value);
    }
}
