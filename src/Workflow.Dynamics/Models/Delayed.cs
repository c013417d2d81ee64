using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Rewrites a term as it was some steps ago. The lag may have indices of its own, as in x[j](t - D[i,j]), so subscripts
/// are carried down to the variables.
/// </summary>
/// <param name="historyOf">By a variable's name, its value before the start.</param>
internal sealed class Delayed(Term lag, Func<string, Term> historyOf)
{
    private readonly Dictionary<(Term Term, Term[] Subscripts), Term> known = [];
    private bool isImpossible;

    /// <summary>Null if it has noise, or a sum that cannot be delayed.</summary>
    public Term? Of(Term term)
    {
        Term past = Of(term, []);
        return isImpossible ? null : past;
    }

    private static Term Plain(Axis axis) => Term.Subscript(Term.Index(axis), axis, Edge.None);

    /// <summary>One for each axis of a space. An axis that has none keeps its own index.</summary>
    private static Term[] For(Space space, Term[] subscripts) =>
        [.. space.Axes.Select(axis => Array.Find(subscripts, subscript => subscript.Axis == axis) ?? Plain(axis))];

    private static Term Relocated(Term constant, Term[] subscripts) =>
        Term.At(constant, For(constant.Space, subscripts));

    private Term Of(Term term, Term[] subscripts)
    {
        if (!known.TryGetValue((term, subscripts), out Term? past))
        {
            past = Rewrite(term, subscripts);
            known[(term, subscripts)] = past;
        }

        return past;
    }

    private Term Rewrite(Term term, Term[] subscripts)
    {
        Term[] a = term.Args;
        return term.Op switch
        {
            _ when term.IsConstant => Relocated(term, subscripts),
            Op.Stored when term.Equals(Clock.Position) => term - lag,
            Op.Stored when term.Equals(Term.IsLate) => term,
            Op.Stored when term.Variability == Variability.PerState => OfVariable(term, subscripts),
            Op.At => OfElement(term, subscripts),
            Op.Sum => OfSum(term.Axis!, a[0], subscripts),
            Op.WeightedSum => OfSum(term.Axis!, a[0] * a[1], subscripts),
            Op.Past => term.With([.. a[..3], Of(a[3], subscripts) + lag, Of(a[4], subscripts), Of(a[5], subscripts)]),
            Op.Stored or Op.SynapseSum => Impossible(),
            _ => term.With([.. a.Select(arg => Of(arg, subscripts))]),
        };
    }

    private Term OfVariable(Term variable, Term[] subscripts)
    {
        Term element = For(variable.Space, subscripts)
            .Aggregate((Term)0.0, (number, at) =>
                number * at.Axis!.Size + ((Term.IsIdentity(at) ? at.Args[0] : at) - 1.0)
            );
        return Term.Past(variable, Clock.Position, lag, element, Of(historyOf(variable.Name), subscripts));
    }

    private Term OfElement(Term at, Term[] outer)
    {
        Term[] inner = [.. at.Args[1..].Select(subscript => subscript.With([Relocated(subscript.Args[0], outer)]))];
        return inner
            .Where(subscript => (Edge)subscript.Detail == Edge.Zero)
            .Aggregate(Of(at.Args[0], inner), (value, subscript) => Term.Select(Term.Less(0.0, subscript), value, 0.0));
    }

    private Term OfSum(Axis axis, Term body, Term[] subscripts)
    {
        Term[] others = Array.FindAll(subscripts, subscript => subscript.Axis != axis);
        return others.Append(lag).Any(term => term.Space.Contains(axis))
            ? Impossible()
            : Term.Sum(axis, Of(body, others));
    }

    private Term Impossible()
    {
        isImpossible = true;
        return 0.0;
    }
}
