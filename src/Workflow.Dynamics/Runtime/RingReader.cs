using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// Reads a whole variable from its ring, at a constant delay. The arithmetic is that of <see cref="History.Read"/>, in
/// vectors. It declines where only that can tell: before the start, and in a step that was cut.
/// </summary>
internal sealed unsafe class RingReader
{
    private readonly StepRing ring;
    private readonly double* now;
    private readonly double* lags;
    private readonly double* target;
    private readonly double rounding;
    private readonly int coefficients;
    private readonly bool hasOneLag;

    private readonly long frameLength;
    private readonly int frames;
    private readonly long[] targets;

    private RingReader(LookUp lookUp, Track track, Memory memory)
    {
        Buffer lag = lookUp.Arguments[3];
        ring = track.Ring!;
        now = memory.Start + lookUp.Arguments[2].Start;
        lags = memory.Start + lag.Start;
        target = memory.Start + lookUp.Target.Start;
        rounding = lookUp.Term.Args[1].Value == 0 ? History.Rounding : -History.Rounding;
        coefficients = track.Coefficients;
        hasOneLag = lag.IsShared || lag.Pitch == 1;
        frameLength = (long)memory.Layout.FrameLength;
        frames = memory.Lanes / memory.Layout.LanesPerFrame;
        targets = ring.VectorsOf(lookUp.Target);
    }

    /// <summary>Null for any other lookup.</summary>
    public static RingReader? For(LookUp lookUp, Track? track, Memory memory)
    {
        Term term = lookUp.Term;
        bool suits =
            track?.Ring is not null
            && term.Detail == 0
            && term.Args[1].Op == Op.Number
            && lookUp.Arguments[2].IsShared
            && term.Args[3] is { IsConstant: true, Space.IsScalar: true }
            && term.Space.Equals(track.Variable.Symbol.Space)
            && term.Args[4].Equals(Term.ElementOf(term.Space));
        return suits ? new RingReader(lookUp, track!, memory) : null;
    }

    /// <summary>For all lanes. False if it declines.</summary>
    public bool TryRead() => hasOneLag ? TryOneLag() : TryOwnLags();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector512<double> Gather(double* at, Vector512<long> offsets) =>
        Vector512.Create(
            at[offsets[0]],
            at[offsets[1]],
            at[offsets[2]],
            at[offsets[3]],
            at[offsets[4]],
            at[offsets[5]],
            at[offsets[6]],
            at[offsets[7]]
        );

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryOneLag()
    {
        double position = *now - *lags;
        double step = Math.Floor(position + rounding * *now);
        if (!(step >= 0 && step < ring.Count))
        {
            return false;
        }

        Vector512<double> part = Vector512.Create(position - step);
        Vector512<double> sum = Vector512<double>.Zero;
        long block = ring.BlockLength;
        double* from = ring.At((long)step, 0);
        double* to = target;
        bool isCubic = coefficients == 4;
        foreach (long place in targets)
        {
            Vector512<double> value = Vector512.Load(from + block);
            if (isCubic)
            {
                Vector512<double> higher = Vector512.FusedMultiplyAdd(
                    Vector512.Load(from + 3 * block),
                    part,
                    Vector512.Load(from + 2 * block)
                );
                value = Vector512.FusedMultiplyAdd(higher, part, value);
            }

            value = Vector512.FusedMultiplyAdd(value, part, Vector512.Load(from));
            value.Store(to + place);
            sum += value;
            from += Layout.VectorLength;
        }

        return Vector512.EqualsAll(sum, sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool TryOwnLags()
    {
        Vector512<double> sum = Vector512<double>.Zero;
        long block = ring.BlockLength;
        for (int frame = 0; frame < frames; frame++)
        {
            Vector512<double> position = Vector512.Create(*now) - Vector512.Load(lags + frame * frameLength);
            Vector512<double> step = Vector512.Floor(position + Vector512.Create(rounding * *now));
            if (
                !Vector512.GreaterThanOrEqualAll(step, Vector512<double>.Zero)
                || !Vector512.LessThanAll(step, Vector512.Create((double)ring.Count))
            )
            {
                return false;
            }

            Vector512<long> offsets = ring.OffsetsOf(Vector512.ConvertToInt64Native(step));
            double* from = ring.At(0, frame * Layout.VectorLength);
            foreach (long place in targets.AsSpan(frame * (targets.Length / frames), targets.Length / frames))
            {
                Vector512<double> value = Gather(from + (coefficients - 1) * block, offsets);
                for (int n = coefficients - 2; n >= 0; n--)
                {
                    value = Vector512.FusedMultiplyAdd(value, position - step, Gather(from + n * block, offsets));
                }

                value.Store(target + place);
                sum += value;
                from += Layout.VectorLength;
            }
        }

        return Vector512.EqualsAll(sum, sum);
    }
}
