using Workflow.Dynamics.Linear;
using Workflow.Dynamics.Models;
using Workflow.Numerics;

namespace Workflow.Dynamics.Continuation;

/// <summary>Makes a cycle of the end of a simulated orbit, where that repeats itself.</summary>
internal sealed class CycleSearch(Landscape landscape, CycleEndings endings)
{
    /// <summary>
    /// The most steps of a map, periods of a forcing, or turns of a flow in a cycle that is looked for.
    /// </summary>
    private const int LongestRepeat = 8;
    private const int MostLegs = 40;

    /// <summary>As a share of the amplitude: how near an orbit must come back.</summary>
    private const double Near = 0.02;

    public const string Unresolved =
        "the orbit repeats its firings, but no mesh resolves it. If a reset ends a blow-up, as in an exponential "
        + "integrate-and-fire neuron, lower its threshold: the last of the rise takes next to no time";

    private readonly Dictionary<string, Jump> jumps = [];

    /// <summary>The orbits that repeat their events, but whose cycle could not be solved for.</summary>
    public List<Trajectory> Unsolved { get; } = [];

    private Field Field => landscape.Field;

    /// <summary>
    /// Null if it found none. Only a stable cycle counts, or the response to one period of a forcing.
    /// </summary>
    /// <param name="isKnown">Tells a rough cycle that need not be refined.</param>
    public Solution? From(Trajectory orbit, Func<Solution, bool> isKnown)
    {
        if (orbit.Samples.Count < 30)
        {
            return null;
        }

        bool fires = orbit.Firings.Count > 3 && orbit.Firings[^1].Time > 0.7 * orbit.Samples[^1].Time;
        Solution? solution =
            Field.IsMap ? OfMap(orbit)
            : fires ? WithJumps(orbit)
            : Smooth(orbit);
        for (int round = 0; round < 2 && solution is not null && !isKnown(solution); round++)
        {
            solution = ((CycleCurve)solution.Curve).Adapt(solution, 1);
        }

        bool isTrue = solution is not null && CycleEndings.Separation(solution) > 1e-4 && !isKnown(solution);
        return isTrue && (solution!.Unstable == 0 || (Field.IsForced && ((CycleCurve)solution.Curve).Mesh.Turns == 1))
            ? solution
            : null;
    }

    private double Distance(double[] a, double[] b) => Dense.Distance(landscape.Scaled(a), landscape.Scaled(b));

    private Solution? Correct(Field field, Mesh mesh, double[] guess)
    {
        var curve = new CycleCurve(field, mesh, endings);
        return curve.CorrectAt(guess, ^1);
    }

    private Solution? OfMap(Trajectory orbit)
    {
        int period = Enumerable
            .Range(1, LongestRepeat)
            .FirstOrDefault(steps => Distance(orbit.Samples[^1].State, orbit.Samples[^(steps + 1)].State) < 1e-4);
        var mesh = new Mesh(
            Field.Size,
            [new Leg(null, null)],
            [.. Enumerable.Range(0, period).Select(step => new Cell(0, step, 0))],
            0
        );
        return period < 2
            ? null
            : Correct(
                Field,
                mesh,
                mesh.Sample((_, step) => landscape.Scaled(orbit.Samples[^(period - (int)step)].State), orbit.Parameters)
            );
    }

    private double ForcingPeriod(Trajectory orbit) =>
        Field.IsForced ? 1 / Field.At([.. new double[Field.Size], .. orbit.Parameters])[^1][^1] : double.NaN;

    private Solution? Smooth(Trajectory orbit)
    {
        double end = orbit.Samples[^1].Time;
        double forcing = ForcingPeriod(orbit);
        double amplitude = orbit
            .Samples.Skip(orbit.Samples.Count / 2)
            .Max(sample => Distance(sample.State, orbit.Samples[^1].State));
        if (!Field.IsForced)
        {
            return amplitude > 1e-3 && Return(orbit, amplitude) is { } start
                ? Along(orbit, Field, [new Leg(null, null)], [start, end], 0)
                : null;
        }

        int turns = Math.Max(
            1,
            Enumerable
                .Range(1, LongestRepeat)
                .FirstOrDefault(count =>
                    Distance(orbit.At(end - count * forcing), orbit.Samples[^1].State) < Near / 4 * amplitude
                )
        );
        return Along(orbit, Field, [new Leg(null, null)], [end - turns * forcing, end], turns);
    }

