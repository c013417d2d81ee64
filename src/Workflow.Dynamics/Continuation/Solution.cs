using Workflow.Dynamics.Linear;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>A solution on a curve, with the curve's direction there.</summary>
/// <param name="Z">All unknowns. The varied parameters are last.</param>
/// <param name="Tangent">Of the length 1.</param>
internal sealed record Solution(Curve Curve, double[] Z, double[] Tangent)
{
    /// <summary>
    /// It changes where the curve passes a special point.
    /// </summary>
    public int Index { get; init; }

    /// <summary>The number of unstable directions.</summary>
    public int Unstable { get; init; }

    /// <summary>How far it is from such a change.</summary>
    public double Margin { get; init; }

    /// <summary>Eigenvalues, or multipliers without the trivial one; the least stable first.</summary>
    public Eigenvalue[] Spectrum { get; init; } = [];

    /// <summary>The one that is nearest to a change of stability.</summary>
    public Eigenvalue Critical { get; init; }

    /// <summary>Scaled, as are the extremes.</summary>
    public double[] Mean { get; init; } = [];

    public double[] Min { get; init; } = [];

    public double[] Max { get; init; } = [];

    /// <summary>NaN for an equilibrium.</summary>
    public double Period { get; init; } = double.NaN;

    public double[] Parameters => Z[^Curve.Field.Varied.Length..];

    public double Amplitude => Dense.Distance(Max, Min);

    /// <summary>What tells it from other solutions, whatever its mesh and its phase.</summary>
    public double[] Signature =>
        [.. Parameters, .. Min, .. Max, double.IsNaN(Period) ? 0 : 0.1 * Function.Log.Of(Period)];

    public Solution Reversed => this with { Tangent = Dense.Scaled(Tangent, -1) };

    /// <param name="areMultipliers">Whether the unit circle is the border of stability, or the imaginary axis.</param>
    public Solution With(IEnumerable<Eigenvalue> spectrum, bool areMultipliers)
    {
        double Growth(Eigenvalue value) =>
            areMultipliers ? Function.Log.Of(Math.Max(value.Modulus, 1e-300)) : value.Real;

        Eigenvalue[] sorted = [.. spectrum.OrderByDescending(Growth).ThenByDescending(value => value.Imaginary)];
        Eigenvalue critical = sorted.DefaultIfEmpty().MinBy(value => Math.Abs(Growth(value)));
        int unstable = sorted.Count(value => !(Growth(value) <= 0));

        // A multiplier may go from below -1 to above 1 within one step, which leaves the number as it was.
        int flipping = areMultipliers ? sorted.Count(value => value is { Imaginary: 0, Real: < -1 }) % 2 : 0;
        return this with
        {
            Spectrum = sorted,
            Unstable = unstable,
            Index = 2 * unstable + flipping,
            Critical = critical,
            Margin = Math.Abs(Growth(critical)),
        };
    }
}

/// <summary>A special point of a diagram. Its type is one of the words of the manual.</summary>
internal sealed record SpecialPoint(string Type, Solution Solution)
{
    /// <summary>Of a Hopf point: whether the cycle that is born there is unstable.</summary>
    public bool? IsSubcritical { get; init; }
}

/// <summary>Why a branch goes no further, if that is not the end of its range.</summary>
/// <param name="IsFailure">Whether it should have gone on.</param>
internal sealed record Ending(Solution Solution, string Reason, bool IsFailure)
{
    public const string Unbounded = "it grows without bound";
}

/// <summary>A curve as far as it was followed.</summary>
/// <param name="Doublings">How many lie between it and a branch that was found by itself.</param>
internal sealed record Branch(int Doublings)
{
    public List<Solution> Solutions { get; } = [];

    public List<SpecialPoint> Points { get; } = [];

    public List<Ending> Endings { get; } = [];

    public bool IsClosed { get; set; }

    /// <summary>Where it grows without bound, its last stretch would dwarf the rest of a figure.</summary>
    public void DropFarEnds()
    {
        static double Size(Solution solution) => 1 + Dense.Largest(solution.Max);
        double far = 2 * Points.Select(point => Size(point.Solution)).Append(Solutions.Min(Size)).Max();
        bool IsUnboundedAt(Solution end) =>
            Endings.Exists(ending => ending.Reason == Ending.Unbounded && ending.Solution == end);
        if (IsUnboundedAt(Solutions[^1]))
        {
            int kept = Solutions.FindLastIndex(solution => Size(solution) <= far) + 1;
            Solutions.RemoveRange(kept, Solutions.Count - kept);
        }

        if (IsUnboundedAt(Solutions[0]))
        {
            Solutions.RemoveRange(0, Solutions.FindIndex(solution => Size(solution) <= far));
        }
    }

    public bool Passes(Solution solution) =>
        Solutions[0].Curve.Kind == solution.Curve.Kind
        && Solutions.Zip(Solutions.Skip(1)).Any(step => IsOn(step.First, step.Second, solution));

    /// <summary>A step turns so little that its chord stays within a tenth of its length of the curve.</summary>
    public static bool IsOn(Solution from, Solution to, Solution solution)
    {
        double[] chord = Dense.Plus(to.Signature, -1, from.Signature);
        double[] offset = Dense.Plus(solution.Signature, -1, from.Signature);
        double share = Math.Clamp(Dense.Dot(offset, chord) / (Dense.Dot(chord, chord) + 1e-300), 0, 1);
        return Dense.Largest(Dense.Plus(offset, -share, chord)) <= 0.1 * Dense.Largest(chord) + 1e-5;
    }
}
