using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>The routines of a map, or of an explicit method with a fixed step.</summary>
internal sealed class FixedStepRoutines
{
    /// <summary>For <see cref="PartStep"/>: the position at which the part starts, and its length in steps.</summary>
    public static readonly Term PartStart = Term.Stored("(part start)", Space.Scalar);

    public static readonly Term PartLength = Term.Stored("(part length)", Space.Scalar);

    /// <param name="cutsSteps">Whether parts of a step will be taken again, to locate events.</param>
    public FixedStepRoutines(DynamicalSystem system, Method method, bool cutsSteps, RoutineCompiler compiler)
    {
        Term[] state = [.. system.Evolving.Select(variable => variable.Symbol)];
        Term[] rates = system.IsMap ? [.. system.RightHandSides] : Lowering.Contract([.. system.RightHandSides]);
        (List<Term[]> slopes, Term[] next) = system.IsMap
            ? ([rates], rates)
            : method.Step(state, rates, state, Clock.Position, 1.0);

        // The origin is the state from which the step, or the rest of it, was taken.
        Term[] origin = [.. state.Select(symbol => Term.Stored($"(origin) {symbol.Name}", symbol.Space))];
        IEnumerable<(Term, Term)> saveOrigin = cutsSteps ? origin.Zip(state) : [];
        Step = compiler.ForAllLanes(state.Zip(next).Concat(saveOrigin), slopes, NotFinite(state, next, compiler));
        if (cutsSteps)
        {
            MoveOrigin = compiler.AtLanePosition(saveOrigin);
            (List<Term[]> partSlopes, Term[] partEnd) = method.Step(state, rates, origin, PartStart, PartLength);
            PartStep = compiler.ForActiveLanes(state.Zip(partEnd), partSlopes);
        }

        Term[] draws = [.. Walk.Leaves(system.AllTerms, Op.Stored).Where(Draws.IsDraw)];
        DrawPair = compiler.ForAllLanes(draws.SelectMany(DrawTwo));
        DrawSpare = compiler.ForAllLanes(draws.Select(draw => (draw, SpareOf(draw))));
    }

    /// <summary>One whole step of every lane. It raises its alarm where a variable is no longer finite.</summary>
    public List<Operation> Step { get; }

    /// <summary>Steps the active lanes from their origin over a part of dt.</summary>
    public List<Operation> PartStep { get; } = [];

    /// <summary>Makes the present state of the active lanes their origin.</summary>
    public List<Operation> MoveOrigin { get; } = [];

    /// <summary>Draws for an even step, and keeps a spare for the next.</summary>
    public List<Operation> DrawPair { get; }

    /// <summary>Puts the spare draws in place, for an odd step.</summary>
    public List<Operation> DrawSpare { get; }

    private static Term SpareOf(Term draw) => Term.Stored($"(spare) {draw.Name}", draw.Space);

    private static (Term Target, Term Value)[] DrawTwo(Term draw)
    {
        (Term now, Term next) = Draws.Pair(draw);
        return [(draw, now), (SpareOf(draw), next)];
    }

    /// <summary>
    /// A mask for each space. With s the sum of its new values, s - s is 0 unless one of them is infinite or NaN.
    /// </summary>
    private static IEnumerable<Term> NotFinite(Term[] variables, Term[] values, RoutineCompiler compiler)
    {
        foreach (var group in variables.Zip(values).GroupBy(pair => pair.First.Space, pair => pair.Second))
        {
            Term sum = Term.Total(group);
            yield return ~Term.Equal(sum - sum, 0.0) & compiler.Live(group.Key);
        }
    }
}
