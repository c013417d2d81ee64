using System.Runtime.CompilerServices;
using Workflow.Dynamics.Linear;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>Cycles on one mesh, against one parameter.</summary>
/// <param name="endings">Tells where a branch of them ends.</param>
internal sealed class CycleCurve(Field field, Mesh mesh, CycleEndings endings) : Curve(field)
{
    private CycleEquations? last;
    private double[]? weights;

    public Mesh Mesh => mesh;

    public override string Kind => "cycle";

    /// <summary>
    /// The mean square over time, without the phase. A period counts by its logarithm, so that it can grow without
    /// bound.
    /// </summary>
    protected override double[] Weights =>
        weights ??= [
            .. mesh.Cells.SelectMany(cell =>
                Enumerable
                    .Range(0, mesh.Stride)
                    .Select(n =>
                        n >= Field.Unknowns ? 0
                        : Field.IsMap ? 1.0 / mesh.Cells.Length
                        : cell.Width / mesh.Legs.Length
                    )
            ),
            .. Enumerable.Repeat(0.02, Field.IsMap ? 0 : mesh.Legs.Length),
            .. Field.Varied.Select(_ => 1.0),
        ];

    /// <summary>A cycle without extent at a Hopf point, heading into the oscillation of its eigenvector.</summary>
    public static Solution AtHopf(Solution hopf, CycleEndings endings)
    {
        Field field = hopf.Curve.Field;
        double[] q = Hopf.Eigenvector(field.At(hopf.Z), Math.Tau / hopf.Period);
        Mesh mesh = Mesh.Of(field.Size, [new Leg(null, null)], [Mesh.Even(field.Size > 30 ? 10 : 20)], turns: 0);
        double[] Wave(int leg, double share) =>
            Dense.Plus(
                Dense.Scaled(q[..field.Size], Function.Cos.Of(Math.Tau * share)),
                -Function.Sin.Of(Math.Tau * share),
                q.AsSpan(field.Size)
            );

        return new CycleCurve(field, mesh, endings).Born(
            hopf,
            mesh.Sample((_, _) => hopf.Mean, [Function.Log.Of(hopf.Period), hopf.Z[^1]]),
            mesh.Sample(Wave, [0, 0])
        );
    }

    /// <summary>Twice round an orbit that has the multiplier -1, heading along its eigenfunction.</summary>
    public static Solution AtDoubling(Solution solution, CycleEndings endings)
    {
        Field field = solution.Curve.Field;
        Mesh once = (solution.Curve as CycleCurve)?.Mesh ?? new Mesh(field.Size, [new Leg(null, null)], [default], 0);
        double[] z =
            solution.Curve is CycleCurve ? solution.Z : once.Sample((_, _) => solution.Mean, solution.Parameters);
        bool isOneLeg = once.Legs[0].End is null;
        Cell Copy(Cell cell, int round) =>
            isOneLeg
                ? new Cell(0, (round + cell.Start) / 2, cell.Width / 2)
                : cell with
                {
                    Leg = cell.Leg + round * once.Legs.Length,
                };

        var twice = new Mesh(
            once.Size,
            isOneLeg ? once.Legs : [.. once.Legs, .. once.Legs],
            [.. once.Cells.Select(cell => Copy(cell, 0)), .. once.Cells.Select(cell => Copy(cell, 1))],
            2 * once.Turns
        );
        double[] durations = z[once.Globals..^1];
        double[] doubled =
        [
            .. z[..once.Globals],
            .. z[..once.Globals].Select((value, n) => n % once.Size == field.Unknowns ? value + once.Turns : value),
            .. isOneLeg ? durations.Select(log => log + Function.Log.Of(2)) : durations.Concat(durations),
            z[^1],
        ];

        // With the parameter held the equations are singular here, so any push is answered along that eigenfunction.
        double[] push =
        [
            .. doubled.Select(
                (_, n) =>
                    n < once.Globals && n % once.Size < field.Unknowns ? 1e-9 * Function.Cos.Of(1.0 + n % once.Size) : 0
            ),
        ];
        double[] held = [.. new double[doubled.Length - 1], 1];
        double[] answer = new CycleEquations(field, twice, Dense.Plus(doubled, 1, push))
            .Solve([.. push.Select(value => 1e9 * value)])
            ?[1]
            ?? held;
        return new CycleCurve(field, twice, endings).Born(
            solution with
            {
                Period = double.IsNaN(solution.Period) ? 2 : 2 * solution.Period,
            },
            doubled,
            Antisymmetric(answer, twice, field)
        );
    }

    public override Solution Adapt(Solution solution) => Adapt(solution, 1) ?? solution;

    /// <summary>Null if it does not converge on the new mesh.</summary>
    public Solution? Adapt(Solution solution, double fineness) =>
        Field.IsMap
            ? solution
            : OnMesh(solution, mesh.Adapted(solution.Z, new CycleEquations(Field, mesh, solution.Z).Rates, fineness));

    public Solution? OnMesh(Solution solution, Mesh other) =>
        new CycleCurve(Field, other, endings).Correct(
            other.Transfer(mesh, solution.Z),
            other.Transfer(mesh, solution.Tangent)
        );

