namespace Workflow.Tests.Events;

/// <summary>
/// The manual's rules for events, as slowly and plainly as they can be put. It shares no code with the product.
/// </summary>
/// <param name="dt">The step of the grid; null to go from event to event.</param>
internal sealed class PlainSimulator(RandomNetwork network, double? dt)
{
    /// <summary>Times and levels that are this close are the same.</summary>
    private const double Hair = 1e-9;

    private readonly int[] units = [.. Enumerable.Range(0, network.Size)];
    private readonly double[] next = [.. network.FirstInput];
    private readonly double[] g = new double[network.Size];
    private readonly double?[] heldUntil = new double?[network.Size];
    private readonly bool[] wasHigh = [.. network.Start.Select(v => v > 0.7)];
    private readonly List<(double Time, int Source)> underWay = [];
    private int ticks;
    private double t;

    public double[] V { get; } = [.. network.Start];

    public List<(int Unit, double Time)> Spikes { get; } = [];

    public int Rises { get; private set; }

    public PlainSimulator Run()
    {
        Settle();
        for (int step = 1; t < RandomNetwork.Duration; step++)
        {
            double end = Math.Min(dt is { } length ? step * length : NextEvent(), RandomNetwork.Duration);
            foreach (int i in units)
            {
                V[i] += Rate(i) * (end - t);
            }

            t = end;
            Settle();
        }

        return this;
    }

    private double Rate(int i) => heldUntil[i] is null ? network.Drive[i] + g[i] : 0;

    private bool IsDue(double? time) => time <= t + Hair;

    private double NextEvent()
    {
        List<double> times = [(ticks + 1) * network.Period, .. next, .. underWay.Select(spike => spike.Time)];
        times.AddRange(heldUntil.OfType<double>());
        foreach (int i in units.Where(i => Rate(i) > 0))
        {
            times.Add(t + (1 - V[i]) / Rate(i));
            if (!wasHigh[i])
            {
                times.Add(t + (0.7 - V[i]) / Rate(i));
            }
        }

        return times.Min();
    }

    /// <summary>Rounds of events, until nothing more fires in this instant.</summary>
    private void Settle()
    {
        while (true)
        {
            int[] released = [.. units.Where(i => IsDue(heldUntil[i]))];
            int[] spiking = [.. units.Where(i => heldUntil[i] is null && V[i] >= 1 - Hair)];
            (double Time, int Source)[] arriving =
            [
                .. underWay.Where(spike => IsDue(spike.Time)).DistinctBy(spike => spike.Source),
            ];
            int[] inputs = [.. units.Where(i => IsDue(next[i]))];
            bool isTick = IsDue((ticks + 1) * network.Period);
            int rising = units.Count(i => V[i] > 0.7 - Hair && !wasHigh[i]);
            foreach (int i in units)
            {
                wasHigh[i] = V[i] > 0.7 - Hair;
            }

            if (released.Length + spiking.Length + arriving.Length + inputs.Length + rising == 0 && !isTick)
            {
                return;
            }

            foreach (int i in released)
            {
                heldUntil[i] = null;
            }

            Spike(spiking);
            Array.ForEach(arriving, Arrive);
            Array.ForEach(inputs, Input);
            if (isTick)
            {
                Tick();
            }

            Rises += rising;
        }
    }

    private void Kick(int i, double size) => V[i] += heldUntil[i] is null ? size : 0;

    private void Spike(int[] spiking)
    {
        foreach (int i in spiking)
        {
            V[i] = network.Subtracts ? V[i] - 0.4 : 0;
        }

        foreach (int j in units)
        {
            Kick(j, spiking.Length * network.Coupling);
        }

        foreach (int i in spiking)
        {
            Spikes.Add((i, t));
            underWay.Add((t + network.Delay, i));
            heldUntil[i] = network.Refractory > 0 ? t + network.Refractory : null;
        }
    }

    private void Arrive((double Time, int Source) spike)
    {
        underWay.Remove(spike);
        Kick(network.Target[spike.Source], network.Weight);
        g[network.Target[spike.Source]] += 0.01;
    }

    private void Input(int i)
    {
        Kick(i, 0.03);
        next[i] += network.InputInterval;
    }

    private void Tick()
    {
        ticks++;
        foreach (int j in units)
        {
            g[j] *= 0.9;
        }
    }
}
