using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Events;

/// <summary>The delays of an event's synapses, in whole steps.</summary>
internal sealed class SynapseDelays
{
    private const int MostSteps = 1 << 24;

    private readonly Event owner;
    private readonly Clock clock;

    /// <exception cref="PointFailedException">If one is negative.</exception>
    /// <param name="isExact">Whether there is no grid to round to. All synapses must then have one delay.</param>
    public SynapseDelays(Event owner, Synapses synapses, Interpreter interpreter, bool isExact)
    {
        this.owner = owner;
        clock = interpreter.Point.Clock;
        Axis connection = owner.Space.Inner!;
        Term delay = ((DelayedSchedule)owner.Schedule!).Delay.WithEndAsIndex(connection, End.Source);
        if (delay.Space.IsScalar)
        {
            Longest = isExact ? Math.Max(interpreter.Evaluate(delay), 0) : Round(interpreter.Evaluate(delay));
            return;
        }

        Func<double> compute = interpreter.Prepare(delay);
        Each = LargePages.Allocate<int>(synapses.Count);
        for (int source = 0; source + 1 < synapses.Starts.Length; source++)
        {
            interpreter.Indices[connection.Ends!.Value.From.Order] = source + 1;
            for (int synapse = synapses.Starts[source]; synapse < synapses.Starts[source + 1]; synapse++)
            {
                interpreter.Indices[connection.Order] = synapse + 1;
                Each[synapse] = Round(compute());
                Longest = Math.Max(Longest, Each[synapse]);
            }
        }
    }

    /// <summary>Null if all have the longest.</summary>
    public int[]? Each { get; }

    public double Longest { get; }

    /// <summary>The delay that rounding changed most, and what it became.</summary>
    public (double Written, double Rounded) LargestChange { get; private set; }

    private int Round(double delay)
    {
        double steps = clock.Steps(delay);
        if (steps is not (>= 0 and <= MostSteps))
        {
            throw new PointFailedException(
                $"a delay of the event {owner.Name} is {Numbers.Format(delay)}. It must lie from 0 to {MostSteps} steps"
            );
        }

        double whole = Math.Round(steps, MidpointRounding.AwayFromZero);
        double rounded = clock.TimeAt(whole);
        if (whole != steps && Math.Abs(rounded - delay) > Math.Abs(LargestChange.Rounded - LargestChange.Written))
        {
            LargestChange = (delay, rounded);
        }

        return (int)whole;
    }
}
