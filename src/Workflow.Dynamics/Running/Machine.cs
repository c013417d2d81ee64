using Workflow.Dynamics.Events;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Stepping;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Running;

/// <summary>Looks at the points of a machine, at positions of its own choice.</summary>
internal interface IObserver
{
    /// <summary>Whether a visit changes the state.</summary>
    bool ChangesState => false;

    double FirstStop(int point);

    /// <summary>Deals with a point that has reached its stop, and gives its next one.</summary>
    double Visit(int point, int lane, double stop);
}

/// <summary>
/// Runs a batch of points of one kernel side by side, each to its own end. If there are more points than lanes, a lane
/// takes the next when its own has ended. It belongs to one thread.
/// </summary>
internal sealed class Machine : IItinerary, IFiringListener, IDisposable
{
    /// <summary>The doubles that are stepped between two reports of progress: some milliseconds of work.</summary>
    private const double WorkBetweenReports = 2e7;

    private readonly Kernel kernel;
    private readonly IReadOnlyList<Run> runs;
    private readonly BatchState batch;
    private readonly IFiringListener? listener;
    private readonly Routine observe;
    private readonly Orthonormaliser? orthonormaliser;
    private readonly Supervision supervision;
    private readonly Outcome[] outcomes;
    private readonly Occupant[] occupants;
    private IStepper stepper = null!;
    private IObserver observer = null!;
    private int started;
    private long observedAt = -1;

    /// <param name="listener">It is told the number of a point in place of its lane.</param>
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
        ArgumentOutOfRangeException.ThrowIfGreaterThan(runs.Count, kernel.PointsPerMachine);
        this.kernel = kernel;
        this.runs = runs;
        this.listener = listener;
        this.supervision = supervision;
        outcomes = new Outcome[runs.Count];
        occupants = new Occupant[Math.Min(runs.Count, kernel.LanesPerMachine)];

        NextStops = new double[occupants.Length];

