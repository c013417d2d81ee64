using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>A state variable.</summary>
/// <param name="Law">Its rate in a flow, its next value in a map, or null if only events change it.</param>
public sealed record Variable(Term Symbol, Term Initial, Term? Law)
{
    public string Name => Symbol.Name;

    /// <summary>Kept by the machinery for its own use: no part of the user's state.</summary>
    public bool IsHidden { get; init; }
}

/// <summary>A value to put into a table.</summary>
public sealed record Observable(string Name, Term Value);

/// <summary>A checked model of one size: all that the kernels need, and nothing of how it was written.</summary>
public sealed record DynamicalSystem(IReadOnlyList<Axis> Axes, bool IsMap, IReadOnlyList<Variable> Variables, IReadOnlyList<Event> Events)
{
    public IReadOnlyList<Observable> Observables { get; init; } = [];

    /// <summary>Of a tangent system: how to orthonormalise its vectors, and how to carry them over events.</summary>
    internal Lyapunov.Tangents? Tangents { get; init; }

    public bool IsRandom => Walk.PostOrder(AllTerms).Any(term => term.Equals(Draws.Key.Item1) || Draws.IsDraw(term));

    /// <summary>The variables whose noise depends on the state.</summary>
    public IEnumerable<string> MultiplicativeNoise => Variables.Where(v => v.Law is not null && Draws.NoiseGains(v.Law).Any(IsStateDependent)).Select(v => v.Name);

    /// <summary>The names of the inputs that make a difference.</summary>
    public IEnumerable<string> InputNames => Walk.Leaves(AllTerms, Op.Input).Select(input => input.Name);

    internal IEnumerable<Term> Laws => Variables.Select(variable => variable.Law).OfType<Term>();

    internal IEnumerable<Term> AllTerms =>
        [.. Laws, .. Variables.Select(v => v.Initial), .. Events.SelectMany(e => e.Terms), .. Observables.Select(o => o.Value)];

    /// <summary>The parts that decide the numbers, each under a name that a user knows.</summary>
    public IEnumerable<(string Part, string Fingerprint)> Fingerprints()
    {
        foreach (Variable variable in Variables.Where(variable => !variable.IsHidden))
        {
            yield return ($"equation for {variable.Name}", $"#{(IsMap ? "map" : "flow")}{variable.Symbol.Fingerprint}{variable.Law?.Fingerprint}");
            yield return ($"initial {variable.Name}", variable.Initial.Fingerprint);
        }

        // Events that fire together act in the order in which they are written.
        string[] acting = [.. Events.Where(e => e.Actions.Count > 0).Select(e => e.Name)];
        foreach (Event e in Events)
        {
            yield return ($"event {e.Name}", $"#{Array.IndexOf(acting, e.Name) + 1}{string.Concat(e.Terms.Select(term => term.Fingerprint))}{string.Join(",", e.Records.Select(r => r.Name))}");
        }
    }

    /// <summary>The inputs which, where they are 0, switch off a noise or a function of time.</summary>
    public IEnumerable<string> Switches()
    {
        static int Drives(IEnumerable<Term> laws) => Walk.PostOrder(laws).Count(term => term.Pace == Pace.Step && (term.Op == Op.Call || Draws.IsDraw(term)));
        int all = Drives(Laws);
        return Walk.Leaves(Laws, Op.Input).Where(input => all > 0 && input.Space.IsScalar && Drives(SwitchedOff([input.Name]).Laws) < all).Select(input => input.Name);
    }

    /// <summary>
    /// For points at which these inputs are 0, so that a model need not pay for a noise that it only offers. Whether a point runs
    /// so must depend on that point alone.
    /// </summary>
    public DynamicalSystem SwitchedOff(IEnumerable<string> inputs)
    {
        Dictionary<Term, Term> zeros = inputs.ToDictionary(name => Term.Input(name, Space.Scalar), _ => (Term)0.0);
        return zeros.Count == 0 ? this : this with { Variables = [.. Variables.Select(variable => variable with { Law = variable.Law?.Substitute(zeros) })] };
    }

    private static bool IsStateDependent(Term gain) => gain.StoredValues().Any(value => value.Pace == Pace.State && !Draws.IsProbe(value));
}
