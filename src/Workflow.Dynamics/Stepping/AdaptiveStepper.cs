using System.Numerics;
using System.Runtime.CompilerServices;
using Workflow.Dynamics.Events;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Steps each lane by a length of its own, which its error chooses. All lanes try a step together, the explicit ones
/// and then the stiff; each is then accepted or rejected by itself. Sets of lanes have a bit for each.
/// </summary>
internal sealed unsafe class AdaptiveStepper : IStepper
{
    private readonly Kernel kernel;
    private readonly BatchState batch;
    private readonly IItinerary itinerary;
    private readonly Orthonormaliser? orthonormaliser;
    private readonly History? history;
    private readonly Routine findSlopes;
    private readonly Routine tryExplicit;
    private readonly Routine judge;
    private readonly Routine screen;
    private readonly DenseStep dense;
    private readonly Landmarks landmarks;
    private readonly StepFailures failures;
    private readonly AdaptiveLane[] lanes;
    private readonly double[] radii;
    private readonly double[] nextStops;
    private readonly bool stopsChangeState;
    private readonly (long Start, long End, long Length, long Veto, long Accepted, long Growth, long Stiffness) at;
    private (StiffTrial? Trial, bool IsKnown) stiff;
    private ulong withoutSlopes;

    public AdaptiveStepper(
        Kernel kernel,
        BatchState batch,
        IItinerary itinerary,
        Orthonormaliser? orthonormaliser,
        IFiringListener? listener
    )
    {
        long PlaceOf(Term stored) => kernel.Layout[stored].Start;

        this.kernel = kernel;
        this.batch = batch;
        this.itinerary = itinerary;
        this.orthonormaliser = orthonormaliser;
        history = batch.Lookups.History;
        AdaptiveRoutines routines = kernel.Adaptive!;
        findSlopes = new Routine(routines.FindSlopes, batch);
        tryExplicit = new Routine(routines.TryExplicit, batch);
        judge = new Routine(routines.Judge, batch);
        screen = new Routine(routines.Screen.Operations, batch);
        dense = new DenseStep(kernel, batch, itinerary, listener);
        landmarks = new Landmarks(kernel.System, batch);
        failures = new StepFailures(kernel, batch);
        lanes = new AdaptiveLane[batch.Count];
        radii = new double[batch.Count];
        nextStops = itinerary.NextStops;
        stopsChangeState = itinerary.ChangesState;
        at = (
            PlaceOf(AdaptiveRoutines.Start),
            PlaceOf(AdaptiveRoutines.End),
            PlaceOf(AdaptiveRoutines.Length),
            PlaceOf(AdaptiveRoutines.Veto),
            PlaceOf(AdaptiveRoutines.Accepted),
            PlaceOf(AdaptiveRoutines.Growth),
            PlaceOf(AdaptiveRoutines.Stiffness)
        );
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            Refill(lane);
        }
    }

    public long StepsTaken { get; private set; }

    public double PositionOf(int lane) => lanes[lane].Position;

    public void Refill(int lane)
    {
        lanes[lane] = new AdaptiveLane(kernel.System.Solver)
        {
            LongestStep = batch.EvaluateForSetup(Tolerances.LongestStep, lane),
            Observed = itinerary.ObservedSpan(lane),
            Memory = batch.Memory.Lane(lane),
        };
        withoutSlopes |= 1UL << lane;
        orthonormaliser?.Refill(lane);
        HashSet<double> lags = history?.Begin(lane, lanes[lane].Observed.End) ?? [];
        failures.Begin(lane);
        dense.Begin(lane);
        if (batch.IsRunning(lane))
        {
            batch.Interpreter.Lane = lane;
            landmarks.Begin(lane, lags);
            LookAhead(lane);
        }
    }

    public StepCounts Conclude(int lane) =>
        new(lanes[lane].Taken, lanes[lane].TakenStiff, lanes[lane].Rejected, lanes[lane].TakenObserved);

    /// <summary>It returns as soon as a lane is free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Advance(long stepLimit)
    {
        for (int running = batch.StillRunning; StepsTaken < stepLimit && batch.StillRunning == running; StepsTaken++)
        {
            (ulong explicitLanes, ulong stiffLanes) = Aim();
            Try(explicitLanes, stiffLanes);

            ulong accepted = 0;
            for (ulong left = explicitLanes | stiffLanes; left != 0; left &= left - 1)
            {
                int lane = BitOperations.TrailingZeroCount(left);
                if (lanes[lane].Memory[at.Accepted] != 0)
                {
                    accepted |= 1UL << lane;
                    history?.AddPiece(lane, lanes[lane].Position, lanes[lane].Step.Length);
                }
                else
                {
                    Reject(lane);
                }
            }

            if (!screen.IsEmpty)
            {
                batch.Activate(accepted);
                batch.RunActive(screen);
            }

            for (ulong left = accepted; left != 0; left &= left - 1)
            {
                Accept(BitOperations.TrailingZeroCount(left));
            }

            if (orthonormaliser is not null)
            {
                withoutSlopes |= orthonormaliser.RunIfDue(accepted, this);
            }
        }
    }

    /// <summary>Visits the lanes that are at a stop, and chooses the end of each lane's next trial.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (ulong Explicit, ulong Stiff) Aim()
    {
        ulong explicitLanes = 0;
        ulong stiffLanes = 0;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            AdaptiveLane own = lanes[lane];
            while (batch.IsRunning(lane) && nextStops[lane] <= own.Position)
            {
                itinerary.Arrive(lane);
                withoutSlopes |= stopsChangeState ? 1UL << lane : 0;
            }

            if (!batch.IsRunning(lane) || (own.Method.IsStiff && !CanBeStiff(lane)))
            {
                continue;
            }

            // Beyond the shortest delay the past is extrapolated, which needs a step well below what the error allows.
            double length = double.MinNative(
                double.MinNative(own.Length, own.LongestStep),
                double.MaxNative(own.ShortestLag, own.Length / 4)
            );
            double stop = stopsChangeState ? nextStops[lane] : own.Observed.End;
            double limit = double.MinNative(stop, double.MinNative(own.NextLandmark, own.NextDue));
            own.Step = SpanFor(new StepSpan(own.Position, length), limit);

            double* memory = own.Memory;
            memory[at.Start] = own.Position;
            memory[at.End] = own.Step.End;
            memory[at.Length] = own.Step.Length;
            history?.ShortestRead[lane] = double.PositiveInfinity;
            if (own.Method.IsStiff)
            {
                stiffLanes |= 1UL << lane;
            }
            else
            {
                explicitLanes |= 1UL << lane;
            }
        }

        return (explicitLanes, stiffLanes);
    }

    /// <summary>A step ends on a position, so that no rounding gathers in the time. Only an instant need not.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StepSpan SpanFor(StepSpan wanted, double limit)
    {
        if (wanted.IsInstant && wanted.End < limit)
        {
            return wanted;
        }

        double end = double.MinNative(wanted.End, limit);
        return StepSpan.Between(wanted.Start, end > wanted.Start ? end : Math.BitIncrement(wanted.Start));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Try(ulong explicitLanes, ulong stiffLanes)
    {
        ulong all = explicitLanes | stiffLanes;
        bool hasFault = false;
        if ((withoutSlopes & all) != 0)
        {
            batch.Activate(withoutSlopes & all);
            hasFault = batch.RunActive(findSlopes);
            withoutSlopes &= ~all;
        }

        if (explicitLanes != 0)
        {
            batch.Activate(explicitLanes);
            hasFault |= batch.RunActive(tryExplicit);
        }

        if (stiffLanes != 0)
        {
            ulong measured = 0;
            for (ulong left = stiffLanes; left != 0; left &= left - 1)
            {
                measured |= lanes[BitOperations.TrailingZeroCount(left)].Method.Looks ? left & (~left + 1) : 0;
            }

            batch.Activate(stiffLanes);
            hasFault |= stiff.Trial!.Run(stiffLanes, measured, radii);
        }

        for (int lane = 0; lane < lanes.Length && (hasFault || history is not null); lane++)
        {
            if ((all >> lane & 1) != 0)
            {
                CheckLookups(lane);
            }
        }

        batch.Activate(all);
        batch.RunActive(judge);
    }

    /// <summary>Vetoes a trial that had a fault, or that reached further beyond the past than it meant to.</summary>
    private void CheckLookups(int lane)
    {
        AdaptiveLane own = lanes[lane];
        own.Fault = batch.Lookups.TakeFault(lane);
        own.ShortestLag = history?.ShortestRead[lane] ?? double.PositiveInfinity;
        own.HasOverreached =
            own.Fault is null
            && own.Step.Length
                > 1.5 * Math.Max(own.ShortestLag, own.Length / 4) + StepFailures.ShortestStep(own.Position);
        lanes[lane].Memory[at.Veto] = own.Fault is not null || own.HasOverreached ? double.NaN : 0;
    }

    private bool CanBeStiff(int lane)
    {
        if (!stiff.IsKnown)
        {
            stiff = (StiffTrial.For(kernel.Adaptive!.Stiff!, batch, lane), true);
        }

        if (stiff.Trial is null)
        {
            lanes[lane].Method.GiveUp();
            failures.TooDense(lane);
        }

        return batch.IsRunning(lane);
    }

    private void Reject(int lane)
    {
        AdaptiveLane own = lanes[lane];
        double* memory = own.Memory;
        own.Rejected++;
        own.WasRejected = true;
        own.Length = own.HasOverreached ? own.Length : own.Step.Length * Math.Min(memory[at.Growth], 0.9);
        memory[at.Veto] = 0;
        if (own.Length >= StepFailures.ShortestStep(own.Position))
        {
            return;
        }

        if (own.Method.IsStiff && kernel.System.Solver == Solver.Automatic && own.Fault is null)
        {
            own.Method.GiveUp();
            own.Length = 100 * StepFailures.ShortestStep(own.Position);
        }
        else if (failures.HasVanished(own))
        {
            failures.Underflow(lane, own);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Accept(int lane)
    {
        AdaptiveLane own = lanes[lane];
        double* memory = own.Memory;
        double length = own.Step.Length;
        own.Length = NextLength(own, memory[at.Growth]);
        own.WasRejected = false;
        own.Instants = own.Step.IsInstant ? own.Instants + 1 : 0;
        own.Taken++;
        own.TakenObserved += own.Position >= own.Observed.Start ? 1 : 0;
        if (own.Method.IsStiff)
        {
            own.TakenStiff++;
            own.Method.AfterStiff(length * radii[lane], stiff.Trial!.Cost);
            withoutSlopes |= 1UL << lane;
        }
        else
        {
            own.Method.AfterExplicit(memory[at.Stiffness]);
        }

        bool hasActed = dense.Traverse(lane, own);
        if (hasActed || own.Position >= own.NextLandmark)
        {
            Restart(lane, hasActed);
        }
        else if (dense.Events.HasQueues)
        {
            own.NextDue = dense.Events.NextDue(lane);
        }

        if (failures.HasVanished(own) || batch.Lookups.HasFault(lane))
        {
            own.Fault = batch.Lookups.TakeFault(lane);
            failures.Underflow(lane, own);
        }
    }

    /// <summary>After an accepted step, whose error allows it to grow by a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double NextLength(AdaptiveLane own, double growth)
    {
        double length = own.Step.Length;
        double allowed = length * growth;

        // In an upstroke every second trial would fail. So a fall is expected to go on at its rate (Gustafsson,
        // "Control theoretic techniques for stepsize selection in explicit Runge-Kutta methods").
        bool hasFallen = (own.WasRejected || own.IsShrinking) && allowed < own.LastAllowed;
        double expected = hasFallen ? allowed * double.MaxNative(allowed / own.LastAllowed, 0.5) : allowed;
        bool wasCutShort = length < 0.99 * own.Length;
        own.LastAllowed = allowed;
        own.IsShrinking = hasFallen && expected < length && !wasCutShort;
        if (own.IsShrinking)
        {
            return expected;
        }

        // A step that was cut short says little about a longer one.
        bool keepsLength = wasCutShort && growth >= 1 && (history is null || own.Step.End >= own.NextLandmark);
        double next = own.WasRejected ? double.MinNative(allowed, length) : allowed;
        return keepsLength ? double.MaxNative(own.Length, next) : next;
    }

    /// <summary>Goes on from a place where the state or the rates may have jumped.</summary>
    private void Restart(int lane, bool hasActed)
    {
        AdaptiveLane own = lanes[lane];
        withoutSlopes |= 1UL << lane;
        if (hasActed)
        {
            // An event is located to a share of its step, so steps must not outgrow the time between events.
            double taken = own.Position - own.Step.Start;
            own.Length = Math.Min(own.Length, Math.Max(10 * taken, own.Step.Length / 4));
            landmarks.AddKinks(lane, own.Position);
            own.Instants = 0;
            failures.AfterAction(lane, own.Position);
        }

        own.Length = Math.Max(own.Length, 1e4 * StepFailures.ShortestStep(own.Position));
        LookAhead(lane);
    }

    private void LookAhead(int lane)
    {
        lanes[lane].NextLandmark = landmarks.Next(lane, lanes[lane].Position);
        lanes[lane].NextDue = dense.Events.NextDue(lane);
    }
}
