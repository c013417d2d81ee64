using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>
/// The advance of a stable cycle for each unit of a small kick: the periodic solution of the adjoint equation
/// (Ermentrout and Terman, "Mathematical Foundations of Neuroscience", chapter 8). Backwards over a cell, Z = C^T Z' +
/// lead, with the C and the lead of <see cref="CycleEquations.Across"/>. That holds across a reset too.
/// </summary>
internal static class PhaseResponse
{
    /// <summary>At so many even phases from 0, and at 1. Null if the cycle is lost on the way.</summary>
    public static double[]? Of(Solution cycle, int unknown, Term variable, int count)
    {
        if (((CycleCurve)cycle.Curve).Adapt(cycle, fineness: 2) is not { Curve: CycleCurve curve } fine)
        {
            return null;
        }

        (int Leg, double Share)[] phases = Phases(fine, unknown, variable, count);
        double[] BordersOf(int leg) =>
            [
                .. curve
                    .Mesh.Cells.Where(cell => cell.Leg == leg)
                    .Select(cell => cell.Start)
                    .Concat(phases.Where(phase => phase.Leg == leg).Select(phase => phase.Share))
                    .Append(1)
                    .Order()
                    .DistinctBy(share => Math.Round(share, 9)),
            ];

        Mesh mesh = Mesh.Of(curve.Mesh.Size, curve.Mesh.Legs, curve.Mesh.Legs.Select((_, leg) => BordersOf(leg)), 0);
        var equations = new CycleEquations(curve.Field, mesh, mesh.Transfer(curve.Mesh, fine.Z));
        if (Adjoint(equations, mesh) is not { } adjoint)
        {
            return null;
        }

        double At((int Leg, double Share) phase)
        {
            int cell = Enumerable
                .Range(0, mesh.Cells.Length)
                .Where(n => mesh.Cells[n].Leg == phase.Leg)
                .MinBy(n => Math.Abs(mesh.Cells[n].Start - phase.Share));
            bool dropsKicks = mesh.Legs[phase.Leg].End?.Duration is not null && equations.Flows[cell][unknown] == 0;
            return dropsKicks ? 0 : adjoint[cell][unknown] / curve.Field.Scales[unknown];
        }

        return [.. phases.Select(At)];
    }

    /// <summary>Phase 0 is just after the variable's reset, or else at its peak.</summary>
    private static (int Leg, double Share)[] Phases(Solution cycle, int unknown, Term variable, int count)
    {
        var curve = (CycleCurve)cycle.Curve;
        Mesh mesh = curve.Mesh;
        double[] durations = [.. mesh.Legs.Select((_, leg) => Function.Exp.Of(cycle.Z[mesh.Globals + leg]))];
        int reset = Array.FindIndex(mesh.Legs, leg => leg.End?.Changed.Contains(variable) == true);
        (int at, double part, _) = curve.Peak(cycle.Z, unknown, 1);
        Cell peak = mesh.Cells[at];
        (int first, double offset) =
            reset >= 0
                ? ((reset + 1) % durations.Length, 0)
                : (peak.Leg, (peak.Start + part * peak.Width) * durations[peak.Leg]);

        (int, double) PlaceOf(int n)
        {
            (int leg, double time) = (first, offset + cycle.Period * n / count);
            while (time > durations[leg] * (1 + 1e-12))
            {
                (leg, time) = ((leg + 1) % durations.Length, time - durations[leg]);
            }

            return (leg, Math.Min(time / durations[leg], 1));
        }

        return [.. Enumerable.Range(0, count + 1).Select(PlaceOf)];
    }

    private static double[][]? Adjoint(CycleEquations equations, Mesh mesh)
    {
        (double[][] Back, double[] Lead)[] cells =
        [
            .. mesh
                .Cells.Select((_, cell) => equations.Across(cell))
                .Select(across => (Dense.Transposed(across.Carried), across.Lead)),
        ];
        var adjoint = new double[cells.Length][];
        double[] Round(double[] end)
        {
            for (int cell = cells.Length - 1; cell >= 0; cell--)
            {
                end = Dense.Plus(cells[cell].Lead, 1, Dense.Times(cells[cell].Back, end));
                adjoint[cell] = end;
            }

            return end;
        }

        // One round is Z -> M Z + c, and the periodic Z solves (M - 1) Z = -c.
        double[][] round = cells
            .Reverse()
            .Aggregate(Dense.Identity(mesh.Size), (product, cell) => Dense.Times(cell.Back, product));
        if (Dense.Solve(Dense.Shifted(round, 1), Dense.Scaled(Round(new double[mesh.Size]), -1)) is not { } periodic)
        {
            return null;
        }

        Round(periodic);
        return adjoint;
    }
}
