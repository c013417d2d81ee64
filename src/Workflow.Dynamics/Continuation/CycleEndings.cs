using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Tells where a branch of cycles ends: in the point at which it is born, with a period that grows without bound, or
/// where it meets an event that it does not have.
/// </summary>
/// <param name="smooth">The field without modes, whose equilibria those of the diagram are.</param>
/// <param name="known">The special points so far.</param>
internal sealed class CycleEndings(Field smooth, Func<IEnumerable<SpecialPoint>> known)
{
    /// <summary>
    /// A cycle that is this near to being a point, or to going twice round a shorter one, has arrived there.
    /// </summary>
    private const double Arrived = 1.5e-3;

    private readonly Dictionary<(Field, string), Func<double[], bool>> conditions = [];

    /// <summary>The special points in which a branch has ended, and from which none need start.</summary>
    public HashSet<SpecialPoint> Reached { get; } = new(ReferenceEqualityComparer.Instance);

    /// <summary>It must not step through the point in which it ends.</summary>
    public static double LongestStep(Solution solution, Solution? before) =>
        before is not null && Separation(solution) < Separation(before)
            ? Separation(solution) / 5
            : double.PositiveInfinity;

    /// <summary>The lesser of its amplitude and its distance from itself half a period later.</summary>
    public static double Separation(Solution solution)
    {
        Mesh mesh = ((CycleCurve)solution.Curve).Mesh;
        Field field = solution.Curve.Field;
        bool isOneLeg = mesh.Legs[0].End is null;
        bool canHalve =
            (
                field.IsMap ? mesh.Cells.Length
                : isOneLeg ? mesh.Turns
                : mesh.Legs.Length
            ) % 2
                == 0
            && mesh.Turns % 2 == 0;
        double[] Later(int n, Cell cell) =>
            field.IsMap ? mesh.Value(solution.Z, (n + mesh.Cells.Length / 2) % mesh.Cells.Length).ToArray()
            : isOneLeg ? mesh.At(solution.Z, 0, (cell.Start + 0.5) % 1)
            : mesh.At(solution.Z, (cell.Leg + mesh.Legs.Length / 2) % mesh.Legs.Length, cell.Start);

        double apart = canHalve
            ? mesh
                .Cells.Select(
                    (cell, n) => Dense.Distance(mesh.Value(solution.Z, n)[..field.Unknowns].ToArray(), Later(n, cell))
                )
                .Max()
            : double.PositiveInfinity;
        return field.IsForced || !isOneLeg ? apart : Math.Min(apart, solution.Amplitude);
    }

    public bool Ends(Branch branch)
    {
        Solution solution = branch.Solutions[^1];
        if (Separation(solution) < Math.Min(Arrived, Separation(branch.Solutions[^2])))
        {
            Arrive(branch, solution);
            return true;
        }

        if (((CycleCurve)solution.Curve).Mesh is { IsTooCoarse: true } mesh)
        {
            branch.Endings.Add(
                new Ending(solution, $"its cycle has too much detail for {mesh.Cells.Length} cells", IsFailure: true)
            );
            return true;
        }

        if (Unexpected(solution) is { } met)
        {
            branch.Solutions.RemoveAt(branch.Solutions.Count - 1);
            branch.Endings.Add(
                new Ending(branch.Solutions[^1], $"its orbit {met}, and so changes its form", IsFailure: false)
            );
            return true;
        }

        return !solution.Curve.Field.IsMap && !solution.Curve.Field.IsForced && EndsInfinite(branch, solution);
    }

    private void Arrive(Branch branch, Solution solution)
    {
        double Gap(SpecialPoint point) =>
            Math.Max(Math.Abs(point.Solution.Z[^1] - solution.Z[^1]), Dense.Distance(point.Solution.Max, solution.Max));

        SpecialPoint? birth = known().Where(point => point.Type is "hopf" or "period-doubling").MinBy(Gap);
        if (birth is not null && Gap(birth) < 0.01)
        {
            Reached.Add(birth);
            branch.Solutions.Add(
                solution with
                {
                    Z = [.. solution.Z[..^1], birth.Solution.Z[^1]],
                    Mean = birth.Solution.Mean,
                    Min = birth.Solution.Min,
                    Max = birth.Solution.Max,
                }
            );
        }
        else
        {
            branch.Endings.Add(
                new Ending(solution, "it merges with an orbit that is not in the diagram", IsFailure: false)
            );
        }
    }

