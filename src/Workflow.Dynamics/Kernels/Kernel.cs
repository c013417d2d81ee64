using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// A system, compiled: its routines and the layout of its memory. One kernel serves any number of machines, on any
/// threads.
/// </summary>
public sealed class Kernel
{
    private double? vectorOperations;

    public Kernel(DynamicalSystem system, KernelOptions options)
    {
        // A point or two need no wide vectors, whose divisions take longer.
        bool isNarrow = options.Lanes == Lanes.Points && options.Points <= 2;
        Options = isNarrow ? options with { VectorBits = 128 } : options;
        Compiler = new RoutineCompiler(
            new VectorTarget(Options.Lanes, Options.Points, Options.VectorBits, Options.CommonInputs)
        );

        bool locates = options.LocateEvents && !system.IsMap;
        if (system.IsAdaptive)
        {
            system = system.Tangents is null ? Switches.Locate(system, []) : system;
        }
        else if (locates)
        {
            system = Kinks.AddTo(system, options.Method.Order);
        }

        bool cutsSteps = locates && system.Events.Any(e => e.NeedsState || e.HasJumps || system.IsAdaptive);
        bool isAnchored = cutsSteps && options.Method.Order == 1 && ItoAnchors.AreNeeded(system);
        if (isAnchored)
        {
            system = ItoAnchors.Extend(system);
        }

        if (options.Lanes == Lanes.Units)
        {
            system = WholeArrayEvents.Merge(system);
        }

        System = system;
        Events = new EventRoutines(system, locates, cutsSteps, Compiler);
        if (system.IsAdaptive)
        {
            Adaptive = new AdaptiveRoutines(system, Compiler);
        }
        else
        {
            Pulses = Models.Pulses.Of(system);
            Probe = system.IsMap ? null : new ProbeRoutines(system, options.Method, Compiler);
            Stepping = new FixedStepRoutines(system, options.Method, Events, isAnchored, Compiler);
        }

        WholeArrayStatements = options.Lanes == Lanes.Units ? WholeArrayEvents.Compile(system, Compiler) : [];
        Observed = [.. system.Observables.Select(StorageFor)];
        var observations = Observed.Zip(system.Observables, (stored, observable) => (Target: stored, observable.Value));
        var computed = observations.Where(store => !store.Target.Equals(store.Value));
        Observe = system.IsAdaptive ? Compiler.AtLanePosition(computed) : Compiler.ForAllLanes(computed);

        if (system.Tangents is { } tangents)
        {
            Orthonormalise = [.. tangents.Orthonormalisation.SelectMany(Compiler.AtLanePosition)];
            SlideTangents = Compiler.AtLanePosition(tangents.Slide);
        }

        Compiler.Finish([
            FixedStepRoutines.PartStart,
            FixedStepRoutines.PartLength,
            Draws.Firings,
            Assignment.RunningValue,
            EventDetector.Share,
            ProbeRoutines.Change,
            ProbeRoutines.RecordChange,
            .. Adaptive?.Stiff?.Seeds ?? [],
            CrossingScreen.Suspects,
            AdaptiveRoutines.Start,
            AdaptiveRoutines.End,
            AdaptiveRoutines.Stiffness,
            AdaptiveRoutines.Part,
            .. system.AllTerms,
            .. system.Variables.Select(variable => variable.Symbol),
            .. system.Tangents?.Delays ?? [],
            system.Tangents?.Disparity ?? 0.0,
        ]);
    }

    public DynamicalSystem System { get; }

    public KernelOptions Options { get; }

    /// <summary>
    /// How many points one machine should run. Arrays give the processor enough to do with one frame.
    /// </summary>
    public int PointsPerMachine =>
        System.IsAdaptive && Options.Lanes == Lanes.Points ? 4 * LanesPerMachine : LanesPerMachine;

    /// <summary>The memory of a machine with one frame.</summary>
    public double Bytes
    {
        get
        {
            // A gather keeps two offsets for each element and lane.
            double offsets = Operations
                .OfType<Gather>()
                .Sum(gather => 2.0 * gather.Target.Space.Size * Layout.LanesPerFrame);
            return sizeof(double) * (Layout.FrameLength + offsets);
        }
    }

    /// <summary>The most weights that one sum must compute to find those that are not zero.</summary>
    public double LargestMatrix =>
        Operations
            .OfType<Pass>()
            .Where(pass => pass.WeightedSum is not null)
            .Select(pass => pass.Space.Size)
            .DefaultIfEmpty()
            .Max();

    internal RoutineCompiler Compiler { get; }

    internal Layout Layout => Compiler.Layout;

    /// <summary>
    /// How many points run at a time. With adaptive steps, a lane takes another when its own has ended.
    /// </summary>
    internal int LanesPerMachine
    {
        get
        {
            bool isScalar = Operations.All(operation =>
                operation is Pass { Space.IsScalar: true } or LookUp { Target.Space.IsScalar: true }
            );
            int most = System.IsAdaptive ? VectorTarget.MostPoints / 2 : VectorTarget.MostPoints;
            return Options.Lanes == Lanes.Points && isScalar ? most : Layout.LanesPerFrame;
        }
    }

