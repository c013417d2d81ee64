using Workflow.Dynamics.Connections;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>
/// Runs the points of a model with connections. Each draws its synapses first, and is then compiled for their number.
/// </summary>
internal sealed class NetworkRuns(StageDraft draft, ModelRuns runs, ISteppedComputation computation)
{
    /// <summary>Fewer synapses surely fit, and are not measured.</summary>
    private const double FewSynapses = 1e6;

    private readonly Dictionary<SweepPoint, (double Synapses, double Bytes)> sizes = [];

    /// <summary>
    /// Finds what is wrong with the connections, and what they will cost, from a few neurons of each.
    /// </summary>
    public void Check()
    {
        foreach (SweepPoint point in draft.Points.Points)
        {
            int before = draft.Mistakes.Reports;
            DynamicalSystem system = runs.Points.SystemAt(point);
            PointInputs inputs = runs.RunAt(point, computation.InputsAt(point)).Inputs;
            Dictionary<string, double> counts = system.Connections.ToDictionary(
                connection => connection.Name,
                connection => Estimate(connection, system, inputs, point)
            );
            sizes[point] = (counts.Values.Sum(), BytesFor(counts, point));
            if (sizes[point].Bytes > MemoryGate.Room)
            {
                ReportTooLarge(system.Connections.MaxBy(connection => counts[connection.Name])!, point);
            }

            if (draft.Mistakes.Reports > before)
            {
                return;
            }
        }
    }

    public Batch BatchOf(Job job)
    {
        // A guess, to share work out: a step costs 2 ns for each neuron, and one synapse in 500 carries a spike.
        Run run = runs.RunAt(job.Point, computation.InputsAt(job.Point));
        (double synapses, double bytes) = sizes[job.Point];
        double neurons = runs.Points.SystemAt(job.Point).Connections.Max(connection => connection.To.Size);
        void Compute(Worker worker) => runs.Conclude(job, MemoryGate.Run(bytes, () => Run(job, run, worker)));

        return new Batch([job], Compute) { Seconds = run.End * 2e-9 * (neurons + synapses / 500) };
    }

    private static string At(SweepPoint point) => point.Names.Count > 0 ? $"at {point}, " : "";

    /// <summary>False if they need a table, which has not been read yet, or the synapses themselves.</summary>
    private static bool AreKnown(IEnumerable<Term> terms, PointInputs inputs) =>
        Walk.PostOrder(terms)
            .All(term =>
                term.Space.Inner?.Ends is null
                && (term.Op != Op.Input || (term.Space.IsScalar && inputs.Has(term.Name)))
            );

    private Outcome Run(Job job, Run run, Worker worker)
    {
        IPointInputs inputs;
        try
        {
            run = run with { Inputs = runs.Points.WithSynapses(runs.Points.WithArrays(run.Inputs, job), job) };
            inputs = run.Inputs;
        }
        catch (PointFailedException failure)
        {
            return new Outcome(new PointFailure(failure.Message), Notice: null);
        }

        Dictionary<string, int> counts = runs
            .Points.SystemAt(job.Point)
            .Connections.ToDictionary(
                connection => connection.Name,
                connection => inputs.SynapsesOf(connection.Axis).Count
            );
        var supervision = new Supervision(worker.Tell, new Crew(worker.Invite), job.Cancellation);
        return computation.Run(KernelFor(counts, job.Point), [job], [run], supervision)[0];
    }

    private Kernel KernelFor(Dictionary<string, int> counts, SweepPoint point) =>
        new(runs.Points.SystemAt(point, counts, computation), runs.Options with { Lanes = Lanes.Units, Points = 1 });

    /// <summary>0 for one that needs a table, which has not been read yet.</summary>
    private double Estimate(Connection connection, DynamicalSystem system, PointInputs inputs, SweepPoint point)
    {
        if (connection.Rule == WiringRule.Table || !AreKnown(connection.Terms, inputs))
        {
            CheckDelays(connection, wiring: null, system, inputs, point);
            return 0;
        }

        try
        {
            var wiring = new Wiring(connection, system.Axes.Count, inputs);
            double synapses = wiring.Estimate();
            CheckDelays(connection, synapses <= Wiring.MostSynapses ? wiring : null, system, inputs, point);
            return synapses;
        }
        catch (PointFailedException failure)
        {
            string[] sentences = failure.Message.Split(". ", 2);
            draft.Mistakes.Add(
                (connection.Text.Amount ?? connection.Text.Name).Place,
                At(point) + sentences[0],
                $"{sentences[^1]}."
            );
            return 0;
        }
    }

    /// <summary>
    /// Those that differ between synapses are checked on a sample here, and all of them once they are drawn.
    /// </summary>
    private void CheckDelays(
        Connection connection,
        Wiring? wiring,
        DynamicalSystem system,
        PointInputs inputs,
        SweepPoint point
    )
    {
        Axis synapses = connection.Axis;
        foreach (Event e in system.Events.Where(e => e.IsSynaptic && e.Space.Contains(synapses)))
        {
            Term delay = ((DelayedSchedule)e.Schedule!)
                .Delay.WithEndAsIndex(synapses, End.Source)
                .WithEndAsIndex(synapses, End.Target);
            if (delay.Space.Contains(synapses) || !AreKnown([delay], inputs))
            {
                continue;
            }

            double least = delay.Space.IsScalar
                ? new Interpreter(system.Axes.Count, [inputs], storage: null).Evaluate(delay)
                : wiring?.LeastInSample(delay) ?? 0;
            if (least is not >= 0)
            {
                draft.Mistakes.Add(
                    draft.Settings.PlaceOf(ModelSettings.ModelSetting),
                    $"{At(point)}a delay of '{e.Name}' is {Numbers.Format(least)}",
                    "A delay cannot be negative: check the parameters that give it."
                );
            }
        }
    }

    private double BytesFor(Dictionary<string, double> counts, SweepPoint point)
    {
        double synapses = counts.Values.Sum();
        if (counts.Values.Max() > Wiring.MostSynapses)
        {
            return double.PositiveInfinity;
        }

        if (synapses < FewSynapses)
        {
            return 0;
        }

        Kernel kernel = KernelFor(counts.ToDictionary(count => count.Key, count => (int)count.Value), point);
        double lists = 0;
        foreach (Connection connection in kernel.System.Connections)
        {
            DelayedSchedule[] schedules =
            [
                .. kernel
                    .System.Events.Where(e => e.IsSynaptic && e.Space.Contains(connection.Axis))
                    .Select(e => (DelayedSchedule)e.Schedule!),
            ];
            int arrays =
                1
                + schedules.Count(schedule => !schedule.Delay.Space.IsScalar)
                + (schedules.Any(schedule => schedule.SynapseEnd == End.Target) ? 2 : 0);
            lists += counts[connection.Name] * arrays * sizeof(int);
        }

        return kernel.Bytes + lists;
    }

    private void ReportTooLarge(Connection largest, SweepPoint point)
    {
        (double synapses, double bytes) = sizes[point];
        string need = double.IsFinite(bytes)
            ? $"need {MemoryGate.Gibibytes(bytes)} GiB, and this machine has room for "
                + $"{MemoryGate.Gibibytes(MemoryGate.Room)} GiB"
            : "are more than the 2e9 that a connection can have";
        draft.Mistakes.Add(
            largest.Text.Name.Place,
            $"{At(point)}the network is too large: its {Numbers.Format(synapses, 3)} synapses {need}",
            "Make its indices smaller, or its connections sparser."
        );
    }
}
