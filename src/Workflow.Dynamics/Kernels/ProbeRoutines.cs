using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Takes a step from a copy of the state, once whole and once in two halves, to estimate its error. The noise is left
/// out and every switch stays as it is at the start, since neither is an error that a smaller step would remove.
/// </summary>
internal sealed class ProbeRoutines
{
    /// <summary>The signed sum of the last step's changes, over the variables without indices.</summary>
    public static readonly Term Change = Term.Stored("(change)", Space.Scalar);

    /// <summary>A step with a larger <see cref="Change"/> raises the alarm.</summary>
    public static readonly Term RecordChange = Term.Stored("(record change)", Space.Scalar);

    public ProbeRoutines(DynamicalSystem system, Method method, RoutineCompiler compiler)
    {
        Variables = [.. system.Evolving.Where(variable => !variable.IsHidden)];
        Term[] state = [.. Variables.Select(variable => variable.Symbol)];
        Halves = [.. state.Select(symbol => Term.Stored($"(halves) {symbol.Name}", symbol.Space))];
        Whole = [.. state.Select(symbol => Term.Stored($"(whole) {symbol.Name}", symbol.Space))];
        Term[] rates = SmoothRates([.. Variables.Select(variable => variable.Law!)], state.Zip(Halves).ToDictionary());
        (List<Term[]> slopes, Term[] end) = method.Step(
            Halves,
            rates,
            Halves,
            FixedStepRoutines.PartStart,
            FixedStepRoutines.PartLength
        );
        Restart = compiler.ForActiveLanes(Whole.Zip(Halves).Concat(Halves.Zip(state)));
        Step = compiler.ForActiveLanes(Halves.Zip(end), slopes);
    }

    public Variable[] Variables { get; }

    public Term[] Halves { get; }

    public Term[] Whole { get; }

    /// <summary>Moves <see cref="Halves"/> to <see cref="Whole"/>, and starts it again from the state.</summary>
    public List<Operation> Restart { get; }

    /// <summary>Steps <see cref="Halves"/> over a part of dt.</summary>
    public List<Operation> Step { get; }

    private static Term[] SmoothRates(Term[] rates, Dictionary<Term, Term> copies)
    {
        var ownTime = new Dictionary<Term, Term> { [Clock.Position] = RoutineCompiler.LanePosition };
        Term Leaf(Term term)
        {
            if (term.Args.Length > 0)
            {
                return term.IsConstant ? term : term.Substitute(ownTime);
            }

            return Draws.IsWhiteNoise(term) ? 0.0 : copies.GetValueOrDefault(term, term);
        }

        return Walk.Fold(rates, term => !term.IsConstant && !term.CanJump(), Leaf, (term, args) => term.With(args));
    }
}
