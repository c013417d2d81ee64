using Workflow.Numerics;

namespace Workflow.Tests.Events;

/// <summary>
/// A small random network with every kind of deterministic event. Its rates are constant between events.
/// </summary>
internal sealed record RandomNetwork
{
    public const double Duration = 12;

    public required double[] Drive { get; init; }

    public required double[] Start { get; init; }

    public required double[] FirstInput { get; init; }

    /// <summary>The unit that each one's spikes reach after the delay, from 0. Several may share one.</summary>
    public required int[] Target { get; init; }

    /// <summary>Whether a reset takes 0.4 off v, or sets it to 0.</summary>
    public required bool Subtracts { get; init; }

    /// <summary>The kick that a spike gives every unit at once.</summary>
    public required double Coupling { get; init; }

    public required double Weight { get; init; }

    public required double Delay { get; init; }

    public required double Refractory { get; init; }

    public required double Period { get; init; }

    public required double InputInterval { get; init; }

    public int Size => Drive.Length;

    public static RandomNetwork Draw(int seed)
    {
        var random = new Random(seed);
        int size = random.Next(2, 7);
        double Between(double low, double high) => low + (high - low) * random.NextDouble();
        double Perhaps(double value) => random.Next(3) == 0 ? 0 : value;

        // The first two units are twins, which fire together until something parts them.
        double[] ForEach(double low, double high)
        {
            double[] values = [.. Enumerable.Range(0, size).Select(_ => Between(low, high))];
            values[1] = values[0];
            return values;
        }

        return new RandomNetwork
        {
            Drive = ForEach(0.2, 1.5),
            Start = ForEach(0, 1.7),
            FirstInput = ForEach(-0.3, 2),
            Target = [.. Enumerable.Range(0, size).Select(_ => random.Next(size))],
            Subtracts = random.Next(2) == 0,
            Coupling = Perhaps(Between(-0.1, 0.2) / size),
            Weight = Between(-0.2, 0.1) / size,
            Delay = Perhaps(Between(0.01, 2)),
            Refractory = Perhaps(Between(0.01, 0.6)),
            Period = Between(0.03, 1.5),
            InputInterval = Between(0.03, 1.5),
        };
    }

    /// <summary>The same network with its units numbered backwards.</summary>
    public RandomNetwork Reversed() =>
        this with
        {
            Drive = [.. Drive.Reverse()],
            Start = [.. Start.Reverse()],
            FirstInput = [.. FirstInput.Reverse()],
            Target = [.. Target.Reverse().Select(target => Size - 1 - target)],
        };

    /// <param name="withSynapses">Whether spikes reach their targets along a connection, or by subscripts.</param>
    public string ToYaml(bool withSynapses = false)
    {
        static string N(double value) => Numbers.Format(value);
        static string List(IEnumerable<double> values) => $"[{string.Join(", ", values.Select(N))}]";
        string targets = List(Target.Select(target => target + 1.0));
        string connections = withSynapses ? "{E: {from: i, to: j, where: 'j == target[i]'}}" : "{}";
        string along = withSynapses ? "along: E" : "";
        string target = withSynapses ? "j" : "target[i]";
        string reset = Subtracts ? "v[i] -= 0.4" : "v[i] = 0";
        return $$"""
            indices: {i: {{Size}}, j: {{Size}}}
            connections: {{connections}}
            parameters:
              drive[i]: {{List(Drive)}}
              target[i]: {{targets}}
            initial:
              v[i]: {{List(Start)}}
              next[i]: {{List(FirstInput)}}
              g[i]: 0
              rises: 0
            equations: dv[i]/dt = drive[i] + g[i]
            events:
              spike:
                when: v[i] >= 1
                do: {{reset}}; v[j] += {{N(Coupling)}}
                refractory: {{N(Refractory)}}
              arrive:
                after: spike
                {{along}}
                delay: {{N(Delay)}}
                do: v[{{target}}] += {{N(Weight)}}; g[{{target}}] += 0.01
              input:
                when: t >= next[i]
                do: v[i] += 0.03; next[i] += {{N(InputInterval)}}
              tick:
                every: {{N(Period)}}
                do: g[j] *= 0.9
              rise:
                when: v[i] > 0.7
                do: rises += 1
            """;
    }
}
