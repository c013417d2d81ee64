using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// What is born at a Hopf point. A complex vector has its real parts first, and then its imaginary ones.
/// </summary>
internal static class Hopf
{
    /// <summary>q, with J q = i omega q.</summary>
    public static double[] Eigenvector(double[][] jacobian, double omega) =>
        Dense.NullVector(Dense.LessImaginary(jacobian, omega));

    /// <summary>The change of the exact Jacobian along a direction of the state, by central differences.</summary>
    public static double[][] Curvature(Field field, double[] place, ReadOnlySpan<double> direction)
    {
        double step = 1e-5 / (Dense.Largest(direction) + 1e-300);
        double[] padded = [.. direction, .. new double[place.Length - direction.Length]];
        double[][][] sides = field.At([Dense.Plus(place, step, padded), Dense.Plus(place, -step, padded)]);
        return [.. sides[0].Zip(sides[1], (ahead, behind) => Dense.Scaled(Dense.Plus(ahead, -1, behind), 0.5 / step))];
    }

    /// <summary>
    /// Up to a positive factor: Re p . (C(q,q,q*) - 2 B(q, J^-1 B(q,q*)) + B(q*, (2 i omega - J)^-1 B(q,q))), with p .
    /// q = 1 (Kuznetsov, "Elements of Applied Bifurcation Theory", 5.4). It is above 0 if the cycle is unstable.
    /// </summary>
    public static double FirstCoefficient(Field field, Solution solution)
    {
        int size = field.Size;
        double omega = Math.Abs(solution.Critical.Imaginary);
        double[][] jacobian = field.At(solution.Z);
        double[] q = Eigenvector(jacobian, omega);
        (double[] a, double[] b) = (q[..size], q[size..]);
        double[][] alongA = Curvature(field, solution.Z, a);
        double[][] alongB = Curvature(field, solution.Z, b);

        // B(a + sign i b, u)
        double[] B(int sign, double[] u) =>
            [
                .. Dense.Plus(Dense.Times(alongA, u[..size]), -sign, Dense.Times(alongB, u[size..])),
                .. Dense.Plus(Dense.Times(alongA, u[size..]), sign, Dense.Times(alongB, u[..size])),
            ];

        // C(q,q,q*) = (C(a,a,.) + C(b,b,.)) q
        const double Step = 1e-3;
        double[] Shifted(double[] direction, double by) =>
            Dense.Plus(solution.Z, by, [.. direction, .. new double[field.Varied.Length]]);
        double[][][] around = field.At([Shifted(a, Step), Shifted(a, -Step), Shifted(b, Step), Shifted(b, -Step)]);
        double[][] laplacian =
        [
            .. jacobian.Select(
                (row, n) =>
                    around.Aggregate(Dense.Scaled(row, -4 / (Step * Step)), (sum, side) =>
                        Dense.Plus(sum, 1 / (Step * Step), side[n])
                    )
            ),
        ];
        double[] total = [.. Dense.Times(laplacian, a), .. Dense.Times(laplacian, b)];

        double[] steady = Dense.Solve(jacobian, B(-1, q)[..size]) ?? new double[size];
        double[] doubled = Dense.Solve(Dense.LessImaginary(jacobian, 2 * omega), B(1, q)) ?? new double[2 * size];
        Dense.Add(total, -2, B(1, [.. steady, .. new double[size]]));
        Dense.Add(total, -1, B(-1, doubled));

        double[] p = Eigenvector(Dense.Transposed(jacobian), -omega);
        double[] turned = [.. Dense.Scaled(p[size..], -1), .. p[..size]];
        return Dense.Dot(p, total) * Dense.Dot(p, q) + Dense.Dot(turned, total) * Dense.Dot(turned, q);
    }
}
