using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>Fills a buffer from the past of a variable, or from a signal. It raises its alarm at a fault.</summary>
internal sealed unsafe class LookingUp : Instruction
{
    private readonly LookUp lookUp;
    private readonly BatchState batch;
    private readonly Track? track;
    private readonly int[] indices;

    /// <summary>Whether it reads a whole variable from the ring, at one time for all elements.</summary>
    private readonly bool isWhole;

    public LookingUp(LookUp lookUp, BatchState batch)
    {
        this.lookUp = lookUp;
        this.batch = batch;
        indices = new int[batch.Interpreter.Indices.Length];
        Term term = lookUp.Term;
        track = term.Op == Op.Past ? batch.Lookups.History!.TrackOf(term.Args[0]) : null;
        isWhole =
            track?.Ring is not null
            && term.Detail == 0
            && term.Args[1].Op == Op.Number
            && lookUp.Arguments[2].IsShared
            && term.Args[3] is { IsConstant: true, Space.IsScalar: true }
            && term.Space.Equals(track.Variable.Symbol.Space)
            && term.Args[4].Equals(Term.ElementOf(term.Space));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Run(int firstLane, int endLane)
    {
        int alarm = 0;
        for (int first = firstLane; first < endLane; first += Layout.VectorLength)
        {
            if (isWhole && (first & 7) == 0 && TryFrame(first))
            {
                continue;
            }

            for (int lane = first; lane < Math.Min(first + Layout.VectorLength, endLane); lane++)
            {
                if (batch.IsActive(lane))
                {
                    ReadOneByOne(lane);
                    alarm |= batch.Lookups.HasFault(lane) ? 1 : 0;
                }
            }
        }

        return alarm;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadOneByOne(int lane)
    {
        Span<double> values = stackalloc double[6];
        Buffer[] arguments = lookUp.Arguments;
        double* own = batch.Memory.Lane(lane);
        for (long element = 0; element < lookUp.Target.Space.Size; element++)
        {
            lookUp.Target.Space.Locate(element, indices);
            for (int n = 0; n < arguments.Length; n++)
            {
                values[n] = (arguments[n].IsShared ? batch.Memory.Start : own)[arguments[n].OffsetAt(indices)];
            }

            own[lookUp.Target.OffsetOf(element)] =
                lookUp.Term.Op == Op.Past
                    ? batch.Lookups.History!.Read(track, lookUp.Term.Detail, lane, values)
                    : batch.Lookups.ReadSignal(lookUp.Term.Detail, lane, values);
        }
    }

    /// <summary>
    /// The same arithmetic as <see cref="History.Read"/>, in vectors. False where only that can tell.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryFrame(int lane)
    {
        StepRing ring = track!.Ring!;
        Buffer lags = lookUp.Arguments[3];
        Buffer target = lookUp.Target;
        double* frame = batch.Memory.Lane(lane);
        double now = batch.Memory.Start[lookUp.Arguments[2].Start];
        bool hasOneLag = lags.IsShared || lags.Pitch == 1;
        Vector512<double> position =
            Vector512.Create(now)
            - (hasOneLag ? Vector512.Create(batch.Memory.Start[lags.Start]) : Vector512.Load(frame + lags.Start));
        Vector512<double> step = Vector512.Floor(
            position + Vector512.Create((lookUp.Term.Args[1].Value == 0 ? History.Rounding : -History.Rounding) * now)
        );
        if (
            !Vector512.GreaterThanOrEqualAll(step, Vector512<double>.Zero)
            || !Vector512.LessThanAll(step, Vector512.Create((double)ring.Count))
        )
        {
            return false;
        }

        Vector512<double> part = position - step;
        Vector512<double> sum = Vector512<double>.Zero;
        bool hasOneStep = hasOneLag || step == Vector512.Create(step[0]);
        long* others = stackalloc long[Layout.VectorLength];
        double* first = ring.At((long)step[0], lane);
        for (int n = 1; n < Layout.VectorLength && !hasOneStep; n++)
        {
            others[n] = ring.At((long)step[n], lane + n) - first;
        }

        Vector512<double> Load(double* at) =>
            hasOneStep
                ? Vector512.Load(at)
                : Vector512.Create(
                    at[0],
                    at[others[1]],
                    at[others[2]],
                    at[others[3]],
                    at[others[4]],
                    at[others[5]],
                    at[others[6]],
                    at[others[7]]
                );

        long length = Layout.WholeVectors((long)target.Columns * target.Pitch);
        double* to = frame + target.Start;
        for (long row = 0; row < ring.BlockLength; row += length, to += target.RowLength)
        {
            for (long column = 0; column < length; column += Layout.VectorLength)
            {
                double* coefficient = first + row + column + (track.Coefficients - 1) * ring.BlockLength;
                Vector512<double> value = Load(coefficient);
                for (int n = 1; n < track.Coefficients; n++)
                {
                    value = Vector512.FusedMultiplyAdd(value, part, Load(coefficient - n * ring.BlockLength));
                }

                value.Store(to + column);
                sum += value;
            }
        }

        // A step that was cut reads as NaN.
        return Vector512.EqualsAll(sum, sum);
    }
}
