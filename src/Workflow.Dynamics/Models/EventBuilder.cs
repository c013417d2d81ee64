using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Binds a model's events. A refractory period, a dead time and a rate that moves between events are built from hidden
/// variables and hidden events, so that the stepping, the exponents and the twin orbit need not know of them.
/// </summary>
internal sealed class EventBuilder(Declarations model, Binder binder, EventActions actions, Mistakes mistakes)
{
    private readonly Dictionary<string, Space?> spaces = [];
    private readonly RefractoryPeriods periods = new();
    private readonly List<Variable> hidden = [];
    private bool hasCircle;

    public DynamicalSystem AddEventsTo(DynamicalSystem system)
    {
        Event[] events = [.. model.Events.Select(declared => Build(declared, system))];
        if (hasCircle)
        {
            return system;
        }

        return periods.Apply(
            system with
            {
                Variables = [.. system.Variables, .. hidden],
                Events = MarkFollowed(events),
            }
        );
    }

    /// <summary>An event that acts needs the exact time of the one that it follows, and so on up the chain.</summary>
    private static Event[] MarkFollowed(Event[] events)
    {
        Stack<Event> needy = new(events.Where(e => e.NeedsState));
        while (needy.TryPop(out Event? follower))
        {
            int source = Array.FindIndex(events, e => e.Name == (follower.Schedule as DelayedSchedule)?.Source);
            if (source >= 0 && !events[source].NeedsState)
            {
                events[source] = events[source] with { IsFollowed = true };
                needy.Push(events[source]);
            }
        }

        return events;
    }

    private static BindingContext ContextOf(EventDeclaration declared, Space space, string part, DrawFrequency drawn) =>
        new($"{part} of {declared.Text.Name.Text}", space, drawn)
        {
            PipelineShadows = declared.Text.FromStage ? NameKind.Parameter : null,
        };

    private Event Build(EventDeclaration declared, DynamicalSystem system)
    {
        string name = declared.Text.Name.Text;
        Space space = SpaceOf(declared);
        bool isWatched = declared.Text.Kind == TriggerKind.When;
        Term count = isWatched ? Draws.Firings : Term.Stored($"(firings of {name})", space);
        BindingContext acting = ContextOf(declared, space, "the action", DrawFrequency.EachFiring) with
        {
            Counter = count,
        };
        var built = new Event(name, space, Condition: 0.0, DeadSteps: 0.0)
        {
            Actions = actions.Bind(declared.Actions, acting),
            Records = actions.BindRecords(declared.Text, space),
            Trigger = declared.Text.Trigger,
            SharedCount = isWatched ? count : null,
            IsReported = declared.Text.Via is null,
        };
        if (!isWatched && (acting.HasDrawn || declared.Text.Kind == TriggerKind.Rate))
        {
            hidden.Add(new Variable(count, 0.0, null) { IsHidden = true });
            built = declared.Text.Via is null
                ? built with
                {
                    OwnCount = count,
                }
                : built with
                {
                    Actions = [Assignment.ToOwnElement(count, count + 1.0), .. built.Actions],
                };
        }

        return WithDeadTime(WithTrigger(built, declared, system), declared);
    }

    private Event WithTrigger(Event built, EventDeclaration declared, DynamicalSystem system)
    {
        BindingContext context = ContextOf(declared, built.Space, "the time", DrawFrequency.Once);
        switch (declared.Text.Kind)
        {
            case TriggerKind.Every:
                Term period = Time(declared.When, context, "'every'");
                if (period.Is(0))
                {
                    mistakes.Add(declared.Text.When.Place, "'every' cannot be 0", "Write dt for every step.");
                }
                Term start = declared.Start is null ? period : Time(declared.Start, context, "'start'");
                return built with { Schedule = new PeriodicSchedule(start, period) };
            case TriggerKind.At:
                return built with
                {
                    Schedule = new ListedSchedule([.. declared.Times.Select(time => Time(time, context, "a time"))]),
                };
            case TriggerKind.After:
                Term delay = declared.Delay is null ? 0.0 : Time(declared.Delay, context, "a delay");
                return built with
                {
                    Schedule = new DelayedSchedule(declared.Text.When.Text, delay)
                    {
                        SynapseEnd = declared.Text.Via?.End,
                    },
                };
            case TriggerKind.Rate:
                return WithRate(built, declared, system);
            default:
                return built with { Condition = Condition(declared, built.Space, system) };
        }
    }

