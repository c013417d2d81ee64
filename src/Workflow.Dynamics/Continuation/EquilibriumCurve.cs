using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>Equilibria of a flow, or fixed points of a map, against one parameter.</summary>
internal sealed class EquilibriumCurve(Field field) : Curve(field)
{
    private readonly Func<double[], bool>[] resets =
    [
        .. field
            .System.Events.Where(e => e.IsReset && !e.IsHidden && e.Schedule is null)
            .Select(e => field.Anywhere(e.Condition)),
    ];

    public override string Kind => "equilibrium";

    protected override double[] Weights { get; } = [.. Enumerable.Repeat(1.0, field.Size + field.Varied.Length)];

    /// <summary>As <see cref="Field.At(double[])"/>, of the function that is 0 at an equilibrium.</summary>
    public static double[][] Residuals(Field field, double[] place)
    {
        double[][] rows = field.At(place);
        for (int n = 0; n < rows.Length && field.IsMap; n++)
        {
            rows[n][n] -= 1;
            rows[n][^1] -= place[n];
        }

        return rows;
    }

    public static Solution Inspected(Solution solution, double[] place)
    {
        Field field = solution.Curve.Field;
        double[] state = place[..field.Size];
        return solution.With(Eigenvalues.Of(field.At(place)), field.IsMap) with
        {
            Mean = state,
            Min = state,
            Max = state,
        };
    }

    /// <summary>Whether a reset fires there, so that no orbit can stay.</summary>
    public bool IsBeyondThreshold(double[] place) => resets.Any(holds => holds(place));

    public override bool Ends(Branch branch)
    {
        if (!IsBeyondThreshold(branch.Solutions[^1].Z))
        {
            return false;
        }

        (Solution inside, Solution beyond) = (branch.Solutions[^2], branch.Solutions[^1]);
        for (
            int n = 0;
            n < 30 && Correct(Dense.Plus(Dense.Scaled(inside.Z, 0.5), 0.5, beyond.Z), inside.Tangent) is { } middle;
            n++
        )
        {
            (inside, beyond) = IsBeyondThreshold(middle.Z) ? (inside, middle) : (middle, beyond);
        }

        branch.Solutions[^1] = inside;
        branch.Endings.Add(new Ending(inside, "it reaches the threshold of a reset", IsFailure: false));
        return true;
    }

    public override SpecialPoint Classify(Solution solution, Solution before, Solution after)
    {
        // A double real eigenvalue may part into a complex pair by rounding.
        bool isComplex = Math.Abs(solution.Critical.Imaginary) > 1e-7 * solution.Spectrum.Max(value => value.Modulus);
        if (isComplex)
        {
            return Field.IsMap
                ? new SpecialPoint("torus", solution)
                : new SpecialPoint("hopf", solution with { Period = Math.Tau / Math.Abs(solution.Critical.Imaginary) })
                {
                    IsSubcritical = Hopf.FirstCoefficient(Field, solution) > 0,
                };
        }

        if (Field.IsMap && solution.Critical.Real < 0)
        {
            return new SpecialPoint("period-doubling", solution);
        }

        // At a fold the parameter moves the equations out of the Jacobian's range. At a branch point it does not.
        double[][] rows = Residuals(Field, solution.Z);
        double[] byParameter = Array.ConvertAll(rows, row => row[Field.Size]);
        double outside = Math.Abs(Dense.Dot(Dense.NullVector(Dense.Transposed(rows)), byParameter));
        return new SpecialPoint(
            before.Tangent[^1] * after.Tangent[^1] < 0 && outside > 1e-6 * Dense.Largest(byParameter)
                ? "fold"
                : "branch",
            solution
        );
    }

    /// <summary>The direction in which another branch leaves a branch point.</summary>
    public Solution Across(Solution solution, double[] along)
    {
        double[][] rows = [.. Residuals(Field, solution.Z).Select(row => row[..^1]), along];
        return solution with { Tangent = Dense.NullVector(rows) };
    }

    protected override double[][]? Solve(double[] z, double[] normal) => SolveDense(Residuals(Field, z), normal);

    protected override Solution Inspect(Solution solution) => Inspected(solution, solution.Z);
}
