using System.Runtime.CompilerServices;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>
/// The spikes that arrive together: the neurons that fired, or where delays differ their single synapses. None is in it
/// twice.
/// </summary>
internal sealed class Volley
{
    public List<int> Items { get; } = [];

    public double Position { get; set; }
}

/// <summary>The spikes that are under way along, or against, one connection of one point.</summary>
internal sealed class SynapseQueue
{
    /// <summary>A gigabyte of them.</summary>
    private const long MostUnderWay = 1 << 28;

    /// <summary>
    /// A network has run away once half its neurons fire in each of so many steps in a row, or each so often in one.
    /// </summary>
    private const int RunawayCount = 100;

    private readonly Event owner;
    private readonly Clock clock;
    private readonly bool canRunAway;

    // A neuron that fires twice in one instant sends its second spike in a later round.
    private readonly Dictionary<(double Position, int Round), Volley> volleys = [];
    private readonly PriorityQueue<Volley, (double Position, int Round)> order = new();
    private readonly Stack<Volley> spare = [];
    private readonly (double Position, int Round)[] lastFirings;

    /// <summary>For each delay, the volley that it last led to.</summary>
    private readonly (Volley? Volley, double Position, int Round)[] recent;
    private long underWay;
    private (double Step, long Firings, int BusyBefore) activity;

    /// <param name="canRunAway">Whether the state sets the spikes off, and not a clock or chance.</param>
    public SynapseQueue(Event owner, Interpreter interpreter, bool canRunAway, bool isAdaptive)
    {
        this.owner = owner;
        this.canRunAway = canRunAway && !isAdaptive;
        clock = interpreter.Point.Clock;
        End = ((DelayedSchedule)owner.Schedule!).SynapseEnd!.Value;
        Synapses = interpreter.Point.SynapsesOf(owner.Space.Inner!);
        Delays = new SynapseDelays(owner, Synapses, interpreter, isExact: isAdaptive);
        lastFirings = [.. Enumerable.Repeat((-1.0, 0), Term.AxisAt(owner.Space.Inner!, End).Size)];
        recent = new (Volley?, double, int)[Delays.Each is null ? 1 : (int)Delays.Longest + 1];
    }

    public End End { get; }

    public Synapses Synapses { get; }

    public SynapseDelays Delays { get; }

    public bool HoldsNeurons => Delays.Each is null;

    public double Next { get; private set; } = double.PositiveInfinity;

    /// <summary>What <see cref="Take"/> took; null if nothing was due.</summary>
    public Volley? Arrived { get; private set; }

    public void Add(int neuron, double position)
    {
        (int[]? synapses, int first, int end) = Synapses.Of(End, neuron);
        int round = lastFirings[neuron].Position == position ? lastFirings[neuron].Round + 1 : 0;
        lastFirings[neuron] = (position, round);
        if (Delays.Each is { } delays)
        {
            for (int n = first; n < end; n++)
            {
                int synapse = synapses?[n] ?? n;
                VolleyAfter(delays[synapse], delays[synapse], position, round).Items.Add(synapse);
            }

            underWay += end - first;
        }
        else if (end > first)
        {
            VolleyAfter(Delays.Longest, slot: 0, position, round).Items.Add(neuron);
            underWay++;
        }

        WatchActivity(position);
    }

    public void Take(double now)
    {
        if (Arrived is not null)
        {
            underWay -= Arrived.Items.Count;
            Arrived.Items.Clear();
            spare.Push(Arrived);
            Arrived = null;
        }

        if (Next <= now && order.TryDequeue(out Volley? volley, out (double, int) key))
        {
            volleys.Remove(key);
            Arrived = volley;
            recent[0] = default;
            Next = order.Count > 0 ? order.Peek().Position : double.PositiveInfinity;
        }
    }

    public void ListArrived(List<long> synapses)
    {
        synapses.Clear();
        foreach (int item in Arrived!.Items)
        {
            if (HoldsNeurons)
            {
                ListSynapses(item, synapses);
            }
            else
            {
                synapses.Add(item);
            }
        }
    }

    public void ListSynapses(int neuron, List<long> synapses)
    {
        (int[]? listed, int first, int end) = Synapses.Of(End, neuron);
        for (int n = first; n < end; n++)
        {
            synapses.Add(listed?[n] ?? n);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Volley VolleyAfter(double delay, int slot, double position, int round)
    {
        ref (Volley? Volley, double Position, int Round) known = ref recent[slot];
        if (known.Volley is null || known.Position != position || known.Round != round)
        {
            known = (Open(position + delay, round), position, round);
        }

        return known.Volley!;
    }

    private Volley Open(double position, int round)
    {
        if (!volleys.TryGetValue((position, round), out Volley? volley))
        {
            volley = spare.Count > 0 ? spare.Pop() : new Volley();
            volley.Position = position;
            volleys[(position, round)] = volley;
            order.Enqueue(volley, (position, round));
            Next = Math.Min(Next, position);
        }

        return volley;
    }

    private void WatchActivity(double position)
    {
        double step = Math.Ceiling(position);
        if (step != activity.Step)
        {
            bool wasBusy = step == activity.Step + 1 && 2 * activity.Firings >= lastFirings.Length;
            activity = (step, 0, wasBusy ? activity.BusyBefore + 1 : 0);
        }

        activity.Firings++;
        bool hasRunAway =
            activity.BusyBefore >= RunawayCount || activity.Firings > (long)RunawayCount * lastFirings.Length;
        if (underWay > MostUnderWay || (canRunAway && hasRunAway))
        {
            throw RunAway(position);
        }
    }

    private PointFailedException RunAway(double position)
    {
        string source = ((DelayedSchedule)owner.Schedule!).Source;
        string sign =
            underWay > MostUnderWay
                ? $"over {MostUnderWay} spikes are under way along {owner.Space}"
                : $"most units fire '{source}' at every step";
        return new PointFailedException(
            $"diverged: the activity has run away by t = {Numbers.Format(clock.TimeAt(position))}, where {sign}. "
                + "Weaken the excitation, or give the neurons a refractory period",
            diverged: true
        );
    }
}