    /// <summary>
    /// Towards a saddle the parameter converges exponentially with the period, and towards a fold as its inverse
    /// square.
    /// </summary>
    private bool EndsInfinite(Branch branch, Solution solution)
    {
        double growth = solution.Period / branch.Solutions.Min(other => other.Period);
        Solution before = branch.Solutions[^2];
        if (growth < 1.5 || solution.Period <= before.Period)
        {
            return false;
        }

        Mesh mesh = ((CycleCurve)solution.Curve).Mesh;
        double[][] flows = new CycleEquations(solution.Curve.Field, mesh, solution.Z).Flows;
        double[] slowest = mesh.Value(
                solution.Z,
                Enumerable.Range(0, flows.Length).MinBy(cell => Dense.Largest(flows[cell]))
            )
            .ToArray();
        double drift = Math.Abs(solution.Z[^1] - before.Z[^1]) / Function.Log.Of(solution.Period / before.Period);
        SpecialPoint? fold = known()
            .FirstOrDefault(point =>
                point.Type == "fold"
                && Math.Abs(point.Solution.Z[^1] - solution.Z[^1]) < Math.Min(drift, 2e-5)
                && Dense.Distance(point.Solution.Mean, slowest) < 0.02
            );
        if (fold is not null)
        {
            branch.Points.Add(new SpecialPoint("snic", fold.Solution with { Period = double.PositiveInfinity }));
            return true;
        }

        double[]? saddle = drift < 1e-8 ? EquilibriumSearch.Converge(smooth, [.. slowest, solution.Z[^1]]) : null;
        if (saddle is not null && Dense.Distance(slowest, saddle) < 1e-3 * solution.Amplitude)
        {
            branch.Points.Add(
                new SpecialPoint("homoclinic", solution with { Mean = saddle[..^1], Period = double.PositiveInfinity })
            );
            return true;
        }

        if (growth > 1e5)
        {
            branch.Endings.Add(
                new Ending(
                    solution,
                    "its period has grown 100,000 times, with no equilibrium in sight",
                    IsFailure: true
                )
            );
        }

        return growth > 1e5;
    }

    /// <summary>What a cycle does that its legs do not allow for; null if nothing.</summary>
    private string? Unexpected(Solution solution)
    {
        Field field = solution.Curve.Field;
        Mesh mesh = ((CycleCurve)solution.Curve).Mesh;
        if (mesh.Legs.Length > 1 && solution.Z[mesh.Globals..^1].Min() < Function.Log.Of(1e-5 * solution.Period))
        {
            return "has two events at once";
        }

        foreach ((int leg, Leg own) in mesh.Legs.Index())
        {
            if (own.Modes is not null)
            {
                field.SetModes(own.Modes);
            }

            foreach (
                Event e in field.System.Events.Where(e => e is { Actions.Count: > 0, IsHidden: false, Schedule: null })
            )
            {
                conditions.TryAdd((field, e.Name), field.Anywhere(e.Condition));
                IEnumerable<double[]> places = Enumerable
                    .Range(0, mesh.Cells.Length)
                    .Where(cell => mesh.Cells[cell] is { Width: > 0 } inner && inner.Leg == leg)
                    .SelectMany(cell =>
                        Enumerable
                            .Range(1, Collocation.Stages)
                            .Select(stage => (double[])[.. mesh.Value(solution.Z, cell, stage), solution.Z[^1]])
                    );
                bool[] holds = [!e.IsReset, .. places.Select(conditions[(field, e.Name)])];
                if (holds.Zip(holds.Skip(1)).Any(pair => pair.Second && !pair.First))
                {
                    return $"grazes the threshold of {e.Name}";
                }
            }
        }

        return null;
    }
}
