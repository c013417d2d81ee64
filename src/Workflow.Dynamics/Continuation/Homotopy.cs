using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Leads from one equilibrium to others where random starts are too few, in many dimensions. It follows F(x) = lambda d
/// round its folds, and each return to lambda = 0 is an equilibrium (Branin, "Widely convergent method for finding
/// multiple solutions of simultaneous nonlinear equations").
/// </summary>
internal sealed class Homotopy(Field field, double[] parameters, double[] push) : Curve(field)
{
    private const int MostSteps = 50;
    private const double LongestLength = 0.5;

    public override string Kind => "homotopy";

    /// <summary>Lambda has no scale of its own, so it hardly counts.</summary>
    protected override double[] Weights { get; } = [.. Enumerable.Repeat(1.0, field.Size), 1e-6];

    /// <summary>Rough places of other equilibria. The push is the one against which this one is weakest.</summary>
    public static IEnumerable<double[]> Neighbours(Field field, double[] place)
    {
        double[][] jacobian = Dense.Shifted(EquilibriumCurve.Residuals(field, place), 0);
        double[] push = Dense.NullVector(Dense.Transposed(jacobian));
        var curve = new Homotopy(field, place[field.Size..], push);
        Solution? start = curve.CorrectAt([.. place.AsSpan(0, field.Size), 0], ^1);
        return start is null ? [] : curve.Returns(start).Concat(curve.Returns(start.Reversed));
    }

    public override SpecialPoint? Classify(Solution solution, Solution before, Solution after) => null;

    protected override double[][]? Solve(double[] z, double[] normal)
    {
        double[][] rows = EquilibriumCurve.Residuals(Field, [.. z.AsSpan(..^1), .. parameters]);
        double[] Pushed(double[] row, int n) => [.. row.AsSpan(0, Field.Size), -push[n], row[^1] - z[^1] * push[n]];
        return SolveDense(rows.Select(Pushed), normal);
    }

    protected override Solution Inspect(Solution solution) => solution;

    private IEnumerable<double[]> Returns(Solution start)
    {
        Solution here = start;
        double step = 0.02;
        for (int n = 0; n < MostSteps && Dense.Distance(here.Z[..^1], start.Z[..^1]) < 4; n++)
        {
            Solution? next = Correct(Dense.Plus(here.Z, step, here.Tangent), here.Tangent, 1e-4);
            if (next is null || Dot(here.Tangent, next.Tangent) < 0.8)
            {
                step /= 3;
                continue;
            }

            if (!ReferenceEquals(here, start) && here.Z[^1] * next.Z[^1] <= 0)
            {
                double share = here.Z[^1] / (here.Z[^1] - next.Z[^1]);
                yield return [.. Dense.Plus(here.Z, share, Dense.Plus(next.Z, -1, here.Z)).AsSpan(..^1), .. parameters];
            }

            here = next;
            step = Math.Min(1.7 * step, LongestLength);
        }
    }
}
