using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// The times that an adaptive step ends on and never passes: where a switch in t is thrown, the middle of a smooth
/// pulse, the corners of a signal, and the kinks that delays bring back.
/// </summary>
internal sealed class Landmarks
{
    /// <summary>Of an array that no event moves, this many elements are looked at.</summary>
    private const int MostElements = 100_000;

    private readonly BatchState batch;

    /// <summary>Values that are linear in t between events, and whose zeros count.</summary>
    private readonly List<Line> zeros = [];
    private readonly List<(Line Argument, Term Number)> signals = [];
    private readonly Func<Line, bool> isSettled = line => line.Value.StoredValues().IsSubsetOf([Clock.Position]);
    private readonly Line[] moving;
    private readonly PriorityQueue<double, double>[] ahead;
    private readonly double[][] kinks;

    public Landmarks(DynamicalSystem system, BatchState batch)
    {
        this.batch = batch;
        ahead = [.. Enumerable.Range(0, batch.Count).Select(_ => new PriorityQueue<double, double>())];
        kinks = new double[batch.Count][];

        Term[] watched =
        [
            .. system.Events.Where(e => e.Schedule is null && e.DueTime(system) is null).SelectMany(e => e.Thresholds),
        ];
        List<Term> terms = Walk.PostOrder([.. system.RightHandSides, .. watched], term =>
            !term.IsConstant && term.Op != Op.Past
        );
        IEnumerable<Term> candidates = terms
            .Where(term => !term.IsConstant && Line.Of(term, system) is null)
            .SelectMany(CentresOf)
            .Concat(watched);
        zeros.AddRange(
            candidates
                .Distinct()
                .Select(value => Line.Of(value, system))
                .OfType<Line>()
                .Where(line => line.Value.Space.Size <= MostElements)
        );
        moving = [.. zeros.Where(line => !isSettled(line) && line.Value.Space.Size <= 64)];
        foreach (
            Term signal in terms
                .Where(term => term is { Op: Op.Signal, IsConstant: false })
                .DistinctBy(term => (term.Args[0], term.Args[2]))
        )
        {
            if (Line.Of(signal.Args[2], system) is { } argument)
            {
                signals.Add((argument, signal.Args[0]));
            }
        }
    }

    /// <param name="lags">The lane's constant delays.</param>
    public void Begin(int lane, IReadOnlyCollection<double> lags)
    {
        ahead[lane].Clear();
        kinks[lane] = Kinks.Sums(lags);
        AddKinks(lane, 0);
        batch.SetLanePosition(lane, 0);
        foreach (double zero in zeros.Where(isSettled).SelectMany(line => ZerosOf(line, 0)))
        {
            ahead[lane].Enqueue(zero, zero);
        }
    }

    /// <summary>Takes note of a jump, which each delay will bring back.</summary>
    public void AddKinks(int lane, double position)
    {
        foreach (double lag in kinks[lane])
        {
            ahead[lane].Enqueue(position + lag, position + lag);
        }
    }

    /// <summary>The first after a position, as long as no event acts.</summary>
    public double Next(int lane, double position)
    {
        batch.Interpreter.Lane = lane;
        batch.SetLanePosition(lane, position);
        double now = JustAfter(position);
        while (ahead[lane].TryPeek(out double passed, out _) && passed <= now)
        {
            ahead[lane].Dequeue();
        }

        double next = ahead[lane].TryPeek(out double first, out _) ? first : double.PositiveInfinity;
        foreach (double zero in moving.SelectMany(line => ZerosOf(line, position)))
        {
            next = zero > now ? Math.Min(next, zero) : next;
        }

        foreach ((Line argument, Term number) in signals)
        {
            Signal signal = batch.Points[lane].Signals[(int)batch.Interpreter.Evaluate(number)];
            foreach (
                (double value, double slope) in argument.Elements(batch.Interpreter).Where(element => element.Slope > 0)
            )
            {
                double corner = signal.NextCorner(JustAfter(value + slope * (now - position)));
                next = Math.Min(next, position + (corner - value) / slope);
            }
        }

        return next;
    }

    private static double JustAfter(double position) => position + 8e-16 * Math.Abs(position);

    /// <summary>
    /// What a term does something sharp at the zero of. A wave and an exponential have no such place.
    /// </summary>
    private static IEnumerable<Term> CentresOf(Term term) =>
        term switch
        {
            _ when term.Op.IsComparison() || term.IsCallOf(Function.Min, Function.Max) => [term.Args[0] - term.Args[1]],
            _ when term.IsCallOf(Function.Sin, Function.Cos, Function.Exp) => [],
            { Op: Op.Call or Op.Multiply } => term.Args,
            _ => [],
        };

    /// <summary>Each is a hair late, so that its switch has been thrown there.</summary>
    private IEnumerable<double> ZerosOf(Line line, double position) =>
        line.Elements(batch.Interpreter)
            .Select(element => JustAfter(position - element.Value / element.Slope))
            .Where(double.IsFinite);

    private sealed record Line(Term Value, Term Slope)
    {
        /// <summary>Null unless it is linear in t, and reads nothing else that moves.</summary>
        public static Line? Of(Term value, DynamicalSystem system)
        {
            if (
                !value.StoredValues().Contains(Clock.Position)
                || system.MovesWithState(value)
                || Walk.PostOrder([value], term => !term.IsConstant)
                    .Any(term => term.Op.IsLookup() || (!term.IsConstant && term.CanJump()))
            )
            {
                return null;
            }

            Term slope = Derivative.Along(value, new Dictionary<Term, Term> { [Clock.Position] = 1.0 });
            return system.IsChangedByEventsOnly(slope) ? new Line(value, slope) : null;
        }

        public IEnumerable<(double Value, double Slope)> Elements(Interpreter interpreter)
        {
            for (long element = 0; element < Value.Space.Size; element++)
            {
                yield return (interpreter.Evaluate(Value, Value.Space, element), interpreter.Evaluate(Slope));
            }
        }
    }
}
