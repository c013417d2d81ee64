using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

/// <summary>Writes one simulated point into its tables: a row for each unit and time.</summary>
internal sealed class Recorder : IRecorder
{
    private readonly Target? trace;
    private readonly Target? final;
    private readonly Target?[] events;
    private readonly int[] indices;

    /// <param name="traced">
    /// So many of the system's observables belong to the trace, and the rest to the final table.
    /// </param>
    /// <param name="eventTables">The events that have a table.</param>
    public Recorder(Job job, Run run, DynamicalSystem system, int traced, string[] eventTables)
    {
        var observed = new Facts
        {
            Start = run.Inputs.Clock.TimeAt(run.Transient),
            End = run.Inputs.Clock.TimeAt(run.End),
        };
        Target Open(string name, Space space, int firstObservable, int values)
        {
            TableWriter writer = job.Table(name);
            writer.Facts = observed with { Sizes = [.. space.Axes.Select(axis => axis.Size)] };
            int[] orders = [.. space.Axes.Select(axis => axis.Order)];
            return new Target(writer, space, orders, firstObservable, new double[orders.Length + 1 + values]);
        }

        int rest = system.Observables.Count - traced;
        trace = traced == 0 ? null : Open("", SpaceOf(system.Observables.Take(traced)), 0, traced);
        final =
            rest == 0 ? null : Open(SimulateStage.FinalTable, SpaceOf(system.Observables.Skip(traced)), traced, rest);
        events =
        [
            .. system.Events.Select(e =>
                eventTables.Contains(e.Name) ? Open(e.Name, e.Space, 0, e.Records.Count) : null
            ),
        ];
        indices = new int[system.Axes.Count];
    }

    /// <summary>Values with fewer indices are repeated over the others.</summary>
    public static Space SpaceOf(IEnumerable<Observable> observables) =>
        new(observables.SelectMany(observable => observable.Value.Space.Axes));

    public void Sample(double time, Readings readings) => Write(trace, time, readings);

    public void Finish(double time, Readings readings) => Write(final, time, readings);

    public void Firing(int index, long element, double time, ReadOnlySpan<double> records)
    {
        if (events[index] is { } target)
        {
            records.CopyTo(Begin(target, element, time));
            target.Writer.Add(target.Row);
        }
    }

    private void Write(Target? target, double time, Readings readings)
    {
        if (target is null)
        {
            return;
        }

        for (long element = 0; element < target.Space.Size; element++)
        {
            Span<double> values = Begin(target, element, time);
            for (int n = 0; n < values.Length; n++)
            {
                values[n] = readings.Read(target.FirstObservable + n, indices);
            }

            target.Writer.Add(target.Row);
        }
    }

    /// <summary>Fills in the indices and the time, and gives the rest of the row.</summary>
    private Span<double> Begin(Target target, long element, double time)
    {
        target.Space.Locate(element, indices);
        for (int n = 0; n < target.Orders.Length; n++)
        {
            target.Row[n] = indices[target.Orders[n]];
        }

        target.Row[target.Orders.Length] = time;
        return target.Row.AsSpan(target.Orders.Length + 1);
    }

    /// <summary>One of the tables. Its row has the indices, the time, and then the values.</summary>
    private sealed record Target(TableWriter Writer, Space Space, int[] Orders, int FirstObservable, double[] Row);
}
