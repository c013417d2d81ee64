using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The routines of a flow that chooses its own steps. Each lane has its own step, and every routine is for the active
/// lanes. A trial leaves the state alone, and <see cref="Judge"/> takes it over where its error allows.
/// </summary>
internal sealed class AdaptiveRoutines
{
    // What the stepper sets for each lane.
    public static readonly Term Start = Scalar("step start");
    public static readonly Term End = Scalar("step end");
    public static readonly Term Length = Scalar("step length");
    public static readonly Term Part = Scalar("part of the step");

    /// <summary>NaN where the trial is to be rejected whatever its error, and else 0.</summary>
    public static readonly Term Veto = Scalar("veto");

    // What it reads.
    public static readonly Term Accepted = Scalar("accepted");
    public static readonly Term Growth = Scalar("growth of the step");

    /// <summary>About |h lambda|^2, after an explicit trial.</summary>
    public static readonly Term Stiffness = Scalar("stiffness");

    private static readonly Term LastLogError = Scalar("last log error");

    public AdaptiveRoutines(DynamicalSystem system, RoutineCompiler compiler)
    {
        Variables = [.. system.Evolving];
        Term[] state = [.. Variables.Select(variable => variable.Symbol)];
        var step = new TrialStep(state, Lowering.Contract([.. system.RightHandSides]), Start, End, Length);
        Term[] slopes = Each("slope");
        Term[] endSlopes = Each("end slope");
        Term[] next = Each("next state");
        Errors = Each("error");

        FindSlopes = compiler.ForActiveLanes(slopes.Zip(step.RatesAt(0, state)), isOneVector: false);
        IEnumerable<(Term, Term)> Keep(TrialResult[] results) =>
            results.SelectMany(
                (result, v) =>
                    DenseOf(state[v])
                        .Skip(1)
                        .Zip(result.Dense)
                        .Append((next[v], result.Next))
                        .Append((Errors[v], result.Error * Weight(v, result.Next)))
            );

        if (system.Solver != Solver.Stiff)
        {
            var pair = new DormandPrince(step, slopes);
            Term Norm(Func<int, Term> part) => Total(v => Square(part(v) * Weight(v, pair.Results[v].Next)));
            Term stiffness = Norm(v => pair.Differences[v].OfSteps) / Norm(v => pair.Differences[v].OfStates);
            TryExplicit = compiler.ForActiveLanes(
                [.. Keep(pair.Results), .. endSlopes.Zip(pair.Slopes[^1]), (Stiffness, stiffness)],
                pair.Slopes[1..],
                isOneVector: false
            );
        }

        if (system.Solver != Solver.Explicit)
        {
            Stiff = new StiffRoutines(step, slopes, Keep, compiler);
        }

        // The 4-norm: a few active units in a large network are not drowned, as they would be in a mean.
        Term fourthPower = Total(v => Square(Square(Errors[v]))) + Veto;
        Term accepts = Term.LessOrEqual(fourthPower, 1.0);
        Term logError = 0.25 * Term.Call(Function.Log, Floats.AtLeast(fourthPower, 1e-40));
        IEnumerable<(Term Target, Term Value)> taken =
        [
            .. state.Zip(next),
            .. state.Select(x => (DenseOf(x)[0], x)),
            .. slopes.Zip(endSlopes),
            (LastLogError, Floats.AtLeast(logError, -9.0)),
        ];
        Judge = compiler.ForActiveLanes(
            [
                .. taken.Select(store => (store.Target, Term.Select(accepts, store.Value, store.Target))),
                (Accepted, accepts),
                (Growth, Term.Select(Term.Equal(fourthPower, fourthPower), GrowthFor(logError, accepts), 0.2)),
            ],
            isOneVector: false
        );

        Interpolate = compiler.ForActiveLanes(
            state.Select((x, v) => (x, Term.Select(Term.Equal(Part, 1.0), next[v], DenseAt(x, Part))))
        );
        Screen = new CrossingScreen(system, step, compiler);
    }

    public Variable[] Variables { get; }

    /// <summary>For each variable, the error of the last trial over what is tolerated.</summary>
    public Term[] Errors { get; }

    /// <summary>The rates at the start, where the last step has not left them.</summary>
    public List<Operation> FindSlopes { get; }

    public List<Operation> TryExplicit { get; } = [];

    public StiffRoutines? Stiff { get; }

    public List<Operation> Judge { get; }

    /// <summary>Puts the state at a <see cref="Part"/> of the accepted step.</summary>
    public List<Operation> Interpolate { get; }

    public CrossingScreen Screen { get; }

    public IEnumerable<Operation> Operations =>
        [.. TryExplicit, .. Stiff?.Stages.SelectMany(stage => stage) ?? [], .. Judge];

    /// <summary>The coefficients of a variable's polynomial over the accepted step, from the lowest.</summary>
    public static Term[] DenseOf(Term variable) =>
        [.. Enumerable.Range(0, 5).Select(n => Term.Stored($"(dense {n}) {variable.Name}", variable.Space))];

    public static Term DenseAt(Term variable, Term part) =>
        DenseOf(variable).Reverse().Aggregate((higher, coefficient) => Term.Fma(higher, part, coefficient));

    private static Term Scalar(string name) => Term.Stored($"({name})", Space.Scalar);

    private static Term Square(Term x) => x * x;

    /// <summary>
    /// 0.9 err^-0.17 last^0.04 from 0.2 to 10: the controller of Hairer, Nørsett and Wanner's DOPRI5. The last error
    /// damps the swings of a step that stability limits.
    /// </summary>
    private static Term GrowthFor(Term logError, Term accepts)
    {
        Term growth = 0.9 * Term.Call(Function.Exp, Term.Select(accepts, 0.04 * LastLogError, 0.0) - 0.17 * logError);
        return Term.Call(Function.Min, Term.Call(Function.Max, growth, 0.2), 10.0);
    }

    private Term[] Each(string role) =>
        [.. Variables.Select(variable => Term.Stored($"({role}) {variable.Name}", variable.Symbol.Space))];

    /// <summary>One over the error that is tolerated.</summary>
    private Term Weight(int v, Term next)
    {
        Term size = Term.Call(Function.Max, Floats.Abs(Variables[v].Symbol), Floats.Abs(next));
        Term floor = Variables[v].HasUnitScale ? Tolerances.Relative : Tolerances.Absolute + 1e-300;
        return 1.0 / Term.Fma(Tolerances.Relative, size, floor);
    }

    /// <summary>
    /// Over all elements of all variables. It goes by their names, so that the order of the equations has no say.
    /// </summary>
    private Term Total(Func<int, Term> part) =>
        Term.Total(
            Variables
                .Index()
                .OrderBy(entry => entry.Item.Name, StringComparer.Ordinal)
                .GroupBy(entry => entry.Item.Symbol.Space)
                .Select(group => Term.Sum(group.Key, Term.Total(group.Select(entry => part(entry.Index)))))
        );
}
