using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Kernels;

/// <summary>The routines of a map, or of an explicit method with a fixed step.</summary>
internal sealed class FixedStepRoutines
{
    /// <summary>For <see cref="PartStep"/>: the position at which the part starts, and its length in steps.</summary>
    public static readonly Term PartStart = Term.Stored("(part start)", Space.Scalar);

    public static readonly Term PartLength = Term.Stored("(part length)", Space.Scalar);

    /// <param name="isAnchored">Whether the system has <see cref="ItoAnchors"/>.</param>
    public FixedStepRoutines(
        DynamicalSystem system,
        Method method,
        EventRoutines events,
        bool isAnchored,
        RoutineCompiler compiler
    )
    {
        bool cutsSteps = events.CutsSteps;
        Term[] state = [.. system.Evolving.Select(variable => variable.Symbol)];
        Term[] rates = system.IsMap ? [.. system.RightHandSides] : Lowering.Contract([.. system.RightHandSides]);
        (List<Term[]> slopes, Term[] next) = system.IsMap
            ? ([rates], rates)
            : method.Step(state, rates, state, Clock.Position, 1.0);

        Term[] origin = [.. state.Select(OriginOf)];
        IEnumerable<(Term, Term)> saveOrigin = cutsSteps ? origin.Zip(state) : [];
        List<(Term, Term)> stores = [.. state.Zip(next), .. saveOrigin];
        if (isAnchored)
        {
            stores.AddRange(state.Select(symbol => (ItoAnchors.Of(symbol), symbol)));
        }

        Dictionary<Term, Term> atEnd = state.Zip(next).ToDictionary();
        atEnd[Clock.Position] = Clock.Position + 1.0;
        stores.AddRange(events.InStep.Select(reading => (reading.Target, reading.Value.Substitute(atEnd))));

        stores.AddRange(Pieces(system, method, slopes, state, next, 1.0));
        Term[] alarms = [.. Alarms(system, next, stores, compiler)];
        Step = compiler.ForAllLanes(stores, slopes, alarms);
        if (cutsSteps)
        {
            MoveOrigin = compiler.AtLanePosition(saveOrigin);
            Term[] partRates = isAnchored ? ItoAnchors.Rates(system, rates) : rates;
            (List<Term[]> partSlopes, Term[] partEnd) = method.Step(state, partRates, origin, PartStart, PartLength);
            PartStep = compiler.ForActiveLanes(
                [.. state.Zip(partEnd), .. Pieces(system, method, partSlopes, origin, partEnd, PartLength)],
                partSlopes
            );
        }

        Term[] draws = [.. Walk.Leaves(system.AllTerms, Op.Stored).Where(Draws.IsDraw)];
        DrawPair = compiler.ForAllLanes(draws.SelectMany(DrawTwo));
        DrawSpare = compiler.ForAllLanes(draws.Select(draw => (draw, SpareOf(draw))));
    }

    /// <summary>
    /// One whole step of every lane. It raises its alarm where a variable is no longer finite, or has changed by a
    /// record.
    /// </summary>
    public List<Operation> Step { get; }

    /// <summary>Steps the active lanes from their origin over a part of dt.</summary>
    public List<Operation> PartStep { get; } = [];

    /// <summary>Makes the present state of the active lanes their origin.</summary>
    public List<Operation> MoveOrigin { get; } = [];

    /// <summary>Draws for an even step, and keeps a spare for the next.</summary>
    public List<Operation> DrawPair { get; }

    /// <summary>Puts the spare draws in place, for an odd step.</summary>
    public List<Operation> DrawSpare { get; }

    /// <summary>A variable's value where the step, or the rest of it, began.</summary>
    public static Term OriginOf(Term variable) => Term.Stored($"(origin) {variable.Name}", variable.Space);

    /// <summary>Of a delayed variable: the coefficients of its polynomial over the last step, or part of one.</summary>
    public static Term[] PieceOf(Term variable, Method method, bool isMap) =>
        [
            .. Enumerable
                .Range(0, method.Order <= 2 || isMap ? 2 : 4)
                .Select(n => Term.Stored($"(piece {n}) {variable.Name}", variable.Space)),
        ];

    private static IEnumerable<(Term, Term)> Pieces(
        DynamicalSystem system,
        Method method,
        List<Term[]> slopes,
        Term[] start,
        Term[] end,
        Term length
    )
    {
        List<Variable> evolving = [.. system.Evolving];
        Term[] PolynomialOf(Variable variable)
        {
            int n = evolving.IndexOf(variable);
            return n < 0 || system.IsMap
                ? [variable.Symbol, 0.0, 0.0, 0.0]
                : method.Polynomial(start[n], end[n], slopes[0][n], slopes[^1][n], length);
        }

        return system.DelayedVariables.SelectMany(variable =>
            PieceOf(variable.Symbol, method, system.IsMap).Zip(PolynomialOf(variable))
        );
    }

    private static Term SpareOf(Term draw) => Term.Stored($"(spare) {draw.Name}", draw.Space);

    private static (Term Target, Term Value)[] DrawTwo(Term draw)
    {
        (Term now, Term next) = Draws.Pair(draw);
        return [(draw, now), (SpareOf(draw), next)];
    }

    /// <summary>
    /// An alarm for each space. With s the sum of its new values, s - s is 0 unless one of them is infinite or NaN.
    /// For the scalars of a flow, one comparison of their change with its record serves both purposes.
    /// </summary>
    /// <param name="stores">Gets the store of that change.</param>
    private static List<Term> Alarms(
        DynamicalSystem system,
        Term[] next,
        List<(Term, Term)> stores,
        RoutineCompiler compiler
    )
    {
        List<Term> alarms = [];
        foreach (var group in system.Evolving.Zip(next).GroupBy(pair => pair.First.Symbol.Space))
        {
            Term sum = Term.Total(group.Select(pair => pair.Second));
            Term alarm = sum - sum;
            if (group.Key.IsScalar && !system.IsMap && !system.HasResets)
            {
                (Variable Variable, Term Next)[] own = [.. group.Where(pair => !pair.First.IsHidden)];
                Term change =
                    Term.Total(own.Select(pair => pair.Next)) - Term.Total(own.Select(pair => pair.Variable.Symbol));
                if (!change.IsConstant)
                {
                    stores.Add((ProbeRoutines.Change, change));
                    Term isUnusual = ~Term.LessOrEqual(Floats.Abs(change), ProbeRoutines.RecordChange);
                    alarm = own.Length == group.Count() ? isUnusual : isUnusual | alarm;
                }
            }

            alarms.Add(compiler.WhereLive(alarm, group.Key));
        }

        return alarms;
    }
}
