using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Follows a curve by pseudo-arclength (Keller, "Numerical solution of bifurcation and nonlinear eigenvalue problems").
/// A special point is a change of a solution's index. So a neutral saddle, at which nothing changes, is never taken for
/// one.
/// </summary>
/// <param name="excess">Above 0 where a solution is outside the ranges.</param>
internal sealed class Tracer(Func<Solution, double> excess, CancellationToken cancellation)
{
    // Lengths are in the scaled unknowns, in which a parameter's range is 1.
    public const double FirstStep = 2e-3;
    private const double LongestStep = 0.02;
    private const double ShortestStep = 1e-9;

    /// <summary>A shorter step may turn sharply, as at the corner of a rectifier.</summary>
    private const double CornerStep = 1e-6;

    /// <summary>The cosine of 11 degrees.</summary>
    private const double Straight = 0.98;
    private const int MostSteps = 4000;

    /// <summary>Both ways from a solution.</summary>
    public Branch Through(Solution start)
    {
        Branch back = From(start.Reversed, doublings: 0);
        back.Solutions.Reverse();
        back.Points.Reverse();
        if (!back.IsClosed)
        {
            Branch forth = From(start, doublings: 0);
            back.Solutions.AddRange(forth.Solutions.Skip(1));
            back.Points.AddRange(forth.Points);
            back.Endings.AddRange(forth.Endings);
        }

        return back;
    }

    /// <param name="isBorn">Whether the start is the special point at which the branch is born.</param>
    public Branch From(Solution start, int doublings, bool isBorn = false)
    {
        var branch = new Branch(doublings) { Solutions = { start } };
        double step = FirstStep;
        bool hasLeft = false;
        for (int count = 0; count < MostSteps; count++)
        {
            cancellation.ThrowIfCancellationRequested();
            Solution here =
                count % 3 == 2 ? branch.Solutions[^1].Curve.Adapt(branch.Solutions[^1]) : branch.Solutions[^1];
            bool isAtBirth = isBorn && count == 0;
            step = Math.Min(step, Limit(here, count > 0 ? branch.Solutions[^2] : null));
            if (Advance(here, ref step, isAtBirth) is not { } next)
            {
                branch.Endings.Add(
                    new Ending(here, "Newton's method does not converge, however short the step", IsFailure: true)
                );
                return branch;
            }

            bool leaves = excess(next) > 0;
            next = leaves ? Locate(here, next, excess) : next;
            if (!isAtBirth)
            {
                AddSpecialPoints(branch, here, next);
            }

            branch.Solutions.Add(next);
            branch.IsClosed = hasLeft && Branch.IsOn(here, next, start);
            hasLeft |= Between(next, start) > 3 * Between(here, next) + 1e-3;
            if (leaves || next.Curve.Ends(branch) || branch.IsClosed)
            {
                return branch;
            }

            if (Dense.Largest(next.Max) > 1e4)
            {
                branch.Endings.Add(new Ending(next, Ending.Unbounded, IsFailure: false));

                return branch;
            }
        }

        branch.Endings.Add(new Ending(branch.Solutions[^1], $"it has taken {MostSteps} steps", IsFailure: true));
        return branch;
    }

    private static double Between(Solution a, Solution b) =>
        Math.Sqrt(Dense.Dot(Dense.Plus(a.Signature, -1, b.Signature), Dense.Plus(a.Signature, -1, b.Signature)));

    /// <summary>
    /// A margin that is closing is only just passed, so that two special points do not cancel within one step.
    /// </summary>
    private static double Limit(Solution here, Solution? before)
    {
        double limit = Math.Min(
            LongestStep * Math.Max(1, Dense.Largest(here.Max) / 2),
            here.Curve.LongestStep(here, before)
        );
        bool isClosing =
            before is not null
            && before.Index == here.Index
            && before.Margin > here.Margin
            && here.Curve.Kind != "cycle";
        return isClosing
            ? Math.Min(
                limit,
                Math.Max(1.5 * here.Margin / (before!.Margin - here.Margin) * Between(before, here), 5e-4)
            )
            : limit;
    }

    private static Solution? Advance(Solution here, ref double step, bool isAtBirth)
    {
        for (; step >= ShortestStep; step /= 2)
        {
            double[] guess = Dense.Plus(here.Z, step, here.Tangent);
            if (here.Curve.Correct(guess, here.Tangent) is not { } next)
            {
                continue;
            }

            double[] miss = Dense.Plus(next.Z, -1, guess);
            double turn = here.Curve.Dot(here.Tangent, next.Tangent);
            double drift = Math.Sqrt(here.Curve.Dot(miss, miss)) / step;
            if (
                (turn > Straight && drift < 0.2)
                || ((step < CornerStep || isAtBirth) && drift < 100 && drift * step < 0.02)
            )
            {
                step *= turn > 0.995 && drift < 0.06 ? 1.6 : 1;
                return next;
            }
        }

        return null;
    }

    private static void AddSpecialPoints(Branch branch, Solution here, Solution next)
    {
        // Several may lie within one step. A spectrum that hardly leaves the border has none.
        for (int count = 0; count < 20 && here.Index != next.Index && here.Margin + next.Margin > 1e-9; count++)
        {
            int index = here.Index;
            Solution beyond = next;
            double Signed(Solution solution) =>
                solution.Index == index ? -solution.Margin - double.Epsilon : solution.Margin + double.Epsilon;
            Solution found = Locate(here, next, Signed, passed => beyond = passed);
            if (found.Curve.Classify(found, here, next) is { } point)
            {
                branch.Points.Add(point);
                branch.Solutions.Add(found);
            }

            // Eigenvalues that cross together are passed together.
            double[] onwards = Dense.Plus(beyond.Z, 1e-7, beyond.Tangent);
            here = beyond.Index == next.Index ? next : beyond.Curve.Correct(onwards, beyond.Tangent) ?? next;
        }
    }

    /// <summary>The zero of a function between two nodes, by the Illinois rule. It is above 0 at the second.</summary>
    /// <param name="passed">Is told each solution that lies beyond it.</param>
    private static Solution Locate(
        Solution low,
        Solution high,
        Func<Solution, double> function,
        Action<Solution>? passed = null
    )
    {
        double[] direction = low.Tangent;
        (double atLow, double atHigh) = (function(low), function(high));
        int lastSide = 0;
        for (
            int n = 0;
            n < 60 && Dense.Distance(low.Z, high.Z) > 1e-10 && Math.Min(-function(low), function(high)) > 1e-13;
            n++
        )
        {
            double share = n % 4 == 3 || !(atLow < 0) ? 0.5 : Math.Clamp(atLow / (atLow - atHigh), 1e-4, 1 - 1e-4);
            double[] guess = Dense.Plus(low.Z, share, Dense.Plus(high.Z, -1, low.Z));
            if (low.Curve.Correct(guess, direction, 1e-10) is not { } trial)
            {
                break;
            }

            int side = function(trial) > 0 ? 1 : -1;
            if (side > 0)
            {
                (high, atHigh) = (trial, function(trial));
                atLow /= lastSide > 0 ? 2 : 1;
                passed?.Invoke(trial);
            }
            else
            {
                (low, atLow) = (trial, function(trial));
                atHigh /= lastSide < 0 ? 2 : 1;
            }

            lastSide = side;
        }

        return -function(low) < function(high) ? low : high;
    }
}