        IPointInputs[] points = [.. runs.Take(occupants.Length).Select(run => run.Inputs)];
        batch = new BatchState(kernel.Compiler, kernel.System.Axes.Count, points)
        {
            Threads = supervision.Crew,
            Cancellation = supervision.Cancellation,
        };
        batch.Lookups.History = kernel.System.Lags.Any() ? new History(kernel, batch) : null;
        observe = new Routine(kernel.Observe, batch);
        orthonormaliser = kernel.System.Tangents is null ? null : new Orthonormaliser(kernel, batch, interval);
    }

    public Memory Memory => batch.Memory;

    public double[] NextStops { get; }

    bool IItinerary.ChangesState => observer.ChangesState;

    /// <summary>Advances from stop to stop until every point has ended.</summary>
    public Outcome[] Run(IObserver looking)
    {
        observer = looking;
        for (int lane = 0; lane < occupants.Length; lane++)
        {
            Occupy(lane);
        }

        foreach (Variable variable in kernel.System.Variables)
        {
            batch.Initialise(variable.Symbol, variable.Initial);
        }

        stepper = kernel.System.IsAdaptive
            ? new AdaptiveStepper(kernel, batch, this, orthonormaliser, this)
            : new FixedStepper(kernel, batch, this, orthonormaliser, this);
        long stepsBetweenReports = Math.Max(
            1,
            (long)(WorkBetweenReports / Memory.Layout.FrameLength / (kernel.System.IsAdaptive ? 8 : 1))
        );
        long nextReport = 0;
        while (RefillLanes())
        {
            if (stepper.StepsTaken >= nextReport)
            {
                ReportProgress();
                nextReport += stepsBetweenReports;
            }

            stepper.Advance(nextReport);
        }

        for (int lane = 0; lane < occupants.Length; lane++)
        {
            outcomes[occupants[lane].Point] = OutcomeOf(lane);
        }

        return outcomes;
    }

    /// <summary>Brings a lane's part of <see cref="Kernel.Observed"/> up to date.</summary>
    public void Observe(int lane)
    {
        if (kernel.System.IsAdaptive && !observe.IsEmpty)
        {
            batch.RunInLane(observe, lane, stepper.PositionOf(lane));
        }
        else if (observedAt != stepper.StepsTaken)
        {
            observe.Run();
            observedAt = stepper.StepsTaken;
        }
    }

    /// <summary>How many steps a lane has chosen so far.</summary>
    public long StepsOf(int lane) => stepper.Conclude(lane)?.Taken ?? 0;

    /// <summary>Ends a lane's point before its time.</summary>
    public void Stop(int lane) => batch.Stop(lane);

    public void Orthonormalise(int lane) => orthonormaliser!.Run(lane, stepper.PositionOf(lane));

    /// <summary>It reads a lane's present state.</summary>
    public Interpreter InterpreterOf(int lane)
    {
        batch.Interpreter.Lane = lane;
        batch.SetLanePosition(lane, stepper.PositionOf(lane));
        return batch.Interpreter;
    }

    public void Dispose() => batch.Dispose();

    (double Start, double End) IItinerary.ObservedSpan(int lane) => occupants[lane].Observed;

    void IItinerary.Arrive(int lane)
    {
        Occupant occupant = occupants[lane];
        double stop = NextStops[lane];
        NextStops[lane] = observer.Visit(occupant.Point, lane, stop);
        if (batch.Lookups.TakeFault(lane) is { } fault)
        {
            batch.Stop(lane, new PointFailedException(fault));
        }
        else if (stop == occupant.Observed.End)
        {
            occupant.Steps = stepper.Conclude(lane);
            batch.Stop(lane);
        }
    }

    void IFiringListener.Fired(int lane, int index, long element, double position, ReadOnlySpan<double> records)
    {
        double start = occupants[lane].Observed.Start;
        if (position > start || start == 0)
        {
            listener?.Fired(occupants[lane].Point, index, element, position, records);
        }
    }

    private void Occupy(int lane)
    {
        occupants[lane] = new Occupant(started, runs[started].Observed);
        NextStops[lane] = observer.FirstStop(started);
        batch.Lookups.Ends[lane] = runs[started].Observed.End;
        started++;
    }

    /// <summary>False if no point is left to run.</summary>
    private bool RefillLanes()
    {
        for (int lane = 0; lane < occupants.Length && started < runs.Count; lane++)
        {
            while (!batch.IsRunning(lane) && started < runs.Count)
            {
                outcomes[occupants[lane].Point] = OutcomeOf(lane);
                batch.Refill(lane, runs[started].Inputs);
                Occupy(lane);
                foreach (Variable variable in kernel.System.Variables)
                {
                    batch.Initialise(variable.Symbol, variable.Initial, lane);
                }

                stepper.Refill(lane);
            }
        }

        return batch.StillRunning > 0;
    }

    private void ReportProgress()
    {
        supervision.Cancellation.ThrowIfCancellationRequested();
        double ShareLeft(int lane) =>
            1 - stepper.PositionOf(lane) / Math.Max(occupants[lane].Observed.End, double.Epsilon);

        double[] left = [.. Enumerable.Range(0, occupants.Length).Where(batch.IsRunning).Select(ShareLeft)];
        supervision.Progress?.Invoke(1 - (runs.Count - started + left.Max() * occupants.Length) / runs.Count);
    }

    private Outcome OutcomeOf(int lane)
    {
        PointFailure? failure = batch.Failures[lane] is { } error
            ? new PointFailure(MessageOf(error, lane), error.Diverged)
            : null;
        List<(Topic Topic, string Text)> warnings = batch.Warnings[lane];
        return new Outcome(failure, warnings.FirstOrDefault().Text)
        {
            Warnings = warnings,
            Steps = occupants[lane].Steps,
        };
    }

    private string MessageOf(PointFailedException error, int lane)
    {
        if (error.NotANumber is not var (finding, step))
        {
            return error.Message;
        }

        string? cause = ZeroOverZero.Explain(kernel, runs[occupants[lane].Point], step, supervision.Cancellation);
        return cause is null ? error.Message : $"{finding}. {cause}";
    }

    /// <summary>The point that a lane has.</summary>
    private sealed record Occupant(int Point, (double Start, double End) Observed)
    {
        public StepCounts? Steps { get; set; }
    }
}