    private Term Condition(EventDeclaration declared, Space space, DynamicalSystem system)
    {
        int before = mistakes.Reports;
        Term when = binder.Bind(declared.When, ContextOf(declared, space, "the condition", DrawFrequency.EachStep));
        if (declared.When is null || mistakes.Reports > before)
        {
            return Term.IsTrue(when);
        }

        if (when.Op is not (Op.Select or Op.Number or Op.At or Op.Stored))
        {
            mistakes.Add(
                declared.When.Place,
                $"the condition of {declared.Text.Name} compares nothing",
                $"Write a threshold, as in  {declared.When} > 0"
            );
        }

        Dictionary<Term, Term> motion = system.Evolving.ToDictionary(
            variable => variable.Symbol,
            variable => variable.Symbol
        );
        bool IsFleeting(Term equality) => !Derivative.Along(equality.Args[0] - equality.Args[1], motion).Is(0);
        if (!system.IsMap && Walk.Leaves([Term.IsTrue(when)], Op.Equal).Any(IsFleeting))
        {
            mistakes.Warn(
                Topic.Event,
                declared.When.Place,
                "a variable that flows steps over a value, so this equality may never hold",
                "Write >= or <= for the crossing."
            );
        }

        return Term.IsTrue(when);
    }

    /// <summary>
    /// A Poisson process fires when the integral of its rate has used up an exponential draw. If only events change the
    /// rate, that time is known beforehand. Otherwise the integral is a hidden variable, and its crossing a reset.
    /// </summary>
    private Event WithRate(Event built, EventDeclaration declared, DynamicalSystem system)
    {
        static Term Exponential(Term uniform) => -Term.Call(Function.Log, 1.0 - uniform);
        Term written = binder.Bind(declared.When, ContextOf(declared, built.Space, "the rate", DrawFrequency.EachStep));
        Term rate = Term.Call(Function.Max, written, 0.0);
        string stream = $"the waiting time of {built.Name}";
        Term wait = Exponential(Draws.EachFiring(normal: false, stream, built.Space, built.OwnCount!));
        if (system.IsChangedByEventsOnly(rate))
        {
            return built with { Schedule = new PoissonSchedule(rate, wait) };
        }

        Term hazard = Term.Stored($"the integrated rate of {built.Name}", built.Space);
        Term first = Exponential(Draws.Once(normal: false, stream, built.Space));
        hidden.Add(
            new Variable(hazard, -first, system.IsMap ? hazard + rate : rate) { IsHidden = true, HasTangent = false }
        );
        return built with
        {
            Condition = Term.Less(0.0, hazard),
            Actions = [.. built.Actions, Assignment.ToOwnElement(hazard, hazard - wait)],
        };
    }

    private Event WithDeadTime(Event built, EventDeclaration declared)
    {
        Expression? written = declared.Refractory ?? declared.DeadTime;
        if (written is null)
        {
            return built;
        }

        BindingContext context = ContextOf(declared, built.Space, "the dead time", DrawFrequency.Once);
        Term length = Time(written, context, "a dead time");
        if (length.Is(0))
        {
            return built;
        }

        Term steps = Clock.StepsIn(length);

        if (declared.Refractory is not null)
        {
            return periods.Add(built, steps, HeldBy(built, declared));
        }

        if (declared.Text.Kind == TriggerKind.Rate && built.IsReset)
        {
            return periods.Add(built, steps, [.. built.ResetVariables]);
        }

        if (!built.IsReset)
        {
            return built with { DeadSteps = steps };
        }

        // A reset that falls into the dead time waits for its end. Dropped, it would let its variable run away for
        // good.
        Term ready = Term.Stored($"(end of the dead time of {built.Name})", built.Space);
        hidden.Add(new Variable(ready, -1.0, null) { IsHidden = true });
        return built with
        {
            Condition = built.Condition & Term.LessOrEqual(ready, Clock.Position),
            Actions = [.. built.Actions, Assignment.ToOwnElement(ready, Clock.Position + steps)],
        };
    }

    private Term[] HeldBy(Event built, EventDeclaration declared)
    {
        List<Term> held = [.. built.ResetVariables];
        if (declared.Text.Hold is { } names)
        {
            // The hidden integral of a rate rests in any case.
            held.RemoveAll(variable => model.Names.ContainsKey(variable.Name));
            held.AddRange(
                names
                    .Select(name => Find(name, NameKind.Variable, "variable"))
                    .OfType<Declaration>()
                    .Select(binder.ValueOf)
            );
        }

        foreach (Term variable in held.Where(variable => !variable.Space.Includes(built.Space)))
        {
            mistakes.Add(
                declared.Refractory!.Place,
                $"'{variable.Name}' lacks an index of the event {built.Name}, so one unit cannot hold it",
                "Name the variables to hold, as in  hold: [v]"
            );
        }

        return [.. held.Where(variable => variable.Space.Includes(built.Space))];
    }

