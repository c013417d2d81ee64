using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>
/// Extends a system by tangent vectors, which follow its symbolic linearisation, dv/dt = J v, and run in the same
/// kernels.
/// <para>
/// A neighbouring orbit meets an event a little later, by a delay that its tangent vector gives. The vector is slid
/// along the flow by that delay, passed through the derivative of the actions, and slid back along the new flow.
/// Together that is the saltation matrix S = R' + (f+ - R' f-) grad(g)^T / (grad(g) . f-), without forming it. Here R
/// is the reset, g the event function, and f- and f+ the flow before and after (Müller, "Calculation of Lyapunov
/// exponents for dynamic systems with discontinuities").
/// </para>
/// </summary>
internal sealed class Tangents : ITangents
{
    /// <summary>
    /// A stable step of a flow shrinks one direction against another by a small factor; a step of a map, by any. An
    /// adaptive step is only held to vectors that have the length 1.
    /// </summary>
    private const int FlowInterval = 16;

    private static readonly Term FirstNorm = Term.Stored("(first norm)", Space.Scalar);

    private readonly Variable[] variables;
    private readonly Dictionary<Term, Term>[] vectors;
    private readonly Dictionary<string, Term[]> delays = [];

    private Tangents(DynamicalSystem system, HashSet<Term> dynamical, int count)
    {
        // By name, so that the order of the equations cannot change the order of a sum.
        variables =
        [
            .. system
                .Variables.Where(variable => dynamical.Contains(variable.Symbol))
                .OrderBy(variable => variable.Name, StringComparer.Ordinal),
        ];
        vectors = [.. Enumerable.Range(1, count).Select(NewVector)];
        Growth = [.. Enumerable.Range(1, count).Select(k => Term.Stored($"(growth {k})", Space.Scalar))];
        Delays = [.. Enumerable.Range(1, count).Select(k => Term.Stored($"(delay {k})", Space.Scalar))];
        Interval = (system.IsMap || system.IsAdaptive) && !system.Lags.Any() ? 1 : FlowInterval;
        Event[] jumps = system.IsMap ? [] : [.. system.Events.Where(e => e.Actions.Count > 0 || e.IsFollowed)];
        Slide = jumps.Length == 0 ? [] : [.. vectors.Zip(Delays, SlideAlongFlow).SelectMany(stores => stores)];
        foreach (Event jump in jumps)
        {
            delays[jump.Name] = [.. vectors.Select(vector => DelayOf(jump, system, vector))];
        }
    }

    public int Interval { get; }

    public Term[] Growth { get; }

    public IEnumerable<Term[]> Vectors =>
        vectors.Select(vector => variables.Select(variable => vector[variable.Symbol]).ToArray());

    public Term Disparity { get; } = Term.Stored("(disparity)", Space.Scalar);

    public List<Term> Passing { get; } = [];

    public Term[] Delays { get; }

    public (Term Target, Term Value)[] Slide { get; }

    /// <summary>Modified Gram-Schmidt: each vector is normalised, and then projected out of the later ones.</summary>
    public IEnumerable<(Term Target, Term Value)[]> Orthonormalisation
    {
        get
        {
            foreach ((int k, Dictionary<Term, Term> vector) in vectors.Index())
            {
                yield return [.. Normalise(k)];
                yield return [.. vectors.Skip(k + 1).SelectMany(later => RemoveProjection(later, vector))];
            }
        }
    }

    public static DynamicalSystem Extend(DynamicalSystem system, int count)
    {
        // Events that only watch have no say in the exponents.
        system = system with { Events = [.. system.Events.Where(e => e.NeedsState)], Observables = [] };
        HashSet<Term> dynamical = DynamicalVariables.Of(system, count);
        Term[] switched = [.. DynamicalVariables.Switched(system, dynamical)];
        system = Switches.Locate(system, dynamical);
        var tangents = new Tangents(system, [.. dynamical, .. switched], count);
        tangents.Passing.AddRange(tangents.vectors.SelectMany(vector => switched.Select(variable => vector[variable])));
        return system with
        {
            Tangents = tangents,
            Variables = [.. system.Variables, .. Enumerable.Range(0, count).SelectMany(tangents.Components)],
            Events = [.. system.Events.Select(e => e with { Actions = [.. e.Actions.SelectMany(tangents.Linearise)] })],
        };
    }

    public Term[]? DelaysOf(Event acting) => delays.GetValueOrDefault(acting.Name);

