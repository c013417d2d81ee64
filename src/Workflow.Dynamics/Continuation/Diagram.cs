using Workflow.Dynamics.Linear;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Finds the branches against one parameter, each once. Equilibria are searched for at several values, cycles start at
/// Hopf points, at doublings and from simulated orbits, and every branch point is left the other way too.
/// </summary>
internal sealed class Diagram
{
    private const int MostBranches = 60;
    private const int StableDoublings = 2;
    private const int DoublingsOfOneBranch = 2;

    private readonly Landscape landscape;
    private readonly Tracer tracer;
    private readonly CycleEndings endings;
    private readonly HashSet<SpecialPoint> left = new(ReferenceEqualityComparer.Instance);

    public Diagram(Landscape landscape)
    {
        this.landscape = landscape;
        tracer = new Tracer(landscape.Excess, landscape.Cancellation);
        endings = new CycleEndings(landscape.Field, () => Branches.SelectMany(branch => branch.Points));
    }

    public List<Branch> Branches { get; } = [];

    /// <summary>Whether it stopped starting branches because there were too many.</summary>
    public bool IsFull => Branches.Count >= MostBranches;

    /// <summary>Shares of the range where an orbit repeats its events, but no branch has a cycle with any.</summary>
    public double[] Unfollowed { get; private set; } = [];

    /// <summary>Values within a range that are no round numbers, at which special points tend to lie.</summary>
    public static IEnumerable<double> Shares(int count) =>
        [0.0013, .. Enumerable.Range(0, count).Select(n => (n + 0.382) / count), 0.9987];

    public void AddEquilibria()
    {
        var curve = new EquilibriumCurve(landscape.Field);
        foreach (double share in Shares(landscape.Field.Size > 50 ? 2 : 12))
        {
            foreach (
                double[] place in landscape
                    .FindEquilibria([share], starts: 40)
                    .Places.Where(place => !curve.IsBeyondThreshold(place))
            )
            {
                if (
                    curve.CorrectAt(place, ^1) is { } solution
                    && landscape.Excess(solution) < 0
                    && !IsKnown(solution)
                    && !IsFull
                )
                {
                    Branches.Add(tracer.Through(solution));
                    Switch(withCycles: false);
                }
            }
        }
    }

    /// <param name="doublings">How often any cycle may double. If null, only stable ones do.</param>
    public void AddCycles(int? doublings)
    {
        Switch(withCycles: true, doublings);
        var search = new CycleSearch(landscape, endings);
        Solution[] seeds = [.. landscape.Trajectories.Select(orbit => search.From(orbit, IsKnown)).OfType<Solution>()];

        // The shortest first, so that a doubled cycle is reached from its parent.
        foreach (Solution seed in seeds.OrderBy(seed => Repeats((CycleCurve)seed.Curve)))
        {
            if (landscape.Excess(seed) < 0 && !IsKnown(seed) && !IsFull)
            {
                Branches.Add(tracer.Through(seed));
                Switch(withCycles: true, doublings);
            }
        }

        IEnumerable<double> unsolved = search.Unsolved.Select(orbit => orbit.Parameters[0]);
        Unfollowed =
        [
            .. unsolved.Where(share => !Branches.Exists(branch => FiresAt(branch, share))).Distinct().Order(),
        ];
    }

    private static bool FiresAt(Branch branch, double share) =>
        branch.Solutions[0].Curve is CycleCurve { Mesh.Legs: [{ End: not null }, ..] }
        && branch.Solutions.Exists(solution => solution.Parameters[0] <= share)
        && branch.Solutions.Exists(solution => solution.Parameters[0] >= share);

    private static int Repeats(CycleCurve curve) =>
        curve.Field.IsMap ? curve.Mesh.Cells.Length : curve.Mesh.Legs.Length + curve.Mesh.Turns;

    private bool IsKnown(Solution solution) => Branches.Exists(branch => branch.Passes(solution));

    /// <summary>Follows what is born at the special points so far, and at those that this brings.</summary>
    private void Switch(bool withCycles, int? doublings = null)
    {
        for (int n = 0; n < Branches.Count && !IsFull; n++)
        {
            Branch parent = Branches[n];
            foreach (
                SpecialPoint point in parent.Points.Where(point =>
                    !left.Contains(point) && !endings.Reached.Contains(point)
                )
            )
            {
                if (point.Type == "branch")
                {
                    Cross(parent, point);
                }
                else if (withCycles && point.Type == "hopf")
                {
                    Start(point, CycleCurve.AtHopf(point.Solution, endings), doublings: 0);
                }
                else if (
                    withCycles
                    && point.Type == "period-doubling"
                    && parent.Doublings < (doublings ?? DoublingsAt(parent, point))
                )
                {
                    Start(point, CycleCurve.AtDoubling(point.Solution, endings), parent.Doublings + 1);
                }
            }
        }
    }

    /// <summary>
    /// Unstable cycles, and branches that wind to and fro, have endless doublings that would crowd out all else.
    /// </summary>
    private int DoublingsAt(Branch parent, SpecialPoint point)
    {
        bool isStable = point.Solution.Spectrum.All(value => value.Modulus <= 1.01);
        int followed = parent.Points.Count(other => other.Type == point.Type && left.Contains(other));
        return isStable && followed < DoublingsOfOneBranch ? StableDoublings : 0;
    }

    private void Cross(Branch parent, SpecialPoint point)
    {
        left.Add(point);
        Solution before = parent.Solutions[
            Math.Max(parent.Solutions.FindIndex(solution => ReferenceEquals(solution, point.Solution)) - 1, 0)
        ];
        Solution start = point.Solution.Curve is CycleCurve cycles
            ? cycles.Across(point.Solution, before)
            : ((EquilibriumCurve)point.Solution.Curve).Across(point.Solution, before.Tangent);
        Start(point, start, parent.Doublings);
        Start(point, start.Reversed, parent.Doublings);
    }

    private void Start(SpecialPoint point, Solution start, int doublings)
    {
        left.Add(point);

        // One step shows whether this is a way along a branch that is known already.
        Solution? probe = start.Curve.Correct(Dense.Plus(start.Z, 3 * Tracer.FirstStep, start.Tangent), start.Tangent);
        if (IsFull || (probe is not null && point.Type == "branch" && IsKnown(probe)))
        {
            return;
        }

        Branch branch = tracer.From(start, doublings, isBorn: true);
        branch.Solutions[0] = start with
        {
            Unstable = branch.Solutions[Math.Min(1, branch.Solutions.Count - 1)].Unstable,
        };
        Branches.Add(branch);
    }
}
