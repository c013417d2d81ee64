using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Warns of a pulse in time that the step misses or miscounts. Its first jumps are found by interval arithmetic,
/// however narrow it is, and the length of each piece between them is set against the weights of the stages that fall
/// into it.
/// </summary>
internal sealed class PulseCheck
{
    private const double Tolerance = 0.02;
    private const int MostJumps = 40;
    private const int MostTrials = 20_000;

    // In steps: how finely a jump is placed, and how near to one a stage must be for rounding to decide its side.
    private const double Resolution = 1e-6;
    private const double Near = 1e-3;

    /// <summary>A longer piece cannot be miscounted by the tolerance.</summary>
    private const double LongPiece = 2 / Tolerance;

    private readonly Pulse pulse;
    private readonly BatchState batch;
    private readonly Term widened;
    private readonly Term[] order;
    private readonly int[][] arguments;
    private readonly Bounds[] bounds;
    private readonly (double Node, double Weight)[] stages;

    // By the end of the run and the constants, on which the points of a sweep mostly agree.
    private readonly Dictionary<string, string?> findings = [];
    private int lane;

    public PulseCheck(Pulse pulse, Method method, BatchState batch)
    {
        this.pulse = pulse;
        this.batch = batch;
        stages = pulse.IsCondition ? [(0, 1)] : [.. method.Stages];
        widened = Walk.Fold([pulse.Term], term => !term.IsConstant, term => term, Widen)[0];
        order = [.. Walk.PostOrder([widened], term => !term.IsConstant)];
        Dictionary<Term, int> places = order.Index().ToDictionary(entry => entry.Item, entry => entry.Index);
        arguments = [.. order.Select(term => Array.ConvertAll(term.Args, arg => places.GetValueOrDefault(arg)))];
        bounds = new Bounds[order.Length];
    }

    public void Check(int lane, long end)
    {
        const int MostElements = 16;
        this.lane = lane;
        batch.Interpreter.Lane = lane;
        Space space = pulse.Term.Space;
        for (long element = 0; element < space.Size; element += (space.Size + MostElements - 1) / MostElements)
        {
            space.Locate(element, batch.Interpreter.Indices);
            for (int n = 0; n < order.Length; n++)
            {
                bounds[n] = order[n].IsConstant ? Bounds.OfValue(batch.EvaluateForSetup(order[n], lane)) : default;
            }

            if (!batch.IsRunning(lane))
            {
                return;
            }

            string key = $"{end} {string.Join(' ', bounds.Select(constant => constant.Low))}";
            if (!findings.TryGetValue(key, out string? finding))
            {
                finding = Judge(FindJumps(end));
                findings[key] = finding;
            }

            if (finding is not null)
            {
                batch.Warnings[lane].Add((Topic.Pulse, finding));
                return;
            }
        }
    }

    /// <summary>An equality in time is a pulse without width. It is given a little, so that it can be found.</summary>
    private static Term Widen(Term term, Term[] args)
    {
        bool isInstant =
            term.Op == Op.Equal
            && !Derivative.Along(args[0] - args[1], new Dictionary<Term, Term> { [Clock.Position] = 1.0 }).Is(0);
        return isInstant
            ? Term.Less(Term.Call(Function.Abs, args[0] - args[1]), Clock.Dt * (Near / 10))
            : term.With(args);
    }

    /// <summary>Strides grow while nothing can happen in them, and shrink where something can.</summary>
    private List<double> FindJumps(long end)
    {
        List<double> jumps = [];
        double position = 0;
        double stride = 1;
        for (int trial = 0; trial < MostTrials && position < end && jumps.Count < MostJumps; trial++)
        {
            double next = Math.Min(position + stride, end);
            bool isConstant = IsConstant(position, next);
            if (!isConstant && stride > Math.Max(Resolution, position * 1e-15))
            {
                stride /= 2;
                continue;
            }

            if (!isConstant && ValueAt(widened, position) != ValueAt(widened, next))
            {
                jumps.Add(next);
            }

            position = next;
            stride *= 2;
        }

        return jumps;
    }

    private bool IsConstant(double from, double to)
    {
        for (int n = 0; n < order.Length; n++)
        {
            int[] args = arguments[n];
            if (order[n].IsConstant)
            {
                continue;
            }

            bounds[n] =
                args.Length == 0
                    ? new Bounds(from, to)
                    : Bounds.Of(
                        order[n],
                        bounds[args[0]],
                        bounds[args[Math.Min(1, args.Length - 1)]],
                        bounds[args[^1]]
                    );
        }

        return bounds[^1].IsOneValue;
    }

    /// <summary>As bits, since a mask that is set is NaN.</summary>
    private long ValueAt(Term term, double position)
    {
        batch.SetLanePosition(lane, position);
        double value = batch.Interpreter.Evaluate(term);
        return value == 0 ? 0 : BitConverter.DoubleToInt64Bits(value);
    }

    private string? Judge(List<double> jumps)
    {
        // A pulse may begin with the run, but a mere instant at its start is none.
        if (jumps.Count > 0 && jumps[0] > Near)
        {
            jumps.Insert(0, 0);
        }

        Piece[] pieces = [.. jumps.Zip(jumps.Skip(1), Measure).Where(IsMeant)];
        foreach (IGrouping<long, Piece> alike in pieces.GroupBy(piece => piece.Value))
        {
            int count = alike.Count();
            Piece[] missed = [.. alike.Where(piece => piece.Counted == 0)];
            double error =
                alike.Sum(piece => Math.Abs(piece.Counted - piece.Length)) / alike.Sum(piece => piece.Length);
            if (missed.Length > 0)
            {
                string extent = count == 1 ? "the pulse" : $"{missed.Length} of the first {count} pulses";
                return $"the step misses {extent} in {pulse.Owner}, from t = {TimeOf(missed[0])} on. "
                    + "Take a smaller dt, or time an event with 'at' or 'every'";
            }

            if (!pulse.IsCondition && error > Tolerance)
            {
                return $"the step miscounts the pulses in {pulse.Owner} by {Numbers.Format(100 * error, 2)}%, "
                    + $"from t = {TimeOf(alike.First())} on. "
                    + "Take a smaller dt, or switch a parameter by events with 'at' or 'every'";
            }
        }

        return null;
    }

    /// <summary>
    /// The wait for the first pulse is none, and neither is the instant between two pulses that meet.
    /// </summary>
    private bool IsMeant(Piece piece)
    {
        bool isWait = piece.Start == 0 && (piece.Value == 0 || pulse.IsCondition);
        return !isWait && piece.Length > 10 * Resolution;
    }

    private string TimeOf(Piece piece) => Numbers.Format(batch.TimeAt(lane, piece.Start), 5);

    private Piece Measure(double start, double end)
    {
        long value = ValueAt(widened, (start + end) / 2);
        if (end - start > LongPiece)
        {
            return new Piece(start, end - start, value, end - start);
        }

        double counted = 0;
        for (double step = Math.Max(0, Math.Floor(start) - 2); step <= end + Near; step++)
        {
            foreach ((double node, double weight) in stages)
            {
                double position = step + node;
                bool isNearJump = Math.Min(Math.Abs(position - start), Math.Abs(position - end)) < Near;
                bool isInside = isNearJump
                    ? ValueAt(pulse.Term, position) == value
                    : position > start && position < end;
                if (isInside)
                {
                    counted += weight;
                }
            }
        }

        return new Piece(start, end - start, value, counted);
    }

    /// <summary>A stretch with one value, in steps.</summary>
    private sealed record Piece(double Start, double Length, long Value, double Counted);
}