    /// <summary>It has either these or <see cref="Adaptive"/>.</summary>
    internal FixedStepRoutines? Stepping { get; }

    internal AdaptiveRoutines? Adaptive { get; }

    internal EventRoutines Events { get; }

    /// <summary>The statements that run as vector code, by their identity.</summary>
    internal Dictionary<Assignment, List<Operation>> WholeArrayStatements { get; }

    /// <summary>Null for a map, which has no error of the step.</summary>
    internal ProbeRoutines? Probe { get; }

    internal Pulse[] Pulses { get; } = [];

    /// <summary>For each observable, the stored value that holds it after <see cref="Observe"/>.</summary>
    internal Term[] Observed { get; }

    internal List<Operation> Observe { get; }

    /// <summary>For the active lanes.</summary>
    internal List<Operation> Orthonormalise { get; } = [];

    /// <summary>For the active lanes.</summary>
    internal List<Operation> SlideTangents { get; } = [];

    private IEnumerable<Operation> EveryStep =>
        Adaptive?.Operations ?? [.. Stepping!.Step, .. Events.DetectAfterStep, .. Stepping.DrawPair];

    private IEnumerable<Operation> Operations =>
        [.. EveryStep, .. Observe, .. Stepping?.PartStep ?? [], .. Orthonormalise, .. SlideTangents];

    /// <summary>
    /// The better use of the lanes for so many points of a system. The thresholds are tuning: they change no number.
    /// </summary>
    public static Lanes BestLanes(DynamicalSystem system, int points)
    {
        // Each point has synapses of its own. So it may have a sparsity of its own, which a stiff method goes by.
        static bool IsOwnWiring(Term term) =>
            term.Op is Op.WeightedSum or Op.Subscript && term.Args[0].Variability != Variability.Literal;
        if (system.Connections.Count > 0 || (system.IsAdaptive && Walk.PostOrder(system.AllTerms).Any(IsOwnWiring)))
        {
            return Lanes.Units;
        }

        IEnumerable<Space> spaces = Walk.PostOrder(system.RightHandSides, term => !term.IsConstant)
            .Select(term => term.Space);
        Space largest = spaces.MaxBy(space => space.Size) ?? Space.Scalar;

        // With units in the lanes, this share of them does real work. The rest pads the rows.
        double filled = (largest.Inner?.Size ?? 0) / (double)Layout.WholeVectors(largest.Inner?.Size ?? 1);

        // With points in the lanes, every array is eight times as large.
        bool outgrowsCache = largest.Size >= 200 && filled > 0.6;
        bool outgrowsMemory = largest.Size >= 100_000;
        bool hasTooFewPoints = filled * Layout.VectorLength > points * 1.5;
        return outgrowsCache || outgrowsMemory || hasTooFewPoints ? Lanes.Units : Lanes.Points;
    }

    /// <summary>A rough guess at the time of one step, from its operations. It serves to share work out.</summary>
    public double SecondsOfAStep(int points)
    {
        const double NanosecondsPerPass = 10;
        const double NanosecondsPerVectorOperation = 0.25;
        vectorOperations ??= EveryStep.OfType<Pass>().Sum(VectorOperationsOf);
        double frames = Math.Ceiling((double)points / Layout.LanesPerFrame);
        double arithmetic = NanosecondsPerVectorOperation * vectorOperations.Value * frames;
        return 1e-9 * (NanosecondsPerPass * EveryStep.Count() + arithmetic);
    }

    /// <summary>
    /// How many of so many points to give to one machine: whole frames, and enough batches for every worker.
    /// </summary>
    public int BatchSize(int points, int workers)
    {
        static int DivideUp(int a, int b) => (a + b - 1) / b;
        int frames = DivideUp(points, Layout.LanesPerFrame);
        int machines = DivideUp(points, PointsPerMachine);
        int batches = DivideUp(machines, workers) * workers;
        return DivideUp(frames, batches) * Layout.LanesPerFrame;
    }

    /// <summary>The stored coefficients of a variable's polynomial over the last step.</summary>
    internal Term[] PieceOf(Variable delayed)
    {
        if (System.IsAdaptive)
        {
            return delayed.Law is null ? [delayed.Symbol] : AdaptiveRoutines.DenseOf(delayed.Symbol);
        }

        return FixedStepRoutines.PieceOf(delayed.Symbol, Options.Method, System.IsMap);
    }

    /// <summary>
    /// A variable is read where it is. The shared clock and every expression need a buffer of their own.
    /// </summary>
    private static Term StorageFor(Observable observable, int number)
    {
        Term value = observable.Value;
        bool isInPlace = value.Op == Op.Stored && !value.Equals(Clock.Position);
        return isInPlace ? value : Term.Stored($"(observed {number})", value.Space);
    }

    private double VectorOperationsOf(Pass pass)
    {
        double vectors = Math.Ceiling((double)pass.Space.Size * Layout.LanesPerFrame / Layout.VectorLength);
        return (pass.Size + 1.0) * vectors;
    }
}