    private Term Time(Expression? expression, BindingContext context, string what)
    {
        Term time = binder.Bind(expression, context);
        if (expression is null)
        {
            return time;
        }

        if (time is { Op: Op.Number, Value: < 0 })
        {
            mistakes.Add(expression.Place, $"{what} cannot be negative", "Write 0 or more.");
        }

        return binder.RequireConstant(time, expression.Place, what);
    }

    /// <summary>The indices of its trigger, of the event that it follows, and of <c>for</c>.</summary>
    private Space SpaceOf(EventDeclaration declared)
    {
        string name = declared.Text.Name.Text;
        Place place = declared.Text.When.Place;
        if (spaces.TryGetValue(name, out Space? known))
        {
            if (known is null)
            {
                hasCircle = true;
                mistakes.Add(
                    place,
                    $"'{name}' follows only itself, so it never fires",
                    "Let it follow an event that has a trigger of its own, or write 'every'."
                );
            }

            return known ?? Space.Scalar;
        }

        // Null marks an event whose indices are being found.
        spaces[name] = null;
        Expression?[] parts = [declared.When, declared.Start, declared.Delay, .. declared.Times];
        List<Axis> axes = [.. parts.OfType<Expression>().SelectMany(part => binder.FreeIndices(part).Axes)];
        IEnumerable<Declaration?> further = declared.Text.For.Select(index => Find(index, NameKind.Index, "index"));
        foreach (Declaration index in further.OfType<Declaration>())
        {
            axes.AddRange(binder.FreeIndices(index.Name).Axes);
        }

        if (declared.Text.Kind == TriggerKind.After && SourceOf(declared) is { } source)
        {
            Space fired = SpaceOf(source);
            axes = declared.Text.Via is null ? [.. axes, .. fired.Axes] : SynapsesAfter(declared, fired);
        }

        Space space = new Space(axes).WithoutEnds();
        spaces[name] = space;
        return space;
    }

    private List<Axis> SynapsesAfter(EventDeclaration declared, Space fired)
    {
        (Snippet name, End end) = declared.Text.Via!.Value;
        if (model.Names.GetValueOrDefault(name.Text) is not { Connection: not null } found)
        {
            mistakes.Add(
                name.Place,
                $"the model has no connection '{name.Text}'",
                Wording.Suggest(name.Text, model.Text.Connections.Select(known => known.Name.Text), "connections")
            );
            return [];
        }

        Axis connection = binder.FreeIndices(found.Name).Inner!;
        Axis neurons = Term.AxisAt(connection, end);
        if (fired.Axes is not [{ Ends: null } only] || only.Size != neurons.Size)
        {
            string side = end == End.Source ? "sources" : "targets";
            mistakes.Add(
                name.Place,
                $"the {side} of {connection.Name} are the {neurons.Size} of {neurons.Name}, but "
                    + $"'{declared.Text.When.Text}' fires over [{fired}], which has {fired.Size}",
                "Follow an event with one index of that size. "
                    + "'along' starts at the sources, and 'against' at the targets."
            );
        }

        return [connection];
    }

    private EventDeclaration? SourceOf(EventDeclaration follower)
    {
        Snippet name = follower.Text.When;
        EventDeclaration? source = model.Events.FirstOrDefault(e => e.Text.Name.Text == name.Text);
        if (source is null)
        {
            mistakes.Add(
                name.Place,
                $"unknown event '{name}'",
                Wording.Suggest(name.Text, model.Events.Select(e => e.Text.Name.Text), "events")
            );
        }

        return source;
    }

    private Declaration? Find(Snippet name, NameKind kind, string word)
    {
        if (model.Names.TryGetValue(name.Text, out Declaration? found) && found.Kind == kind)
        {
            return found;
        }

        IEnumerable<string> known = model.OfKind(kind).Select(declaration => declaration.Name.Text);
        mistakes.Add(
            name.Place,
            $"the model has no {word} '{name}'",
            Wording.Suggest(name.Text, known, "names that fit here")
        );
        return null;
    }
}
