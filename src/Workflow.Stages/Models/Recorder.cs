using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

/// <summary>A table of a <c>simulate</c> stage, and the values in each of its rows.</summary>
internal sealed record RecordedTable(string Name, Observable[] Values)
{
    /// <summary>Values with fewer indices are repeated over the others.</summary>
    public Space Space { get; init; } = new(Values.SelectMany(observable => observable.Value.Space.Axes));
}

/// <summary>Writes one simulated point into its tables: a row for each unit and time.</summary>
internal sealed class Recorder : IRecorder
{
    private readonly Target? trace;
    private readonly Target[] finals;
    private readonly Target?[] events;
    private readonly int[] indices;

    /// <param name="system">Its observables are the values of the trace, and then of each final table.</param>
    /// <param name="eventTables">The events that have a table.</param>
    public Recorder(
        Job job,
        Run run,
        DynamicalSystem system,
        RecordedTable? traced,
        RecordedTable[] atEnd,
        string[] eventTables
    )
    {
        var observed = new Facts
        {
            Start = run.Inputs.Clock.TimeAt(run.Observed.Start),
            End = run.Inputs.Clock.TimeAt(run.Observed.End),
        };
        int nextObservable = 0;
        Target Open(string name, Space written, int values)
        {
            var space = new Space(written.Axes.Select(axis => system.Axes[axis.Order]));
            TableWriter writer = job.Table(name);
            writer.Facts = observed with { Sizes = [.. space.Axes.Select(axis => axis.Size)] };
            int[] orders = [.. space.Axes.Select(axis => axis.Order)];
            Synapses? synapses = space.Inner?.Ends is null ? null : ((IPointInputs)run.Inputs).SynapsesOf(space.Inner);
            int width = orders.Length + (synapses is null ? 0 : 2) + 1 + values;
            var target = new Target(writer, space, orders, synapses, nextObservable, new double[width]);
            nextObservable += values;
            return target;
        }

        trace = traced is null ? null : Open(traced.Name, traced.Space, traced.Values.Length);
        finals = [.. atEnd.Select(table => Open(table.Name, table.Space, table.Values.Length))];
        events =
        [
            .. system.Events.Select(e => eventTables.Contains(e.Name) ? Open(e.Name, e.Space, e.Records.Count) : null),
        ];
        indices = new int[system.Axes.Count];
    }

    public void Sample(double time, Readings readings) => Write(trace!, time, readings);

    public void Finish(double time, Readings readings)
    {
        foreach (Target final in finals)
        {
            Write(final, time, readings);
        }
    }

    public void Firing(int index, long element, double time, ReadOnlySpan<double> records)
    {
        if (events[index] is { } target)
        {
            records.CopyTo(Begin(target, element, time));
            target.Writer.Add(target.Row);
        }
    }

    private void Write(Target target, double time, Readings readings)
    {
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
        int column = 0;
        foreach (int order in target.Orders)
        {
            target.Row[column++] = indices[order];
        }

        if (target.Synapses is { } synapses)
        {
            int synapse = indices[target.Orders[^1]] - 1;
            target.Row[column++] = synapses.Sources[synapse] + 1;
            target.Row[column++] = synapses.Targets[synapse] + 1;
        }

        target.Row[column] = time;
        return target.Row.AsSpan(column + 1);
    }

    /// <summary>
    /// One of the tables. Its row has the indices, a synapse's two neurons, the time, and then the values.
    /// </summary>
    private sealed record Target(
        TableWriter Writer,
        Space Space,
        int[] Orders,
        Synapses? Synapses,
        int FirstObservable,
        double[] Row
    );
}
