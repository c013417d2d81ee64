using System.Diagnostics.CodeAnalysis;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Stepping;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Running;

/// <summary>Looks at the lanes of a machine, at positions of its own choice.</summary>
internal interface IObserver
{
    long FirstStop(int lane);

    /// <summary>Deals with a lane that has reached its stop, and gives its next one.</summary>
    long Visit(int lane, long stop);
}

/// <summary>Runs a batch of points of one kernel side by side, each to its own end. It belongs to one thread.</summary>
internal sealed class Machine : IDisposable
{
    /// <summary>The doubles that are stepped between two reports of progress: some milliseconds of work.</summary>
    private const double WorkBetweenReports = 2e7;

    private readonly Kernel kernel;
    private readonly IReadOnlyList<Run> runs;
    private readonly BatchState batch;
    private readonly IStepper stepper;
    private readonly Routine observe;
    private readonly Routine orthonormalise;
    private readonly Supervision supervision;
    private readonly long[] ends;
    private long observedAt = -1;

    /// <param name="interval">
    /// The steps between orthonormalisations, in place of those that the system asks for.
    /// </param>
    public Machine(
        Kernel kernel,
        IReadOnlyList<Run> runs,
        IFiringListener? listener,
        Supervision supervision,
        int? interval = null
    )
    {
        this.kernel = kernel;
        this.runs = runs;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(runs.Count, kernel.PointsPerMachine);
        this.supervision = supervision;
        ends = [.. runs.Select(run => run.End)];
        IPointInputs[] points = [.. runs.Select(run => run.Inputs)];
        batch = new BatchState(kernel.Compiler, kernel.System.Axes.Count, points)
        {
            Threads = supervision.Crew,
            Cancellation = supervision.Cancellation,
        };
        foreach (Variable variable in kernel.System.Variables)
        {
            batch.Initialise(variable.Symbol, variable.Initial);
        }

        observe = new Routine(kernel.Observe, batch);
        orthonormalise = new Routine(kernel.Orthonormalise, batch);
        stepper = NewStepper(interval ?? kernel.System.Tangents?.Interval ?? 0, listener);
    }

    public Memory Memory => batch.Memory;

    /// <summary>Advances from stop to stop until every point has ended.</summary>
    public Outcome[] Run(IObserver observer)
    {
        long[] stops = [.. Enumerable.Range(0, batch.Count).Select(observer.FirstStop)];
        long stepsBetweenReports = Math.Max(1, (long)(WorkBetweenReports / Memory.Layout.FrameLength));
        long nextReport = 0;
        do
        {
            if (stepper.StepsTaken >= nextReport)
            {
                ReportProgress();
                nextReport += stepsBetweenReports;
            }

            VisitLanesAtTheirStops(observer, stops);
            stepper.Advance(stops, nextReport);
        } while (batch.StillRunning > 0);
        return [.. Enumerable.Range(0, batch.Count).Select(OutcomeOf)];
    }

    /// <summary>Brings the buffers of <see cref="Kernel.Observed"/> up to date.</summary>
    public void Observe()
    {
        if (observedAt != stepper.StepsTaken)
        {
            observe.Run();
            observedAt = stepper.StepsTaken;
        }
    }

    public void Orthonormalise(int lane) => batch.RunInLane(orthonormalise, lane, stepper.PositionOf(lane));

    /// <summary>One element of a term, in a lane's present state.</summary>
    public double Evaluate(Term term, Space space, long element, int lane)
    {
        batch.Interpreter.Lane = lane;
        batch.SetLanePosition(lane, stepper.PositionOf(lane));
        return batch.Interpreter.Evaluate(term, space, element);
    }

    public void Dispose() => batch.Dispose();

    [SuppressMessage("Performance", "CA1859", Justification = "The machine must not depend on the kind of stepper.")]
    private IStepper NewStepper(int interval, IFiringListener? listener) =>
        new FixedStepper(kernel, batch, [.. runs.Select(run => (run.Transient, run.End))], interval, listener);

    private void VisitLanesAtTheirStops(IObserver observer, long[] stops)
    {
        for (int lane = 0; lane < stops.Length; lane++)
        {
            long stop = stops[lane];
            if (!batch.IsRunning(lane) || stepper.PositionOf(lane) != stop)
            {
                continue;
            }

            stops[lane] = observer.Visit(lane, stop);
            if (stop == ends[lane])
            {
                stepper.Conclude(lane);
                batch.Stop(lane);
            }
        }
    }

    private void ReportProgress()
    {
        supervision.Cancellation.ThrowIfCancellationRequested();
        int longest = Array.IndexOf(ends, ends.Max());
        supervision.Progress?.Invoke(stepper.PositionOf(longest) / Math.Max(1.0, ends[longest]));
    }

    private Outcome OutcomeOf(int lane)
    {
        PointFailure? failure = batch.Failures[lane] is { } error
            ? new PointFailure(MessageOf(error, lane), error.Diverged)
            : null;
        List<(Topic Topic, string Text)> warnings = batch.Warnings[lane];
        return new Outcome(failure, warnings.FirstOrDefault().Text) { Warnings = warnings };
    }

    private string MessageOf(PointFailedException error, int lane)
    {
        if (error.NotANumber is not var (finding, step))
        {
            return error.Message;
        }

        string? cause = ZeroOverZero.Explain(kernel, runs[lane], step, supervision.Cancellation);
        return cause is null ? error.Message : $"{finding}. {cause}";
    }
}
