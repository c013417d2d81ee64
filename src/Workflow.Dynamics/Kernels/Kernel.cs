using System.Collections.Concurrent;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>How a system is stepped. Only the method and the resets have a say in the numbers.</summary>
public sealed record KernelOptions(Method Method)
{
    /// <summary>Whether events are placed within the step, or left on the grid.</summary>
    public bool LocateEvents { get; init; } = true;

    public Lanes Lanes { get; init; }

    /// <summary>How many points a machine will have at most. The code is tuned for that, and right for any number.</summary>
    public int Points { get; init; } = Kernel.MostPoints;

    /// <summary>512, 256 or 128. The runtime prefers 256 on some processors that have 512, but these kernels gain from them.</summary>
    public int VectorBits { get; init; } = Avx512F.IsSupported ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;

    /// <summary>The scalar inputs that have one value at all the points to be run. See <see cref="Running.PointInputs.Common"/>.</summary>
    public IReadOnlySet<string> CommonInputs { get; init; } = new HashSet<string>();
}

/// <summary>A system's routines, scheduled and laid out. Their passes are compiled when first needed, and serve every thread.</summary>
public sealed class Kernel
{
    internal const int MostPoints = 8 * Layout.Vector;

    /// <summary>Set in the lanes that the routines for single points may change.</summary>
    internal static readonly Term Active = Term.Stored("(active)", Space.Scalar);

    /// <summary>For the routines for single points: where the lane is, where its part of a step starts, and how long that is.</summary>
    internal static readonly Term Here = Term.Stored("(here)", Space.Scalar), From = Term.Stored("(from)", Space.Scalar), Length = Term.Stored("(length)", Space.Scalar);

    private readonly ConcurrentDictionary<Pass, Lazy<PassCode>> code = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Term, bool> shared = [];
    private double? vectorOperations;

    public Kernel(DynamicalSystem system, KernelOptions options)
    {
        // A point or two need no wide vectors, whose divisions take longer.
        options = options with { VectorBits = options.Lanes == Lanes.Points && options.Points <= 2 ? 128 : options.VectorBits };
        (System, Options, Layout) = (system, options, new Layout(options.Lanes, constant => constant.Space.IsScalar && IsCommon(constant)));
        DueTimes = system.Events.Where(e => e.DueTime(system) is not null).ToDictionary(e => e.Name, e => e.DueTime(system)!);
        Sensors = [.. system.Events.Where(e => !DueTimes.ContainsKey(e.Name)).Select(e => new Sensor(e, system))];
        Locates = options.LocateEvents && !system.IsMap;
        CutsSteps = Locates && system.Events.Any(e => e.NeedsState);
        Disturbing = [.. system.Events.Where(e => Locates || DueTimes.Count > 0 || !e.KeepsToItself(system)).Select(e => e.Name)];

        Variable[] moving = [.. system.Variables.Where(variable => variable.Law is not null)];
        Term[] x = [.. moving.Select(variable => variable.Symbol)];
        Term[] origin = [.. x.Select(symbol => Term.Stored($"(origin) {symbol.Name}", symbol.Space))];
        Term[] laws = system.IsMap ? [.. system.Laws] : Lowering.Contract([.. system.Laws]);
        (List<Term[]> slopes, Term[] next) = system.IsMap ? ([laws], laws) : options.Method.Step(x, laws, x, Clock.Position, 1.0);
        Step = Routine().Assign(x.Zip(next).Concat(CutsSteps ? origin.Zip(x) : []), slopes, NotFinite(x, next));

        (Term Target, Term Value)[] Readings(bool commit) => [.. Sensors.SelectMany(sensor => sensor.Read(commit, Locates, CutsSteps))];
        (Term Target, Term Value)[] watched = Readings(commit: true);
        IEnumerable<Term> firing = Sensors.Select(sensor => watched.First(store => store.Target.Equals(sensor.Fired)).Value & Live(sensor.Event.Space));
        Watch = Routine().Assign(watched, alarms: firing);
        WatchOne = ForActiveLanes(watched);
        SenseOne = ForActiveLanes(CutsSteps ? Readings(commit: false) : []);
        MoveOrigin = ForActiveLanes(CutsSteps ? origin.Zip(x) : []);
        (List<Term[]> partSlopes, Term[] partEnd) = CutsSteps ? options.Method.Step(x, laws, origin, From, Length) : ([], []);
        PartStep = Routine(forOnePoint: true).Assign(Masked(x.Zip(partEnd)), partSlopes);

        Term[] draws = [.. Walk.Leaves(system.AllTerms, Op.Stored).Where(Draws.IsDraw)];
        Term Spare(Term draw) => Term.Stored($"(spare) {draw.Name}", draw.Space);
        DrawPair = Routine().Assign(draws.Zip(draws.Select(Draws.Pair)).SelectMany(d => new[] { (d.First, d.Second.Now), (Spare(d.First), d.Second.Next) }));
        DrawSpare = Routine().Assign(draws.Select(draw => (draw, Spare(draw))));

        Observed = [.. system.Observables.Select((o, n) => o.Value.Op == Op.Stored && !o.Value.Equals(Clock.Position) ? o.Value : Term.Stored($"(observed {n})", o.Value.Space))];
        Observe = Routine().Assign(Observed.Zip(system.Observables.Select(o => o.Value)).Where(store => !store.First.Equals(store.Second)));

        Orthonormalise = [.. system.Tangents?.Orthonormalisation.SelectMany(ForActiveLanes) ?? []];
        SlideTangents = ForActiveLanes(system.Tangents?.Slide ?? []);

        // What only the host touches needs its place too.
        foreach (Term stored in Walk.Leaves([Active, Here, From, Length, Clock.Position, Draws.Firings, .. system.AllTerms, .. system.Variables.Select(v => v.Symbol), .. system.Tangents?.Delays ?? []], Op.Stored))
        {
            _ = Layout[stored];
        }

        LiveMasks = [.. x.Select(symbol => symbol.Space).Concat(Sensors.Select(sensor => sensor.Event.Space)).Distinct().Select(Live)];
        Layout.Fix();
    }

