namespace Workflow.Dynamics.Continuation;

/// <summary>What one value does over an equilibrium or a cycle.</summary>
internal readonly record struct Extent(double Mean, double Min, double Max);

/// <summary>The extents of a solution's variables, and of the quantities that its system observes.</summary>
internal static class Extents
{
    public static Extent OfUnknown(Solution solution, int unknown)
    {
        double scale = solution.Curve.Field.Scales[unknown];
        return new Extent(solution.Mean[unknown] * scale, solution.Min[unknown] * scale, solution.Max[unknown] * scale);
    }

    public static Extent OfQuantity(Solution solution, int quantity)
    {
        Field field = solution.Curve.Field;
        if (solution.Curve is not CycleCurve curve)
        {
            double value = field.Observe(quantity, [.. solution.Mean, .. solution.Parameters]);
            return new Extent(value, value, value);
        }

        // The quantity takes the place of the first unknown at every node, and is then interpolated like it.
        Mesh mesh = curve.Mesh;
        double[] z = [.. solution.Z];
        for (int cell = 0; cell < mesh.Cells.Length; cell++)
        {
            if (mesh.Legs[mesh.Cells[cell].Leg].Modes is { } modes)
            {
                field.SetModes(modes);
            }

            for (int stage = 0; stage <= Collocation.Stages; stage++)
            {
                Span<double> node = mesh.Value(z, cell, stage);
                node[0] = field.Observe(quantity, [.. node, .. solution.Parameters]);
            }
        }

        return new Extent(curve.MeanOf(z)[0], curve.Peak(z, 0, -1).Value, curve.Peak(z, 0, 1).Value);
    }
}
