using System.Runtime.CompilerServices;
using Workflow.Dynamics.Linear;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// The equations of a cycle, linearised at one guess. Within a cell they are solved for its inner values, which leaves
/// a link from its start to the next cell's.
/// </summary>
internal sealed class CycleEquations
{
    private readonly Field field;
    private readonly Mesh mesh;
    private readonly double[] z;
    private readonly int globals;

    /// <summary>For each cell, the corrections of its inner values in the form of a link.</summary>
    private readonly double[]?[][] inner;

    /// <summary>For each jump, the derivatives of its threshold.</summary>
    private readonly double[]?[] thresholds;
    private readonly List<CyclicSystem.Border> borders = [];

    public CycleEquations(Field field, Mesh mesh, double[] z)
    {
        this.field = field;
        this.mesh = mesh;
        this.z = z;
        globals = z.Length - mesh.Globals;
        int cells = mesh.Cells.Length;
        Links = new double[cells][][];
        Flows = new double[cells][];
        Rates = new double[cells];
        inner = new double[cells][][];
        thresholds = new double[cells][];
        for (int leg = 0; leg < mesh.Legs.Length; leg++)
        {
            Linearise(leg);
        }

        if (!field.IsMap && mesh.Legs[0].End is null)
        {
            borders.Add(PhaseCondition());
        }
    }

    /// <summary>
    /// For each cell, the next start's correction by its own, by the globals, and by itself. Null if a cell is
    /// singular.
    /// </summary>
    public double[][][] Links { get; }

    /// <summary>The rates at the start of each cell.</summary>
    public double[][] Flows { get; }

    /// <summary>For each cell, a bound of how fast neighbouring orbits part or join, for its whole leg.</summary>
    public double[] Rates { get; }

    /// <inheritdoc cref="Curve.Solve"/>
    public double[][]? Solve(double[] normal)
    {
        if (Links.Any(link => link is null))
        {
            return null;
        }

        var length = new CyclicSystem.Border(
            [.. mesh.Cells.Select((_, cell) => mesh.Value(normal, cell).ToArray())],
            normal[mesh.Globals..],
            0,
            1
        );
        return CyclicSystem.Solve(Links, [.. borders, length]) is [var correction, var tangent]
            ? [Expand(correction, 1), Expand(tangent, 0)]
            : null;
    }

    /// <summary>
    /// How a cell carries a neighbouring orbit, and how much sooner that then is, for each unit of its offset. It is
    /// first moved along the flow onto a section: the threshold, or else a plane across the flow. So no link carries a
    /// shift in time.
    /// </summary>
    public (double[][] Carried, double[] Lead) Across(int cell)
    {
        double[][] carried = Dense.Shifted(Links[cell], 0);
        double[]? normal =
            field.IsMap ? null
            : mesh.Legs[0].End is null ? Flows[cell]
            : thresholds[cell];
        if (normal is null)
        {
            return (carried, new double[mesh.Size]);
        }

        double[] lead = Dense.Scaled(normal[..mesh.Size], 1 / Dense.Dot(Flows[cell], normal));
        foreach (double[] row in carried)
        {
            Dense.Add(row, -Dense.Dot(row, Flows[cell]), lead);
        }

        return (carried, lead);
    }

    /// <summary>Floquet's, without the trivial one.</summary>
    public IEnumerable<Eigenvalue> Multipliers()
    {
        double[][] product = Dense.Identity(mesh.Size);
        int exponent = 0;
        for (int cell = 0; cell < Links.Length; cell++)
        {
            product = Dense.Times(Across(cell).Carried, product);
            int size = Math.ILogB(Math.Max(product.Max(row => Dense.Largest(row)), 1e-300));
            product = Array.ConvertAll(product, row => Dense.Scaled(row, Math.ScaleB(1, -size)));
            exponent += size;
        }

        // What lies below the rounding of the largest is noise.
        double Restored(double part) => Math.Abs(part) < 1e-13 ? 0 : Math.ScaleB(part, Math.Clamp(exponent, -900, 900));
        return Eigenvalues
            .Of(product)
            .OrderBy(value => value.Modulus)
            .Skip(field.IsMap ? 0 : 1)
            .Select(value => new Eigenvalue(Restored(value.Real), Restored(value.Imaginary)));
    }

    private double[] PlaceOf(int cell, int stage) => [.. mesh.Value(z, cell, stage), .. z.AsSpan(^field.Varied.Length)];

    private void Linearise(int leg)
    {
        if (mesh.Legs[leg].Modes is { } modes)
        {
            field.SetModes(modes);
        }

        int[] cells = [.. Enumerable.Range(0, mesh.Cells.Length).Where(cell => mesh.Cells[cell].Leg == leg)];
        int stages = field.IsMap ? 1 : Collocation.Nodes.Length;
        double[][][] values = field.At([
            .. cells.SelectMany(cell => Enumerable.Range(0, stages).Select(stage => PlaceOf(cell, stage))),
        ]);
        foreach ((int n, int cell) in cells.Index())
        {
            Flows[cell] = Array.ConvertAll(values[n * stages], row => row[^1]);
            if (mesh.Cells[cell].Width > 0)
            {
                LinkCell(cell, values.AsSpan(n * stages, stages));
            }
            else
            {
                LinkJump(cell, field.IsMap ? values[n] : mesh.Legs[leg].End!.After(field, PlaceOf(cell, 0)));
            }

            if (Links[cell] is { } link)
            {
                Span<double> next = mesh.Value(z, (cell + 1) % mesh.Cells.Length);
                for (int row = 0; row < mesh.Size; row++)
                {
                    link[row][^1] -= next[row];
                }

                link[^1][^1] -= cell + 1 == mesh.Cells.Length ? mesh.Turns : 0;
            }
        }
    }

