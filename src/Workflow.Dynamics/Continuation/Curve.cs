using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>Equations with one unknown more than their number, whose solutions form curves.</summary>
internal abstract class Curve(Field field)
{
    private const int MostIterations = 10;

    public Field Field { get; } = field;

    /// <summary>"equilibrium", "cycle", "fold" or "hopf".</summary>
    public abstract string Kind { get; }

    /// <summary>The weight of each unknown in a length.</summary>
    protected abstract double[] Weights { get; }

    public double Dot(double[] a, double[] b) => Dense.Dot(Weighted(a), b);

    /// <summary>
    /// Newton's method, within the plane through a guess that is normal to a direction. Null if it does not converge.
    /// </summary>
    /// <param name="tolerance">For the last correction. The error is about its square.</param>
    public Solution? Correct(double[] guess, double[] direction, double tolerance = 1e-7)
    {
        double[] z = guess;
        double[] normal = Weighted(direction);
        double last = double.PositiveInfinity;
        for (int n = 0; n < MostIterations && Solve(z, normal) is [var correction, var tangent]; n++)
        {
            double size = Dense.Largest(correction) / Math.Max(1, Dense.Largest(z));
            z = Dense.Plus(z, 1, correction);

            // Near a singular point, rounding keeps the corrections from shrinking.
            if (size <= tolerance || (size < 1e-6 && size > last / 2))
            {
                return Inspect(new Solution(this, z, Dense.Scaled(tangent, 1 / Math.Sqrt(Dot(tangent, tangent)))));
            }

            if (!(size < 2 * last) || size > 10)
            {
                break;
            }

            last = size;
        }

        return null;
    }

    /// <summary>With one parameter held, counted from the end.</summary>
    public Solution? CorrectAt(double[] guess, Index parameter)
    {
        var direction = new double[guess.Length];
        direction[parameter] = 1;
        return Correct(guess, direction, 1e-9);
    }

    /// <summary>The special point at a solution where the index changes; null if it is none.</summary>
    public abstract SpecialPoint? Classify(Solution solution, Solution before, Solution after);

    /// <summary>The same solution, perhaps on a better mesh.</summary>
    public virtual Solution Adapt(Solution solution) => solution;

    public virtual double LongestStep(Solution solution, Solution? before) => double.PositiveInfinity;

    /// <summary>True if the branch ends with its last solution, for a reason that it has been told.</summary>
    public virtual bool Ends(Branch branch) => false;

    /// <summary>
    /// Two solutions of the linearised equations: Newton's correction, normal to a vector; and the tangent, whose
    /// product with that vector is 1. Null if they are singular.
    /// </summary>
    protected abstract double[][]? Solve(double[] z, double[] normal);

    /// <summary>Fills in what a solution tells, just after the last <see cref="Solve"/>.</summary>
    protected abstract Solution Inspect(Solution solution);

    /// <summary><see cref="Solve"/>, from rows of derivatives that end with their residuals.</summary>
    protected static double[][]? SolveDense(IEnumerable<double[]> linearised, double[] normal)
    {
        double[][] rows =
        [
            .. linearised.Select(row => (double[])[.. row.AsSpan(..^1), -row[^1], 0]),
            [.. normal, 0, 1],
        ];
        return Dense.SolveInPlace(rows)
            ? [Array.ConvertAll(rows, row => row[^2]), Array.ConvertAll(rows, row => row[^1])]
            : null;
    }

    private double[] Weighted(double[] vector)
    {
        double[] weighted = [.. Weights];
        for (int n = 0; n < weighted.Length; n++)
        {
            weighted[n] *= vector[n];
        }

        return weighted;
    }
}