    /// <summary>-(grad(g) . v) / (dg/dt), in steps; 0 where the event function does not rise.</summary>
    private static Term DelayOf(Event jump, DynamicalSystem system, Dictionary<Term, Term> vector)
    {
        Term function = jump.EventFunction ?? 0.0;

        // Where g jumps, the time is that at which the jump's argument crosses, whichever way g slopes.
        if (jump.HasJumps)
        {
            function = Walk.Fold(
                [function],
                term => !term.IsConstant,
                term => term,
                (term, args) => term.IsStaircase() ? args[0] : term.With(args)
            )[0];
        }

        Term slope = system.ChangeInOneStep(function);
        Term isCrossing = jump.HasJumps ? ~Term.Equal(slope, 0.0) : Term.Less(0.0, slope);
        return Term.Select(isCrossing, -Derivative.Along(function, vector) / slope, 0.0);
    }

    /// <summary>For each variable, the stored value that holds its component; and likewise for its past.</summary>
    private Dictionary<Term, Term> NewVector(int number)
    {
        Dictionary<Term, Term> vector = [];
        foreach (Variable variable in variables)
        {
            vector[variable.Symbol] = Term.Stored($"tangent {number} of {variable.Name}", variable.Symbol.Space);
            vector[Term.PastOf(variable.Symbol)] = Term.PastOf(vector[variable.Symbol]);
        }

        return vector;
    }

    private IEnumerable<(Term, Term)> SlideAlongFlow(Dictionary<Term, Term> vector, Term delay)
    {
        foreach (Variable variable in variables.Where(variable => variable.Law is not null))
        {
            Term component = vector[variable.Symbol];
            yield return (component, component + variable.Law! * (Clock.Dt * delay));
        }
    }

    private IEnumerable<(Term, Term)> Normalise(int k)
    {
        Term norm = Term.Sqrt(Dot(vectors[k], vectors[k]));
        yield return (Growth[k], Growth[k] + Term.Call(Function.Log, norm));
        yield return k == 0 ? (FirstNorm, norm) : (Disparity, Floats.AtLeast(Disparity, FirstNorm / norm));

        // A vector that has collapsed has the exponent minus infinity. It starts again, in case that was in the
        // transient.
        Term hasCollapsed = Term.Equal(norm, 0.0);
        foreach ((int n, Variable variable) in variables.Index())
        {
            Term component = vectors[k][variable.Symbol];
            yield return (component, Term.Select(hasCollapsed, Start(k, n), component * (1.0 / norm)));
        }
    }

    private IEnumerable<Variable> Components(int k)
    {
        Term[] linearised = Derivative.Along([.. variables.Select(v => v.Law ?? 0.0)], vectors[k]);
        foreach ((int n, Variable variable) in variables.Index())
        {
            Term? rightHandSide = variable.Law is null ? null : linearised[n];
            yield return new Variable(vectors[k][variable.Symbol], Start(k, n), rightHandSide)
            {
                IsHidden = true,
                HasUnitScale = true,
            };
        }
    }

    /// <summary>Component n of a direction in general position for vector k, the same for every seed.</summary>
    private Term Start(int k, int n)
    {
        if (variables[n].IsHidden)
        {
            return 0.0;
        }

        return Term.Draw(normal: true, key: (k, n), counter: (Term.ElementOf(variables[n].Symbol.Space), 0.0));
    }

    /// <summary>The derivatives come first, since they are taken at the state before the statement.</summary>
    private IEnumerable<Assignment> Linearise(Assignment action)
    {
        foreach ((int k, Dictionary<Term, Term> vector) in vectors.Index())
        {
            if (!vector.ContainsKey(action.Variable))
            {
                break;
            }

            var seeds = new Dictionary<Term, Term>(vector) { [Clock.Position] = Delays[k] };
            yield return action with
            {
                Variable = vector[action.Variable],
                Value = Derivative.Along(action.Value, seeds),
                IsTangent = true,
                IsAuxiliary = true,
            };
        }

        yield return action;
    }

    private IEnumerable<(Term, Term)> RemoveProjection(Dictionary<Term, Term> vector, Dictionary<Term, Term> unit)
    {
        Term overlap = Dot(vector, unit);
        return variables.Select(v => (vector[v.Symbol], vector[v.Symbol] - overlap * unit[v.Symbol]));
    }

    /// <summary>The variables of one space are added up first, so that each space needs one sum.</summary>
    private Term Dot(Dictionary<Term, Term> a, Dictionary<Term, Term> b)
    {
        Term total = 0.0;
        foreach (IGrouping<Space, Variable> group in variables.GroupBy(v => v.Symbol.Space))
        {
            Term products = Term.Total(group.Select(v => a[v.Symbol] * b[v.Symbol]));
            total += Term.Sum(group.Key, products);
        }

        return total;
    }
}
