namespace Workflow.Dynamics.Continuation;

/// <summary>
/// Follows folds and Hopf points against two parameters. They are found on lines across the plane, in both directions.
/// </summary>
internal static class TwoParameters
{
    /// <param name="line">
    /// The landscape in which only one parameter, 0 or 1, varies, and the other has a share of its range.
    /// </param>
    public static List<Branch> Follow(Landscape plane, Func<int, double, Landscape> line)
    {
        var tracer = new Tracer(plane.Excess, plane.Cancellation);
        List<Branch> branches = [];
        foreach (
            (int varied, double held) in Enumerable
                .Range(0, 2)
                .SelectMany(varied => Diagram.Shares(3).Select(held => (varied, held)))
        )
        {
            using Landscape across = line(varied, held);
            var diagram = new Diagram(across);
            diagram.AddEquilibria();
            foreach (
                SpecialPoint point in diagram
                    .Branches.SelectMany(branch => branch.Points)
                    .Where(point => point.Type is "fold" or "hopf")
            )
            {
                double[] parameters = varied == 0 ? [point.Solution.Z[^1], held] : [held, point.Solution.Z[^1]];
                double[] place = [.. plane.Scaled(across.Field.Unscaled(point.Solution.Mean)), .. parameters];
                double omega = point.Type == "hopf" ? Math.Tau / point.Solution.Period : 0;
                if (
                    SpecialCurve.Start(plane.Field, place, omega, ^(varied + 1)) is { } start
                    && !branches.Exists(branch => branch.Passes(start))
                )
                {
                    branches.Add(tracer.Through(start));
                }
            }
        }

        return branches;
    }
}
