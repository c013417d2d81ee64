using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>The parts of a step of <see cref="Rodas"/> that lie between its linear solutions.</summary>
internal sealed class StiffRoutines
{
    /// <param name="keep">Gives the stores of a trial's results.</param>
    public StiffRoutines(
        TrialStep step,
        Term[] slopes,
        Func<TrialResult[], IEnumerable<(Term, Term)>> keep,
        RoutineCompiler compiler
    )
    {
        Term[] Each(string role) => [.. step.State.Select(x => Term.Stored($"({role}) {x.Name}", x.Space))];

        Seeds = Each("seed");
        Products = Each("product");
        Linearised = Derivative.Along(step.Rates, step.State.Zip(Seeds).ToDictionary());
        Multiply = compiler.ForScratch(Products.Zip(step.At(0, step.State, Linearised)));

        Term[] drifts = step.At(
            0,
            step.State,
            Derivative.Along(step.Rates, new Dictionary<Term, Term> { [Clock.Position] = 1.0 })
        );
        Term[] keptDrifts = [.. Each("drift").Zip(drifts, (stored, drift) => drift.Is(0) ? drift : stored)];
        Solutions = [.. Enumerable.Range(1, Rodas.Stages).Select(stage => Each($"stage {stage}"))];
        List<Operation> Stage(int stage)
        {
            var sides = Solutions[stage]
                .Zip(Rodas.RightSide(stage, step, Solutions, slopes, stage == 0 ? drifts : keptDrifts));
            return compiler.ForScratch(
                stage == 0 ? sides.Concat(keptDrifts.Zip(drifts).Where(drift => !drift.First.Is(0))) : sides
            );
        }

        Stages = [.. Enumerable.Range(0, Rodas.Stages).Select(Stage)];
        Finish = compiler.ForActiveLanes(keep(Rodas.Results(step, Solutions)), isOneVector: false);
        WorkOfRates = Walk.PostOrder(step.Rates, term => !term.IsConstant)
            .Where(term => !term.IsConstant)
            .Sum(term => term.Space.Size * (term.Op == Op.Call ? 15.0 : 1));
    }

    public Term[] Seeds { get; }

    public Term[] Products { get; }

    /// <summary>The Jacobian times <see cref="Seeds"/>.</summary>
    public Term[] Linearised { get; }

    /// <summary>Stores that in <see cref="Products"/>.</summary>
    public List<Operation> Multiply { get; }

    /// <summary>For each stage: its right side, which is then solved for in place.</summary>
    public Term[][] Solutions { get; }

    public List<Operation>[] Stages { get; }

    public List<Operation> Finish { get; }

    /// <summary>About how many operations the rates take.</summary>
    public double WorkOfRates { get; }
}