    public DynamicalSystem System { get; }

    public KernelOptions Options { get; }

    /// <summary>How many points one machine should run. Arrays give the processor enough to do with one frame.</summary>
    public int PointsPerMachine => Options.Lanes == Lanes.Points && Operations.All(o => o is Pass { Space.IsScalar: true }) ? MostPoints : Layout.LanesPerFrame;

    /// <summary>The memory of a machine with one frame.</summary>
    public double Bytes => sizeof(double) * (Layout.FrameLength + Operations.OfType<Gather>().Sum(gather => 2.0 * gather.Target.Space.Size * Layout.LanesPerFrame));

    /// <summary>The most weights that one sum must compute to find those that are not zero.</summary>
    public double LargestMatrix => Operations.OfType<Pass>().Select(pass => pass.WeightedSum is null ? 0 : pass.Space.Size).DefaultIfEmpty().Max();

    internal Layout Layout { get; }

    internal Sensor[] Sensors { get; }

    /// <summary>By name, the events that need no sensor because they wait for a time.</summary>
    internal Dictionary<string, Term> DueTimes { get; }

    /// <summary>The events after whose actions the sensors must be read again. On the grid, a plain reset needs no second look.</summary>
    internal HashSet<string> Disturbing { get; }

    internal bool Locates { get; }

    internal bool CutsSteps { get; }

    internal Term[] Observed { get; }

    internal Term[] LiveMasks { get; }

    /// <summary>Raises its alarm where a variable is no longer finite.</summary>
    internal List<Operation> Step { get; }

    /// <summary>Commits and reads the sensors, and raises its alarm where an event fired.</summary>
    internal List<Operation> Watch { get; }

    internal List<Operation> DrawPair { get; }

    internal List<Operation> DrawSpare { get; }

    internal List<Operation> Observe { get; }

    /// <summary>As <see cref="Watch"/>. This and the routines below change the <see cref="Active"/> lanes only.</summary>
    internal List<Operation> WatchOne { get; }

    /// <summary>Reads the sensors without committing: a trial.</summary>
    internal List<Operation> SenseOne { get; }

