using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>A state variable.</summary>
/// <param name="Symbol">The stored value that stands for it in other terms.</param>
/// <param name="Law">
/// The right-hand side of its equation: its rate in a flow, its next value in a map, or null if only events change it.
/// </param>
public sealed record Variable(Term Symbol, Term Initial, Term? Law)
{
    public string Name => Symbol.Name;

    /// <summary>
    /// Whether it was added for the tool's own use, as a tangent vector is, and so is no part of the user's state.
    /// </summary>
    public bool IsHidden { get; init; }

    /// <summary>False for a mode or a random clock, in which no neighbouring orbit differs.</summary>
    internal bool HasTangent { get; init; } = true;

    /// <summary>
    /// Whether its size is about 1 by construction, so that its error counts against 1 and not against itself.
    /// </summary>
    internal bool HasUnitScale { get; init; }
}

/// <summary>A value to put into a table.</summary>
public sealed record Observable(string Name, Term Value);

/// <summary>A checked model of one size: all that the kernels need, and nothing of how it was written.</summary>
public sealed record DynamicalSystem(
    IReadOnlyList<Axis> Axes,
    bool IsMap,
    IReadOnlyList<Variable> Variables,
    IReadOnlyList<Event> Events
)
{
    public IReadOnlyList<Observable> Observables { get; init; } = [];

    /// <summary>Of a tangent system: how to orthonormalise its vectors, and how to carry them over events.</summary>
    internal ITangents? Tangents { get; init; }

    /// <summary>Whether it draws random numbers anywhere, so that its result depends on the seed.</summary>
    public bool IsRandom => Walk.PostOrder(AllTerms).Any(term => term.Equals(Draws.Key.Item1) || Draws.IsDraw(term));

    /// <summary>The variables whose noise depends on the state.</summary>
    public IEnumerable<string> MultiplicativeNoise =>
        Variables.Where(v => v.Law is not null && Draws.NoiseGains(v.Law).Any(MovesWithState)).Select(v => v.Name);

    /// <summary>The names of the inputs that make a difference.</summary>
    public IEnumerable<string> InputNames => Walk.Leaves(AllTerms, Op.Input).Select(input => input.Name);

    internal IReadOnlyList<Connection> Connections { get; init; } = [];

    internal Solver Solver { get; init; }

    internal bool IsAdaptive => Solver != Solver.FixedStep;

    /// <summary>The variables whose past it reads.</summary>
    internal Variable[] DelayedVariables
    {
        get
        {
            HashSet<Term> read = [.. Walk.Leaves(AllTerms, Op.Past).Select(past => past.Args[0])];
            return read.Count == 0 ? [] : [.. Variables.Where(variable => read.Contains(Term.PastOf(variable.Symbol)))];
        }
    }

    /// <summary>Its delays, in steps.</summary>
    internal IEnumerable<Term> Lags => Walk.Leaves(AllTerms, Op.Past).Select(past => past.Args[3]).Distinct();

    /// <summary>The divisions in its equations that could be 0/0, inner ones first.</summary>
    internal IReadOnlyList<Quotient> Quotients { get; init; } = [];

    /// <summary>
    /// An event that acts some time after the state has set it off. The firings under way are then state too.
    /// </summary>
    internal Event? DelayedFeedback =>
        Events.FirstOrDefault(e =>
            e is { NeedsState: true, Schedule: DelayedSchedule delayed } && !delayed.Delay.Is(0) && IsSetOffByState(e)
        );

    /// <summary>Whether an event resets one of the user's variables that has an equation.</summary>
    internal bool HasResets =>
        Events
            .SelectMany(e => e.ResetVariables)
            .Intersect(Evolving.Where(variable => !variable.IsHidden).Select(variable => variable.Symbol))
            .Any();

    /// <summary>The variables that have an equation of motion.</summary>
    internal IEnumerable<Variable> Evolving => Variables.Where(variable => variable.Law is not null);

    internal IEnumerable<Term> RightHandSides => Variables.Select(variable => variable.Law).OfType<Term>();

    internal IEnumerable<Term> AllTerms =>
        [
            .. RightHandSides,
            .. Variables.Select(v => v.Initial),
            .. Events.SelectMany(e => e.Terms),
            .. Observables.Select(o => o.Value),
            .. Connections.SelectMany(connection => connection.Terms),
        ];

    /// <summary>The parts that decide the numbers, each under a name that a user knows.</summary>
    public IEnumerable<(string Part, string Fingerprint)> Fingerprints()
    {
        foreach (Variable variable in Variables.Where(variable => !variable.IsHidden))
        {
            string form = IsMap ? "map" : "flow";
            yield return (
                $"equation for {variable.Name}",
                $"#{form}{variable.Symbol.Fingerprint} {variable.Law?.Fingerprint}"
            );
            yield return ($"initial {variable.Name}", variable.Initial.Fingerprint);
        }

        foreach (Connection connection in Connections)
        {
            yield return ($"connection {connection.Name}", connection.Fingerprint);
        }

        // Events that fire together act in the order in which they are written.
        string[] acting = [.. Events.Where(e => e.Actions.Count > 0).Select(e => e.Name)];
        foreach (Event e in Events)
        {
            int rank = Array.IndexOf(acting, e.Name) + 1;
            IEnumerable<Variable> own = Variables.Where(variable =>
                variable.IsHidden && e.ResetVariables.Contains(variable.Symbol)
            );
            string hidden = string.Join(' ', own.Select(variable => variable.Law?.Fingerprint));
            yield return ($"event {e.Name}", $"#{rank} {e.Fingerprint} ({hidden})");
        }
    }

    /// <summary>The inputs which, where they are 0, switch off a noise or a function of time.</summary>
    public IEnumerable<string> Switches()
    {
        int drives = CountDrives();
        if (drives == 0)
        {
            return [];
        }

        return Walk.Leaves(RightHandSides, Op.Input)
            .Where(input => input.Space.IsScalar && SwitchedOff([input.Name]).CountDrives() < drives)
            .Select(input => input.Name);
    }

    /// <summary>
    /// The system for points at which these inputs are 0, so that a model need not pay for a noise that it only offers.
    /// Whether a point runs so must depend on that point alone.
    /// </summary>
    public DynamicalSystem SwitchedOff(IEnumerable<string> inputs)
    {
        Dictionary<Term, Term> zeros = inputs.ToDictionary(name => Term.Input(name, Space.Scalar), _ => (Term)0.0);
        if (zeros.Count == 0)
        {
            return this;
        }

        return this with
        {
            Variables = [.. Variables.Select(variable => variable with { Law = variable.Law?.Substitute(zeros) })],
        };
    }

    /// <summary>How many draws and functions of time the equations have.</summary>
    private int CountDrives() =>
        Walk.PostOrder(RightHandSides)
            .Count(term => term.Variability == Variability.PerStep && (term.Op == Op.Call || Draws.IsDraw(term)));

    /// <summary>dt (dg/dt + f . grad g), for a function g of the time and the state of a flow.</summary>
    internal Term ChangeInOneStep(Term function)
    {
        Dictionary<Term, Term> motion = Evolving.ToDictionary(v => v.Symbol, v => v.Law! * Clock.Dt);
        motion[Clock.Position] = 1.0;
        return Derivative.Along(function, motion);
    }

    private bool IsSetOffByState(Event e) =>
        e.Schedule is DelayedSchedule delayed
            ? Events.Any(source => source.Name == delayed.Source && IsSetOffByState(source))
            : e.Condition.StoredValues().Any(value => value.Variability == Variability.PerState);

    /// <summary>Whether a term reads a variable that has an equation, or the past.</summary>
    internal bool MovesWithState(Term term) =>
        term.StoredValues().Overlaps(Evolving.Select(variable => variable.Symbol))
        || Walk.Leaves([term], Op.Past).Any();

    internal bool IsChangedByEventsOnly(Term term) =>
        term.StoredValues()
            .IsSubsetOf(Variables.Where(variable => variable.Law is null).Select(variable => variable.Symbol));
}