    /// <summary>The last time at which it crossed the plane through its end, near that end.</summary>
    private double? Return(Trajectory orbit, double amplitude)
    {
        double[] end = landscape.Scaled(orbit.Samples[^1].State);
        double[] flow = Array.ConvertAll(Field.At([.. end, .. orbit.Parameters]), row => row[^1]);
        double Height(int n) => Dense.Dot(flow, Dense.Plus(landscape.Scaled(orbit.Samples[n].State), -1, end));

        List<(double Time, double Miss)> returns = [];
        for (int n = orbit.Samples.Count - 3; n > orbit.Samples.Count / 4; n--)
        {
            if (Height(n) < 0 && Height(n + 1) >= 0)
            {
                double time =
                    orbit.Samples[n].Time
                    + (orbit.Samples[n + 1].Time - orbit.Samples[n].Time) * Height(n) / (Height(n) - Height(n + 1));
                returns.Add((time, Distance(orbit.At(time), orbit.Samples[^1].State) / amplitude));
            }
        }

        // A doubled cycle comes near after half its period already, but nearer after the whole.
        double nearest = returns.Take(MostLegs).Select(found => found.Miss).DefaultIfEmpty(1).Min();
        return nearest < Near ? returns.First(found => found.Miss <= Math.Max(3 * nearest, Near / 8)).Time : null;
    }

    private Solution? WithJumps(Trajectory orbit)
    {
        var firings = orbit.Firings;
        double forcing = ForcingPeriod(orbit);
        bool Repeats(int legs) =>
            firings[^1].Fired.SequenceEqual(firings[^(legs + 1)].Fired)
            && Distance(firings[^1].State, firings[^(legs + 1)].State) < 1e-4
            && !(Math.Abs(Math.IEEERemainder((firings[^1].Time - firings[^(legs + 1)].Time) / forcing, 1)) > 1e-3);

        int count = Enumerable.Range(1, Math.Min(MostLegs, firings.Count - 1)).FirstOrDefault(Repeats);
        if (count == 0 || Field.System.Axes.Count > 0)
        {
            return null;
        }

        Jump JumpOf(List<Event> fired)
        {
            string key = string.Join('\n', fired.Select(e => e.Name));
            return jumps[key] = jumps.GetValueOrDefault(key) ?? new Jump(landscape.Switching, [.. fired]);
        }

        double[] times = [.. firings.TakeLast(count + 1).Select(firing => firing.Time)];
        Solution? cycle = Along(
            orbit,
            landscape.Switching,
            [.. firings.TakeLast(count).Select(firing => new Leg(JumpOf(firing.Fired), firing.Modes))],
            times,
            Field.IsForced ? (int)Math.Round((times[^1] - times[0]) / forcing) : 0
        );
        if (cycle is null)
        {
            Unsolved.Add(orbit);
        }

        return cycle;
    }

    /// <summary>Corrects the orbit between some times. Its mesh is dense where the samples are.</summary>
    private Solution? Along(Trajectory orbit, Field field, Leg[] legs, double[] times, int turns)
    {
        double forcing = ForcingPeriod(orbit);
        Trajectory Piece(int leg)
        {
            var piece = new Trajectory(orbit.Parameters);
            piece.Samples.AddRange(
                orbit.Samples.Where(sample => sample.Time > times[leg] && sample.Time < times[leg + 1])
            );
            double[] last = legs[leg].End is null
                ? orbit.At(times[leg + 1])
                : orbit.Firings[^(legs.Length - leg)].State;
            piece.Samples.Insert(
                0,
                (
                    times[leg],
                    legs[leg].End is null
                        ? orbit.At(times[leg])
                        : piece.Samples.Select(sample => sample.State).FirstOrDefault(last)
                )
            );
            piece.Samples.Add((times[leg + 1], last));
            return piece;
        }

        double[] BordersOf(Trajectory piece)
        {
            (double start, double length) = (piece.Samples[0].Time, piece.Samples[^1].Time - piece.Samples[0].Time);
            Cell[] gaps =
            [
                .. piece.Samples.Zip(piece.Samples.Skip(1), (a, b) =>
                    new Cell(0, (a.Time - start) / length, (b.Time - a.Time) / length)
                ),
            ];
            return Mesh.Equidistributed(
                gaps,
                [.. gaps.Select(_ => 1.0)],
                Math.Clamp(gaps.Length / 2, 16, field.Size > 30 ? 40 : 300)
            );
        }

        Trajectory[] pieces = [.. legs.Select((_, leg) => Piece(leg))];
        double[] StateAt(int leg, double share)
        {
            double time = times[leg] + share * (times[leg + 1] - times[leg]);
            return
            [
                .. landscape.Scaled(pieces[leg].At(time)),
                .. field.IsForced ? [time / forcing] : Array.Empty<double>(),
            ];
        }

        Mesh mesh = Mesh.Of(field.Size, legs, pieces.Select(BordersOf), turns);
        return Correct(
            field,
            mesh,
            mesh.Sample(
                StateAt,
                [.. legs.Select((_, leg) => Function.Log.Of(times[leg + 1] - times[leg])), .. orbit.Parameters]
            )
        );
    }
}
