using System.Numerics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Orthonormalises the tangent vectors of a batch when that is due. With delays, the past over the longest of them is
/// part of a vector, and its mean square part of the norm (Farmer, "Chaotic attractors of an infinite-dimensional
/// dynamical system").
/// </summary>
internal sealed class Orthonormaliser
{
    private readonly BatchState batch;
    private readonly ITangents tangents;
    private readonly Routine routine;
    private readonly History? history;
    private readonly Term[][] components;
    private readonly Track[][] tracks;
    private readonly double[] lastDone;
    private readonly bool isEager;

    /// <param name="interval">The steps between two, in place of those that the system asks for.</param>
    public Orthonormaliser(Kernel kernel, BatchState batch, int? interval)
    {
        this.batch = batch;
        tangents = kernel.System.Tangents!;
        routine = new Routine(kernel.Orthonormalise, batch);
        history = batch.Lookups.History;
        Interval = interval ?? tangents.Interval;
        isEager = interval == 1;
        components = [.. tangents.Vectors];
        tracks =
        [
            .. components.Select(vector =>
                vector.Select(component => history?.TrackOf(Term.PastOf(component))).OfType<Track>().ToArray()
            ),
        ];
        lastDone = new double[batch.Count];
    }

    public int Interval { get; }

    public void Refill(int lane) => lastDone[lane] = 0;

    /// <summary>
    /// For lanes that have taken another interval of steps; there is a bit for each. It gives those that it changed.
    /// </summary>
    public ulong RunIfDue(ulong lanes, IStepper stepper)
    {
        if (history is null)
        {
            batch.Activate(lanes);
            batch.RunActive(routine);
            return lanes;
        }

        ulong changed = 0;
        for (; lanes != 0; lanes &= lanes - 1)
        {
            int lane = BitOperations.TrailingZeroCount(lanes);
            double position = stepper.PositionOf(lane);

            // It costs by the length of the past, so it waits until that has been renewed.
            if (batch.IsRunning(lane) && (isEager || position - lastDone[lane] >= 2 * history.LongestOf(lane)))
            {
                Run(lane, position);
                changed |= 1UL << lane;
            }
        }

        return changed;
    }

    /// <summary>With delays, it does nothing while the start of the vectors can still be read.</summary>
    public void Run(int lane, double position)
    {
        if (history is null)
        {
            batch.RunInLane(routine, lane, position);
            return;
        }

        if (position <= history.LongestOf(lane))
        {
            return;
        }

        lastDone[lane] = position;
        double firstNorm = 0;
        for (int k = 0; k < components.Length; k++)
        {
            double norm = Math.Sqrt(Dot(k, k, lane, position));
            firstNorm = k == 0 ? norm : firstNorm;
            batch.Memory[tangents.Growth[k], lane] += Function.Log.Of(norm);
            batch.Memory[tangents.Disparity, lane] = Math.Max(batch.Memory[tangents.Disparity, lane], firstNorm / norm);
            Combine(k, norm == 0 ? 0 : 1 / norm, k, 0, lane, position);
            for (int later = k + 1; later < components.Length; later++)
            {
                Combine(later, 1, k, -Dot(later, k, lane, position), lane, position);
            }
        }
    }

    private double Dot(int one, int other, int lane, double position)
    {
        double sum = 0;
        foreach ((Term a, Term b) in components[one].Zip(components[other]))
        {
            for (long element = 0; element < a.Space.Size; element++)
            {
                sum += batch.Memory[a, lane, element] * batch.Memory[b, lane, element];
            }
        }

        double from = position - history!.LongestOf(lane);
        return from == position
            ? sum
            : sum
                + tracks[one].Zip(tracks[other]).Sum(pair => pair.First.MeanProduct(pair.Second, lane, from, position));
    }

    /// <summary>Makes a vector a times itself plus b times another.</summary>
    private void Combine(int vector, double a, int other, double b, int lane, double position)
    {
        foreach ((Term own, Term theirs) in components[vector].Zip(components[other]))
        {
            for (long element = 0; element < own.Space.Size; element++)
            {
                batch.Memory[own, lane, element] =
                    a * batch.Memory[own, lane, element] + b * batch.Memory[theirs, lane, element];
            }
        }

        foreach ((Track own, Track theirs) in tracks[vector].Zip(tracks[other]))
        {
            own.Combine(a, theirs, b, lane, history!.OldestOf(lane, position));
        }
    }
}
