using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The past of a batch's delayed variables. A lane keeps as much as its longest constant delay. Where a delay varies,
/// it keeps four times the longest so far, and some thousand steps in any case.
/// </summary>
internal sealed class History
{
    /// <summary>Relative to the position: a time that is this close to the joint of two pieces is on it.</summary>
    public const double Rounding = 1e-15;

    private readonly BatchState batch;
    private readonly Term[] lags;
    private readonly bool isMap;
    private readonly int fewestPieces;
    private readonly double[] ends;
    private readonly double[] longest;
    private readonly double[] oldest;
    private readonly Dictionary<Term, Track> byHandle;

    public History(Kernel kernel, BatchState batch)
    {
        this.batch = batch;
        lags = [.. kernel.System.Lags];
        isMap = kernel.System.IsMap;
        Tracks =
        [
            .. kernel.System.DelayedVariables.Select(variable => new Track(
                variable,
                kernel.PieceOf(variable),
                batch.Memory,
                !kernel.System.IsAdaptive
            )),
        ];
        byHandle = Tracks.ToDictionary(track => Term.PastOf(track.Variable.Symbol));
        Varies = lags.Any(lag => !lag.IsConstant);
        fewestPieces = Varies ? (int)Math.Clamp(4e6 / Tracks.Sum(track => track.Size + 1.0), 16, 4096) : 1;
        ends = new double[batch.Count];
        longest = new double[batch.Count];
        oldest = new double[batch.Count];
        ShortestRead = new double[batch.Count];
    }

    public Track[] Tracks { get; }

    /// <summary>Whether a delay depends on the time or the state.</summary>
    public bool Varies { get; }

    /// <summary>For each lane, the shortest delay above 0 that was read since this was last set.</summary>
    public double[] ShortestRead { get; }

    public Track? TrackOf(Term handle) => byHandle.GetValueOrDefault(handle);

    /// <summary>The longest delay of a lane so far, in steps.</summary>
    public double LongestOf(int lane) => longest[lane];

    /// <summary>The position before which a lane's past is not kept.</summary>
    public double OldestOf(int lane, double now) => Varies ? oldest[lane] : now - longest[lane] - 1;

    /// <summary>
    /// Readies a lane for its point, and gives that point's different constant delays above 0, or the first thousand.
    /// </summary>
    public HashSet<double> Begin(int lane, double end)
    {
        HashSet<double> constants = [];
        ends[lane] = end;
        longest[lane] = 0;
        oldest[lane] = 0;
        Array.ForEach(Tracks, track => track.Clear(lane));
        foreach (Term lag in lags.Where(lag => lag.IsConstant))
        {
            for (long element = 0; element < lag.Space.Size; element++)
            {
                lag.Space.Locate(element, batch.Interpreter.Indices);
                double steps = batch.EvaluateForSetup(lag, lane);
                if (Objection(lane, steps) is { } objection)
                {
                    batch.Stop(lane, new PointFailedException(objection));
                    return [];
                }

                longest[lane] = Math.Max(longest[lane], steps);
                if (steps > 0 && (constants.Count < 1000 || steps < 1))
                {
                    constants.Add(steps);
                }
            }
        }

        MakeRoom(lane);
        return constants;
    }

    /// <summary>Keeps the fixed step that all lanes have just taken.</summary>
    public void AddStep(long stepsTaken)
    {
        for (int lane = 0; Varies && lane < batch.Count; lane++)
        {
            oldest[lane] = Math.Max(oldest[lane], stepsTaken - Math.Max(4 * longest[lane], fewestPieces));
            MakeRoom(lane);
        }

        for (int n = 0; n < Tracks.Length && batch.StillRunning > 0; n++)
        {
            Tracks[n].Ring!.Add();
        }
    }

    /// <summary>Keeps an adaptive step, or a part of a fixed one.</summary>
    public void AddPiece(int lane, double start, double length)
    {
        foreach (Track track in Tracks)
        {
            track.AddPiece(lane, start, length);
            PieceList list = track.ListOf(lane);
            list.DropBefore(start - (Varies ? 4 : 1) * longest[lane], fewestPieces);
            oldest[lane] = track.Ring is null ? list.SpanOf(0).Start : oldest[lane];
        }
    }

    /// <param name="arguments">The values of those of <see cref="Term.Past"/>.</param>
    public double Read(Track? track, int order, int lane, ReadOnlySpan<double> arguments)
    {
        double now = arguments[2];
        double lag = arguments[3];
        double position = now - lag;
        double inside = position + (arguments[1] == 0 ? Rounding : -Rounding) * now;
        if (!(lag > 0) || (isMap && !double.IsInteger(lag)) || (inside >= 0 && inside < oldest[lane]))
        {
            return Refuse(lane, now, lag);
        }

        ShortestRead[lane] = Math.Min(ShortestRead[lane], lag);
        longest[lane] = Math.Max(longest[lane], lag);
        if (inside < 0)
        {
            return track?.Variable.HasUnitScale == true && order == 0
                ? StartOfTangent(track, position / longest[lane])
                : arguments[5];
        }

        return track?.At(lane, Math.Clamp((int)arguments[4], 0, track.Size - 1), position, inside, order) ?? 0;
    }

    /// <summary>Another wave for each, since there may be more tangent vectors than variables.</summary>
    private double StartOfTangent(Track track, double share) =>
        Function.Cos.Of(2.4 * (Array.IndexOf(Tracks, track) + 1) * share);

    private string? Objection(int lane, double lag) =>
        lag switch
        {
            not >= 0 => $"a delay is {Numbers.Format(batch.TimeAt(lane, lag), 6)}, which would read the future. "
                + "Keep it at 0 or more, as with max()",
            _ when isMap && !double.IsInteger(lag) =>
                $"a delay is {Numbers.Format(lag)}, but a map has only whole steps. Round it",
            _ => null,
        };

    /// <summary>The delay 0 needs no past. One that is not a number spoils the state, which then tells of it.</summary>
    private double Refuse(int lane, double now, double lag)
    {
        if (lag != 0 && !double.IsNaN(lag))
        {
            string objection = Objection(lane, lag)
                ?? $"a delay has leapt to {Numbers.Format(batch.TimeAt(lane, lag), 6)}, further than the past is kept. "
                    + "Record x(t - T) for the longest delay T that can occur, and that much will be";
            batch.Lookups.Fault(lane, $"at t = {Numbers.Format(batch.TimeAt(lane, now), 6)}, {objection}");
        }

        return double.IsNaN(lag) ? lag : 0;
    }

    private void MakeRoom(int lane)
    {
        double steps = Math.Min(Math.Max((Varies ? 4 : 1) * longest[lane], fewestPieces), ends[lane]) + 3;
        if (batch.IsRunning(lane) && !Array.TrueForAll(Tracks, track => track.Ring?.Reserve(steps) != false))
        {
            batch.Stop(
                lane,
                new PointFailedException(
                    $"the past of {Numbers.Format(steps, 3)} steps does not fit into memory. Take a larger dt, "
                        + "or a shorter delay"
                )
            );
        }
    }
}