    /// <summary>Steps from the origin over a part of dt.</summary>
    internal List<Operation> PartStep { get; }

    internal List<Operation> MoveOrigin { get; }

    internal List<Operation> Orthonormalise { get; }

    internal List<Operation> SlideTangents { get; }

    private IEnumerable<Operation> Operations => [.. Step, .. Watch, .. DrawPair, .. Observe, .. PartStep, .. Orthonormalise, .. SlideTangents];

    /// <summary>The better use of the lanes for so many points of a system.</summary>
    public static Lanes BestLanes(DynamicalSystem system, int points)
    {
        Space largest = Walk.PostOrder(system.Laws, term => !term.IsConstant).Select(term => term.Space).MaxBy(space => space.Size) ?? Space.Scalar;
        double filled = (largest.Inner?.Size ?? 0) / (double)Layout.WholeVectors(largest.Inner?.Size ?? 1);
        bool outgrowsCache = largest.Size >= 200 && filled > 0.6;
        return outgrowsCache || largest.Size >= 100_000 || filled * Layout.Vector > points * 1.5 ? Lanes.Units : Lanes.Points;
    }

    /// <summary>A rough guess, from the operations of a step: a quarter of a nanosecond for each on a vector, and more for each pass.</summary>
    public double SecondsOfAStep(int points) => 1e-9 * (10 * Step.Count + 0.25 * (vectorOperations ??= Step.Concat(Watch).Concat(DrawPair).OfType<Pass>()
        .Sum(pass => (pass.Size + 1.0) * Math.Ceiling((double)pass.Space.Size * Layout.LanesPerFrame / Layout.Vector))) * Math.Ceiling((double)points / Layout.LanesPerFrame));

    /// <summary>How many of so many points to give to one machine: whole frames, and enough batches for every worker.</summary>
    public int BatchSize(int points, int workers)
    {
        int frames = (points + Layout.LanesPerFrame - 1) / Layout.LanesPerFrame;
        int batches = ((points + PointsPerMachine - 1) / PointsPerMachine + workers - 1) / workers * workers;
        return (frames + batches - 1) / batches * Layout.LanesPerFrame;
    }

    internal PassCode CodeOf(Pass pass) => code.GetOrAdd(pass, _ => new Lazy<PassCode>(() => PassEmitter.Compile(pass, Layout, Options))).Value;

    /// <summary>Set in the real elements of the lanes that are still running: padding may hold anything.</summary>
    private static Term Live(Space space) => Term.Stored($"(live) {space}", space);

    private static IEnumerable<Term> NotFinite(Term[] variables, Term[] values) => variables.Zip(values).GroupBy(pair => pair.First.Space, pair => pair.Second).Select(group =>
    {
        Term total = Term.Total(group);
        return ~Term.Equal(total - total, 0.0) & Live(group.Key);
    });

    private static IEnumerable<(Term, Term)> Masked(IEnumerable<(Term Target, Term Value)> stores) =>
        stores.Select(store => (store.Target, Term.Select(Active, store.Value, store.Target)));

    private List<Operation> ForActiveLanes(IEnumerable<(Term Target, Term Value)> stores)
    {
        (Term Target, Term Value)[] all = [.. stores];
        Term[] values = Walk.Substitute([.. all.Select(store => store.Value)], new Dictionary<Term, Term> { [Clock.Position] = Here });
        return Routine(forOnePoint: true).Assign(Masked(all.Select(store => store.Target).Zip(values)));
    }

    private Scheduler Routine(bool forOnePoint = false) =>
        new(Layout, term => term.Pace == Pace.Step && term.Space.IsScalar && IsCommon(term), forOnePoint || Options.Points <= Options.VectorBits / 64);

    private bool IsCommon(Term root)
    {
        foreach (Term term in Walk.PostOrder([root], term => !shared.ContainsKey(term)).Where(term => !shared.ContainsKey(term)))
        {
            shared[term] = term.Op switch
            {
                Op.Input => Options.CommonInputs.Contains(term.Name),
                Op.Stored => term.Equals(Clock.Position),
                _ => term.Op < Op.Subscript && term.Args.All(arg => shared[arg]),
            };
        }

        return shared[root];
    }
}
