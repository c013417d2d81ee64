using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Turns the jumps in a flow's rates into events, so that tangent vectors get their saltation there, and so that an
/// adaptive step sees smooth rates. Each comparison,
/// sign and whole part of the state becomes a hidden mode, which an event brings up to date at the crossing.
/// <para>
/// Where the new flow points back at the switch, the orbit slides along it (Filippov), and no saltation matrix exists.
/// Such crossings are counted, and the switch then rests for a step, so that the run ends.
/// </para>
/// </summary>
internal sealed class Switches
{
    public static readonly Term Slides = Term.Stored("(slides)", Space.Scalar);

    private readonly Dictionary<Term, Term> seeds;
    private readonly HashSet<Term> bends;
    private readonly bool isAdaptive;

    // By its level, sign(x) or floor(x). An inner switch comes before those that read it.
    private readonly OrderedDictionary<Term, Term> modes = [];

    private Switches(DynamicalSystem system, IEnumerable<Term> dynamical)
    {
        isAdaptive = system.IsAdaptive;
        IEnumerable<Term> moving = isAdaptive
            ? [.. system.Evolving.Select(variable => variable.Symbol), Clock.Position]
            : dynamical;
        seeds = moving
            .Concat(system.DelayedVariables.Select(variable => Term.PastOf(variable.Symbol)))
            .ToDictionary(symbol => symbol);
        bends = Continuity.Bends(system.RightHandSides);
    }

    /// <param name="dynamical">The variables whose switches count. With adaptive steps all do, and those in t.</param>
    public static DynamicalSystem Locate(DynamicalSystem system, IEnumerable<Term> dynamical)
    {
        if (system.IsMap)
        {
            return system;
        }

        system = system.IsAdaptive ? Pacemakers.AddTo(system) : system;
        var switches = new Switches(system, dynamical);
        DynamicalSystem smooth = system with { Variables = [.. system.Variables.Select(switches.WithModes)] };
        if (system.IsAdaptive)
        {
            smooth = smooth with { Events = [.. system.Events.Select(switches.WithModes)] };
        }

        return switches.modes.Count == 0 ? system : switches.AddEventsTo(smooth);
    }

    private static Variable Hidden(Term symbol, Term initial) =>
        new(symbol, initial, null) { IsHidden = true, HasTangent = false };

    private Variable WithModes(Variable variable)
    {
        if (variable.Law is null || !(variable.HasTangent || isAdaptive))
        {
            return variable;
        }

        return variable with
        {
            Law = WithModes(variable.Law, bends.Contains),
        };
    }

    /// <summary>Its comparisons stay, and then compare smooth values.</summary>
    private Event WithModes(Event e) => e with { Condition = WithModes(e.Condition, term => term.Op.IsComparison()) };

    private Term WithModes(Term root, Func<Term, bool> stays) =>
        Walk.Fold(
            [root],
            term =>
                isAdaptive
                    ? !term.IsConstant
                    : !term.IsConstant && (term.Variability == Variability.PerState || Moves(term)),
            term => term,
            (term, args) => stays(term) ? term.With(args) : Replace(term.With(args))
        )[0];

    private Term Replace(Term term)
    {
        if (!term.CanJump() || term.Op == Op.Equal)
        {
            return term;
        }

        Term a = term.Args[0];
        Term b = term.Args[^1];
        if (!term.Args.Any(Moves) || term.StoredValues().Any(Draws.IsDraw))
        {
            return term;
        }

        if (term.Op != Op.Call)
        {
            // a < b and b < a are one switch.
            bool isInOrder = b.IsConstant || (!a.IsConstant && string.CompareOrdinal(a.Fingerprint, b.Fingerprint) < 0);
            return isInOrder
                ? term.With([ModeOf(Function.Sign, a - b), 0.0])
                : term.With([0.0, ModeOf(Function.Sign, b - a)]);
        }

        return (Function)term.Detail switch
        {
            Function.Sign => ModeOf(Function.Sign, a),
            Function.Floor => ModeOf(Function.Floor, a),
            Function.Ceil => -ModeOf(Function.Floor, -a),
            Function.Round => ModeOf(Function.Floor, a + 0.5),
            _ => a - b * ModeOf(Function.Floor, a / b),
        };
    }

    private bool Moves(Term term) => !Derivative.Along(term, seeds).Is(0);

    private Term ModeOf(Function function, Term argument)
    {
        Term level = Term.Call(function, argument);
        if (level.IsConstant)
        {
            return level;
        }

        modes.TryAdd(level, Term.Stored($"(mode {modes.Count + 1})", level.Space));
        return modes[level];
    }

    private DynamicalSystem AddEventsTo(DynamicalSystem system)
    {
        Dictionary<Term, Term> start = system.Variables.ToDictionary(
            variable => variable.Symbol,
            variable => variable.Initial
        );
        start[Clock.Position] = 0.0;
        start[Term.IsLate] = 0.0;
        List<Variable> hidden = [Hidden(Slides, 0.0)];
        List<Event> events = [];
        foreach ((Term level, Term mode) in modes)
        {
            Term ready = Term.Stored($"(ready) {mode.Name}", mode.Space);
            start[mode] = WithoutPast(level).Substitute(start);
            hidden.Add(Hidden(mode, start[mode]));
            hidden.Add(Hidden(ready, double.NegativeInfinity));
            events.Add(Crossing(system, level, mode, ready));
        }

        return system with
        {
            Variables = [.. system.Variables, .. hidden],
            Events = [.. events, .. system.Events],
        };
    }

    /// <summary>At the start, all the past is history.</summary>
    private static Term WithoutPast(Term term) =>
        Walk.Fold([term], _ => true, leaf => leaf, (part, args) => part.Op == Op.Past ? args[^1] : part.With(args))[0];

    private static Event Crossing(DynamicalSystem system, Term level, Term mode, Term ready)
    {
        Term x = level.Args[0];
        Term beyond = level.IsCallOf(Function.Sign)
            ? Term.Select(Term.Equal(mode, 0.0), Term.Call(Function.Abs, x), -(mode * x))
            : Term.Call(Function.Max, x - (mode + 1.0), mode - x);

        Term onwards = (level - mode) * system.ChangeInOneStep(x);
        Term onwardsAfter =
            (level - mode) * system.ChangeInOneStep(x).Substitute(new Dictionary<Term, Term> { [mode] = level });
        Term slides = Term.Less(0.0, onwards) & Term.Less(onwardsAfter, 0.0);
        if (system.IsAdaptive)
        {
            // A reset may throw the state far over a switch.
            slides &= Term.LessOrEqual(beyond, 1e-6 * onwards);
        }

        Term condition = ~Term.Equal(level, mode) & Term.LessOrEqual(ready, Clock.Position);
        return new Event($"a switch in the rates {mode.Name}", mode.Space, condition, 0.0)
        {
            GivenEventFunction = Term.Call(Function.Min, beyond, Clock.Position - ready),
            Thresholds = level.IsCallOf(Function.Sign) ? [x] : [x - mode, x - (mode + 1.0)],
            SharedCount = null,
            Actions =
            [
                Assignment.ToOwnElement(Slides, Slides + Term.OneIf(slides)),
                Assignment.ToOwnElement(ready, Term.Select(slides, Clock.Position + 1.0, double.NegativeInfinity)),
                Assignment.ToOwnElement(mode, level),
            ],
        };
    }
}
