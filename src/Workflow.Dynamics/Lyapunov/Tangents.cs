using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>
/// Extends a system by tangent vectors, which follow its symbolic linearisation and run in the same kernels.
/// <para>
/// A neighbouring orbit meets an event a little later, by a delay that its tangent vector gives. The vector is slid along the
/// flow by that delay, passed through the derivative of the actions, and slid back along the new flow. Together that is the
/// saltation matrix, without forming it.
/// </para>
/// </summary>
internal sealed class Tangents
{
    private readonly Variable[] variables;
    private readonly Dictionary<Term, Term>[] vectors;
    private readonly Dictionary<string, Term[]> delays = [];

    private Tangents(DynamicalSystem system, int count)
    {
        // By name, so that the order of the equations cannot change the order of a sum.
        variables = [.. system.Variables.OrderBy(variable => variable.Name, StringComparer.Ordinal)];
        vectors = [.. Enumerable.Range(1, count).Select(k => variables.ToDictionary(v => v.Symbol, v => Term.Stored($"tangent {k} of {v.Name}", v.Symbol.Space)))];
        Growth = [.. Enumerable.Range(1, count).Select(k => Term.Stored($"(growth {k})", Space.Scalar))];
        Delays = [.. Enumerable.Range(1, count).Select(k => Term.Stored($"(delay {k})", Space.Scalar))];

        // A stable step of a flow shrinks one direction against another by a small factor; a step of a map, by any.
        Interval = system.IsMap ? 1 : 16;
        Slide = system.IsMap || system.Events.All(e => e.Actions.Count == 0) ? [] : [.. vectors.Zip(Delays).SelectMany(pair => variables
            .Where(v => v.Law is not null)
            .Select(v => (pair.First[v.Symbol], pair.First[v.Symbol] + v.Law! * (Clock.Dt * pair.Second))))];
        foreach (Event e in system.Events.Where(e => !system.IsMap && e.Actions.Count > 0))
        {
            Term slope = e.SlopeIn(system) ?? 0.0;
            delays[e.Name] = [.. vectors.Select(vector => Term.Select(Term.Less(0.0, slope), -Derivative.Along(e.Gap ?? 0.0, vector) / slope, 0.0))];
        }
    }

    /// <summary>The steps between orthonormalisations.</summary>
    public int Interval { get; }

    /// <summary>For each vector, the logarithm of its stretching so far.</summary>
    public Term[] Growth { get; }

    /// <summary>For each vector, the delay in steps of the event at hand.</summary>
    public Term[] Delays { get; }

    public (Term Target, Term Value)[] Slide { get; }

    /// <summary>Modified Gram-Schmidt, as rounds of assignments.</summary>
    public IEnumerable<(Term Target, Term Value)[]> Orthonormalisation
    {
        get
        {
            foreach ((int k, Dictionary<Term, Term> vector) in vectors.Index())
            {
                // A vector that has collapsed has the exponent minus infinity. It starts again, in case that was in the transient.
                Term norm = Term.Sqrt(Dot(vector, vector));
                yield return [
                    (Growth[k], Growth[k] + Term.Call(Function.Log, norm)),
                    .. variables.Select((v, n) => (vector[v.Symbol], Term.Select(Term.Equal(norm, 0.0), Start(k, n), vector[v.Symbol] * (1.0 / norm))))];
                yield return [.. vectors.Skip(k + 1).SelectMany(later => Reject(later, vector))];
            }
        }
    }

    public static DynamicalSystem Extend(DynamicalSystem system, int count)
    {
        // Events that only watch have no say in the exponents.
        system = system with { Events = [.. system.Events.Where(e => e.NeedsState)], Observables = [] };
        var tangents = new Tangents(system, count);
        return system with
        {
            Tangents = tangents,
            Variables = [.. system.Variables, .. Enumerable.Range(0, count).SelectMany(tangents.Components)],
            Events = [.. system.Events.Select(e => e with { Actions = [.. e.Actions.SelectMany(tangents.Linearise)] })],
        };
    }

    public Term[]? DelaysOf(Event acting) => delays.GetValueOrDefault(acting.Name);

    private IEnumerable<Variable> Components(int k)
    {
        Term[] laws = Derivative.Along([.. variables.Select(v => v.Law ?? 0.0)], vectors[k]);
        return variables.Select((v, n) => new Variable(vectors[k][v.Symbol], Start(k, n), v.Law is null ? null : laws[n]) { IsHidden = true });
    }

    /// <summary>A direction in general position, the same for every seed.</summary>
    private Term Start(int k, int n) => variables[n].IsHidden ? 0.0 : Term.Draw(normal: true, (k, n), (Term.ElementOf(variables[n].Symbol.Space), 0.0));

    /// <summary>The derivatives come first, since they are taken at the state before the statement.</summary>
    private IEnumerable<Assignment> Linearise(Assignment action) => vectors
        .Select((vector, k) => action with
        {
            Variable = vector[action.Variable],
            Value = Derivative.Along(action.Value, new Dictionary<Term, Term>(vector) { [Clock.Position] = Delays[k] }),
        })
        .Append(action);

    private IEnumerable<(Term, Term)> Reject(Dictionary<Term, Term> vector, Dictionary<Term, Term> unit)
    {
        Term overlap = Dot(vector, unit);
        return variables.Select(v => (vector[v.Symbol], vector[v.Symbol] - overlap * unit[v.Symbol]));
    }

    private Term Dot(Dictionary<Term, Term> a, Dictionary<Term, Term> b) =>
        Term.Total(variables.GroupBy(v => v.Symbol.Space).Select(group => Term.Sum(group.Key, Term.Total(group.Select(v => a[v.Symbol] * b[v.Symbol])))));
}
