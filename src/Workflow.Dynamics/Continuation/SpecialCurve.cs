using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Folds or Hopf points against two parameters. The unknowns are the state, a vector v, for a Hopf point kappa =
/// omega^2, and the parameters. At a fold J v = 0. At a Hopf point (J^2 + kappa) v = 0, which stays regular where kappa
/// passes 0 (Kuznetsov, "Elements of Applied Bifurcation Theory", 10.2).
/// </summary>
internal sealed class SpecialCurve : Curve
{
    private readonly bool isHopf;

    /// <summary>The unit of kappa.</summary>
    private readonly double frequency;

    /// <summary>The vector has the product 1 with the first, and at a Hopf point 0 with the second.</summary>
    private readonly double[][] anchors;

    /// <summary>The left null vector at the last solution, whose sign the next one keeps.</summary>
    private readonly double[] left;

    private SpecialCurve(Field field, double frequency, double[][] anchors, double[] left)
        : base(field)
    {
        isHopf = anchors.Length == 2;
        this.frequency = frequency;
        this.anchors = anchors;
        this.left = left;
        Weights = [.. Enumerable.Repeat(1.0, field.Size), .. new double[field.Size + anchors.Length - 1], 1, 1];
    }

    public override string Kind => isHopf ? "hopf" : "fold";

    protected override double[] Weights { get; }

    /// <param name="place">Of a fold or a Hopf point, with both parameters.</param>
    /// <param name="omega">0 for a fold.</param>
    public static Solution? Start(Field field, double[] place, double omega, Index held)
    {
        double[][] rows = EquilibriumCurve.Residuals(field, place);
        double[] v = Dense.NullVector(omega > 0 ? Squared(rows, omega * omega) : rows);
        SpecialCurve curve = Around(field, rows, v, omega, Dense.NullVector(Dense.Transposed(rows)));
        return curve.CorrectAt(
            [.. place[..field.Size], .. v, .. omega > 0 ? [1.0] : Array.Empty<double>(), .. place[^2..]],
            held
        );
    }

    public override Solution Adapt(Solution solution)
    {
        double[][] rows = EquilibriumCurve.Residuals(Field, PlaceOf(solution.Z));
        double[] v = Dense.Unit(solution.Z[Field.Size..(2 * Field.Size)]);
        double[] z = [.. solution.Z];
        v.CopyTo(z, Field.Size);
        return Around(Field, rows, v, frequency, LeftOf(rows)).Correct(z, solution.Tangent) ?? solution;
    }

    /// <summary>Where the left null vector changes its sign, both tests leap, and neither is 0.</summary>
    public override SpecialPoint? Classify(Solution solution, Solution before, Solution after)
    {
        string type = Math.Abs(Tests(solution.Z)[0]) == solution.Margin ? "bogdanov-takens" : "cusp";
        return solution.Margin < 1e-4 * Math.Max(before.Margin, after.Margin) ? new SpecialPoint(type, solution) : null;
    }

    /// <summary>Beyond kappa = 0 lie neutral saddles.</summary>
    public override bool Ends(Branch branch)
    {
        bool ends = isHopf && branch.Solutions[^1].Index == 1;
        if (ends)
        {
            branch.Solutions.RemoveAt(branch.Solutions.Count - 1);
        }

        return ends;
    }

    protected override double[][]? Solve(double[] z, double[] normal)
    {
        int size = Field.Size;
        double[] place = PlaceOf(z);
        double[] v = z[size..(2 * size)];
        double[][] rows = EquilibriumCurve.Residuals(Field, place);
        double[][] byVector = isHopf ? Squared(rows, Kappa(z)) : Dense.Shifted(rows, 0);
        double[][] byPlace = Hopf.Curvature(Field, place, v);
        if (isHopf)
        {
            byPlace =
            [
                .. Dense
                    .Times(rows, byPlace)
                    .Zip(Hopf.Curvature(Field, place, Dense.Times(rows, v)), (one, other) => Dense.Plus(one, 1, other)),
            ];
        }

        double[] Row(double[] ofPlace, double[] ofVector, double ofKappa, double residual) =>
            [
                .. ofPlace[..size],
                .. ofVector,
                .. isHopf ? [ofKappa] : Array.Empty<double>(),
                .. ofPlace[size..(size + 2)],
                residual,
            ];

        return SolveDense(
            [
                .. rows.Select(row => Row(row, new double[size], 0, row[^1])),
                .. byVector.Select((row, n) => Row(byPlace[n], row, v[n] * frequency * frequency, Dense.Dot(v, row))),
                .. anchors.Select(
                    (anchor, n) => Row(new double[size + 2], anchor, 0, Dense.Dot(anchor, v) - (n == 0 ? 1 : 0))
                ),
            ],
            normal
        );
    }

    protected override Solution Inspect(Solution solution)
    {
        double[] tests = Tests(solution.Z);
        return EquilibriumCurve.Inspected(solution, PlaceOf(solution.Z)) with
        {
            Index = tests.Select((test, n) => test < 0 ? 1 << n : 0).Sum(),
            Margin = tests.Min(Math.Abs),
        };
    }

    private static double[][] Squared(double[][] rows, double kappa) => Dense.Shifted(Dense.Times(rows, rows), -kappa);

    private static SpecialCurve Around(Field field, double[][] rows, double[] v, double frequency, double[] left)
    {
        double[] turned = Dense.Times(rows, v);
        return new SpecialCurve(
            field,
            frequency,
            frequency > 0 ? [v, Dense.Unit(Dense.Plus(turned, -Dense.Dot(turned, v), v))] : [v],
            left
        );
    }

    private double[] PlaceOf(double[] z) => [.. z[..Field.Size], .. z[^2..]];

    private double Kappa(double[] z) => z[^3] * frequency * frequency;

    private double[] LeftOf(double[][] rows)
    {
        double[] w = Dense.NullVector(Dense.Transposed(rows));
        return Dense.Scaled(w, Dense.Dot(w, left) < 0 ? -1 : 1);
    }

    /// <summary>What is 0 at a Bogdanov-Takens point; and for a fold, what is 0 at a cusp.</summary>
    private double[] Tests(double[] z)
    {
        if (isHopf)
        {
            return [z[^3]];
        }

        double[] v = z[Field.Size..(2 * Field.Size)];
        double[] w = LeftOf(EquilibriumCurve.Residuals(Field, PlaceOf(z)));
        return
        [
            Field.IsMap ? double.MaxValue : Dense.Dot(w, v),
            Dense.Dot(w, Dense.Times(Hopf.Curvature(Field, PlaceOf(z), v), v)),
        ];
    }
}