    public override SpecialPoint? Classify(Solution solution, Solution before, Solution after)
    {
        // A multiplier that leaps has only been lost in the rounding of a huge one.
        if (solution.Margin > 0.05)
        {
            return null;
        }

        bool turns = before.Tangent[^1] * after.Tangent[^1] < 0 || Math.Abs(solution.Tangent[^1]) < 1e-4;
        return new SpecialPoint(
            solution.Critical switch
            {
                { Imaginary: < -1e-5 or > 1e-5 } => "torus",
                { Real: < 0 } => "period-doubling",
                _ => turns ? "cycle-fold" : "branch",
            },
            solution
        );
    }

    public override double LongestStep(Solution solution, Solution? before) =>
        CycleEndings.LongestStep(solution, before);

    public override bool Ends(Branch branch) => endings.Ends(branch);

    /// <summary>
    /// The direction in which another branch leaves a branch point: the tangent for any other normal, less the own.
    /// </summary>
    public Solution Across(Solution solution, Solution before)
    {
        double[] own =
            before.Curve == this ? before.Tangent : mesh.Transfer(((CycleCurve)before.Curve).Mesh, before.Tangent);
        double[] push =
        [
            .. own.Select(
                (_, n) => n < mesh.Globals && n % mesh.Size < Field.Unknowns ? Function.Cos.Of(1.0 + n % mesh.Size) : 0
            ),
        ];
        double[] other = Solve(Dense.Plus(solution.Z, 1e-7, push), Dense.Plus(push, -Dot(push, own), own))?[1] ?? push;
        return Born(solution, solution.Z, Dense.Plus(other, -Dot(other, own) / Dot(own, own), own));
    }

    protected override double[][]? Solve(double[] z, double[] normal)
    {
        last = new CycleEquations(Field, mesh, z);
        return last.Solve(normal);
    }

    /// <summary>Of each unknown, over the time.</summary>
    public double[] MeanOf(double[] z)
    {
        double[] durations = DurationsOf(z);
        double period = PeriodOf(durations);
        var mean = new double[mesh.Size];
        for (int cell = 0; cell < mesh.Cells.Length; cell++)
        {
            double length = Field.IsMap ? 1 : mesh.Cells[cell].Width * durations[mesh.Cells[cell].Leg];
            Dense.Add(mean, length / period, mesh.Combine(z, cell, Collocation.Weights));
        }

        return mean;
    }

    protected override Solution Inspect(Solution solution)
    {
        double[] Extremes(int sign) =>
            [.. Enumerable.Range(0, Field.Unknowns).Select(n => Peak(solution.Z, n, sign).Value)];
        Solution inspected = solution.With(last!.Multipliers(), areMultipliers: true) with
        {
            Mean = MeanOf(solution.Z)[..Field.Unknowns],
            Min = Extremes(-1),
            Max = Extremes(1),
            Period = PeriodOf(DurationsOf(solution.Z)),
        };
        last = null;
        return inspected;
    }

    /// <summary>Where one unknown is highest, or with the sign -1 lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (int Cell, double Part, double Value) Peak(double[] z, int unknown, int sign)
    {
        int best = unknown;
        for (int n = unknown; n < mesh.Globals; n += mesh.Size)
        {
            best = sign * z[n] > sign * z[best] ? n : best;
        }

        (int Cell, double Part, double Value) peak = (
            best / mesh.Stride,
            Collocation.Nodes[best % mesh.Stride / mesh.Size],
            z[best]
        );
        foreach (int cell in (int[])[peak.Cell, (peak.Cell + mesh.Cells.Length - 1) % mesh.Cells.Length])
        {
            double[] values =
            [
                .. Collocation.Nodes.Select((_, stage) => z[cell * mesh.Stride + stage * mesh.Size + unknown]),
            ];
            double[] slopes = Dense.Times(Collocation.Slopes, values);

            (double low, double high) = (0, 1);
            for (int n = 0; n < 30; n++)
            {
                double middle = (low + high) / 2;
                (low, high) = sign * Dense.Dot(slopes, Collocation.Basis(middle)) > 0 ? (middle, high) : (low, middle);
            }

            double value = Dense.Dot(values, Collocation.Basis(low));
            peak = sign * value > sign * peak.Value ? (cell, low, value) : peak;
        }

        return peak;
    }

    /// <summary>The part of a vector on a doubled mesh that changes its sign from one round to the next.</summary>
    private static double[] Antisymmetric(double[] vector, Mesh twice, Field field)
    {
        int half = twice.Globals / 2;
        int legs = twice.Legs.Length / 2;
        int Partner(int n) =>
            n < twice.Globals ? (n + half) % twice.Globals
            : n < twice.Globals + 2 * legs ? twice.Globals + (n - twice.Globals + legs) % (2 * legs)
            : n;

        return
        [
            .. vector.Select(
                (value, n) =>
                    field.IsForced && legs == 0 && n % twice.Size == field.Unknowns && n < twice.Globals
                        ? 0
                        : value - vector[Partner(n)]
            ),
        ];
    }

    private double[] DurationsOf(double[] z) =>
        Array.ConvertAll(z[mesh.Globals..^Field.Varied.Length], log => Function.Exp.Of(log));

    private double PeriodOf(double[] durations) => Field.IsMap ? mesh.Cells.Length : durations.Sum();

    private Solution Born(Solution parent, double[] z, double[] direction) =>
        new(this, z, Dense.Scaled(direction, 1 / Math.Sqrt(Dot(direction, direction))))
        {
            Index = parent.Index,
            Spectrum = parent.Curve is CycleCurve ? parent.Spectrum : [],
            Mean = parent.Mean,
            Min = parent.Min,
            Max = parent.Max,
            Period = parent.Period,
        };
}