    /// <summary>At each Gauss point, the polynomial's slope is the width times the duration times the rates.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LinkCell(int cell, ReadOnlySpan<double[][]> values)
    {
        int size = mesh.Size;
        int unknowns = Collocation.Stages * size;
        int leg = mesh.Cells[cell].Leg;
        double duration = Function.Exp.Of(z[mesh.Globals + leg]);
        double h = mesh.Cells[cell].Width * duration;
        double[][] rows = Dense.Zeros(unknowns, unknowns + size + globals + 1);
        for (int stage = 1; stage <= Collocation.Stages; stage++)
        {
            double[] slopes = Collocation.Slopes[stage];
            double[] slope = mesh.Combine(z, cell, slopes);
            for (int n = 0; n < size; n++)
            {
                double[] row = rows[(stage - 1) * size + n];
                double[] rate = values[stage][n];
                Dense.Add(row.AsSpan((stage - 1) * size, size), -h, rate);
                for (int other = 1; other <= Collocation.Stages; other++)
                {
                    row[(other - 1) * size + n] += slopes[other];
                }

                row[unknowns + n] = -slopes[0];
                row[unknowns + size + leg] = h * rate[^1];
                Dense.Add(row.AsSpan(^(field.Varied.Length + 1)..^1), h, rate.AsSpan(size));
                row[^1] = h * rate[^1] - slope[n];
                Rates[cell] = Math.Max(Rates[cell], Math.Abs(rate[n]) * duration);
            }
        }

        if (!Dense.SolveInPlace(rows))
        {
            return;
        }

        inner[cell] = rows;
        Links[cell] = Dense.Zeros(size, size + globals + 1);
        double[] end = mesh.Combine(z, cell, Collocation.AtEnd);
        for (int n = 0; n < size; n++)
        {
            double[] link = Links[cell][n];
            link[n] = Collocation.AtEnd[0];
            link[^1] = end[n];
            for (int stage = 1; stage <= Collocation.Stages; stage++)
            {
                Dense.Add(link, Collocation.AtEnd[stage], rows[(stage - 1) * size + n].AsSpan(unknowns));
            }
        }
    }

    private void LinkJump(int cell, double[][] after)
    {
        int size = mesh.Size;
        int leg = mesh.Cells[cell].Leg;
        double[] Globals(double[] row) => [.. new double[globals - field.Varied.Length], .. row[size..^1]];

        Links[cell] = Array.ConvertAll(after, row => (double[])[.. row[..size], .. Globals(row), row[^1]]);
        if (mesh.Legs[leg].End is not { } jump)
        {
            return;
        }

        double[] condition = (jump.Threshold ?? jump.Duration!)(PlaceOf(cell, 0));
        var border = new CyclicSystem.Border(new double[]?[mesh.Cells.Length], Globals(condition), -condition[^1], 0);
        border.OfNodes[cell] = condition[..size];
        thresholds[cell] = jump.Threshold is null ? null : condition;
        double duration = jump.Threshold is null ? Function.Exp.Of(z[mesh.Globals + leg]) : 0;
        border.OfGlobals[leg] = -duration;
        borders.Add(border with { First = border.First + duration });
    }

    /// <summary>
    /// A forced cycle keeps the phase at which it starts. Any other moves across its own flow, on average.
    /// </summary>
    private CyclicSystem.Border PhaseCondition()
    {
        double[]?[] ofNodes =
        [
            .. mesh.Cells.Select((cell, n) => field.IsForced ? null : Dense.Scaled(Flows[n], cell.Width)),
        ];
        ofNodes[0] ??= [.. new double[field.Unknowns], 1];
        return new CyclicSystem.Border(ofNodes, new double[globals], 0, 0);
    }

    /// <summary>From the starts of the cells and the globals to all unknowns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Expand(double[] solution, double residuals)
    {
        int size = mesh.Size;
        double[] all = [.. new double[mesh.Globals], .. solution.AsSpan(^globals)];
        double[] known = [.. new double[size], .. solution.AsSpan(^globals), residuals];
        for (int cell = 0; cell < mesh.Cells.Length; cell++)
        {
            solution.AsSpan(cell * size, size).CopyTo(known);
            known.AsSpan(0, size).CopyTo(mesh.Value(all, cell));
            for (int n = 0; n < Collocation.Stages * size; n++)
            {
                all[cell * mesh.Stride + size + n] = inner[cell]?[n] is { } row
                    ? Dense.Dot(known, row.AsSpan(^known.Length))
                    : known[n % size];
            }
        }

        return all;
    }
}
