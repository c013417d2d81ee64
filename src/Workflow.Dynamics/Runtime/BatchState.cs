using System.Numerics;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// The memory of a batch of points, a point to a lane, and which of them are still running. It knows nothing of steps:
/// any routine of its compiler can be run on it. It belongs to one thread.
/// </summary>
internal sealed unsafe class BatchState : IDisposable
{
    private static readonly double Set = Real.Mask(true).Value;
    private readonly Buffer active;
    private readonly Buffer lanePosition;
    private readonly bool[] running;
    private readonly IPointInputs[] points;
    private readonly HashSet<Buffer> unchanging;
    private ulong activeLanes;
    private bool isMasked;

    /// <summary>Allocates the memory, and fills in the constants.</summary>
    public BatchState(RoutineCompiler compiler, int axes, IReadOnlyList<IPointInputs> points)
    {
        Layout layout = compiler.Layout;
        Compiler = compiler;
        this.points = [.. points];
        Count = points.Count;
        Memory = new Memory(layout, Count);
        Lookups = new Lookups(this);
        Interpreter = new Interpreter(axes, this.points, Memory) { Lookups = Lookups };
        unchanging = [.. layout.Buffers.Where(buffer => buffer.IsShared)];
        Failures = new PointFailedException?[Count];
        Warnings = [.. points.Select(_ => new List<(Topic, string)>())];
        running = [.. points.Select(_ => true)];
        StillRunning = Count;
        active = layout[RoutineCompiler.Active];
        lanePosition = layout[RoutineCompiler.LanePosition];
        foreach (Term mask in compiler.LiveMasks)
        {
            Fill(layout[mask], Set, 0, Count);
        }

        foreach ((Term value, Buffer buffer) in layout.Constants)
        {
            Fill(buffer, value, 0, Memory.Lanes);
        }
    }

    public RoutineCompiler Compiler { get; }

    public IReadOnlyList<IPointInputs> Points => points;

    public Lookups Lookups { get; }

    public int Count { get; }

    public Memory Memory { get; }

    public Interpreter Interpreter { get; }

    public IWorkSharing? Threads { get; init; }

    public CancellationToken Cancellation { get; init; }

    public PointFailedException?[] Failures { get; }

    /// <summary>For each lane.</summary>
    public List<(Topic Topic, string Text)>[] Warnings { get; }

    public int StillRunning { get; private set; }

    /// <summary>
    /// Into how many pieces to cut the work on so many doubles: 1 if it is not shared. Claiming a piece can take half a
    /// microsecond, so a thread gets several only where they are long.
    /// </summary>
    public int PiecesFor(long doubles)
    {
        const int ShortestOfSeveral = 65536;
        int threads = doubles < IWorkSharing.SmallestShared ? 1 : Threads?.CountThreads() ?? 1;
        long each = threads == 1 ? 1 : Math.Clamp(doubles / threads / ShortestOfSeveral, 1, 4);
        return (int)Math.Min(threads * each, IWorkSharing.MostPieces);
    }

    public bool IsRunning(int lane) => running[lane];

    /// <summary>Whether the routine that is being run is meant for a lane.</summary>
    public bool IsActive(int lane) => running[lane] && (!isMasked || Memory.Lane(lane)[active.Start] != 0);

    /// <summary>Gives a lane whose point has ended to another point, as if the batch had begun with that.</summary>
    public void Refill(int lane, IPointInputs point)
    {
        Activate(0);
        points[lane] = point;
        Failures[lane] = null;
        Warnings[lane] = [];
        running[lane] = true;
        StillRunning++;
        Interpreter.Forget(lane);
        Lookups.TakeFault(lane);
        foreach (Buffer buffer in Memory.Layout.Buffers.Except(unchanging))
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                Memory[buffer, lane, element] = 0;
            }
        }

        foreach (Term mask in Compiler.LiveMasks)
        {
            Fill(Memory.Layout[mask], Set, lane, lane + 1);
        }

        foreach ((Term value, Buffer buffer) in Memory.Layout.Constants.Where(constant => !constant.Buffer.IsShared))
        {
            Fill(buffer, value, lane, lane + 1);
        }
    }

    public bool HasWarning(int lane, Topic topic) => Warnings[lane].Exists(warning => warning.Topic == topic);

    /// <summary>Only the first on a topic is kept.</summary>
    public void Warn(int lane, Topic topic, string text)
    {
        if (!HasWarning(lane, topic))
        {
            Warnings[lane].Add((topic, text));
        }
    }

    public double TimeAt(int lane, double position) => Points[lane].Clock.TimeAt(position);

    /// <summary>Gives a stored value its start in every lane.</summary>
    public void Initialise(Term stored, Term constant) => Fill(Memory.Layout[stored], constant, 0, Memory.Lanes);

    public void Initialise(Term stored, Term constant, int lane) =>
        Fill(Memory.Layout[stored], constant, lane, lane + 1);

    /// <summary>Sets the time that the interpreter and the routines for single lanes see.</summary>
    public void SetLanePosition(int lane, double position) => Memory[lanePosition, lane] = position;

    /// <summary>Runs a routine for the active lanes in one lane, with that lane's time at a position.</summary>
    public void RunInLane(Routine routine, int lane, double position)
    {
        SetLanePosition(lane, position);
        Activate(1UL << lane);
        isMasked = true;
        routine.Run(lane);
        isMasked = false;
    }

    /// <summary>Makes some lanes the active ones, until the next call. There is a bit for each lane.</summary>
    public void Activate(ulong lanes)
    {
        for (ulong changed = lanes ^ activeLanes; changed != 0; changed &= changed - 1)
        {
            int lane = BitOperations.TrailingZeroCount(changed);
            Memory.Lane(lane)[active.Start] = (lanes >> lane & 1) == 0 ? 0 : Set;
        }

        activeLanes = lanes;
    }

    /// <summary>Runs a routine for the active lanes, in the frames that have any. True if it raised an alarm.</summary>
    public bool RunActive(Routine routine)
    {
        bool alarm = false;
        isMasked = true;
        for (ulong left = activeLanes; left != 0; )
        {
            int first = BitOperations.TrailingZeroCount(left) & -Layout.VectorLength;
            int end = first;
            while (end < 64 && (left >> end & 0xFF) != 0)
            {
                end += Layout.VectorLength;
            }

            ulong within = end < 64 ? left & ((1UL << end) - 1) : left;
            alarm |= routine.Run(first, 64 - BitOperations.LeadingZeroCount(within));
            left ^= within;
        }

        isMasked = false;
        return alarm;
    }

    /// <summary>Ends a point. Its lane goes on computing, but raises no more alarms.</summary>
    public void Stop(int lane, PointFailedException? failure = null)
    {
        if (!running[lane])
        {
            return;
        }

        running[lane] = false;
        Failures[lane] = failure;
        StillRunning--;
        foreach (Term mask in Compiler.LiveMasks)
        {
            Buffer live = Memory.Layout[mask];
            for (long element = 0; element < live.Space.Size; element++)
            {
                Memory[live, lane, element] = 0;
            }
        }
    }

    /// <summary>
    /// A constant at the interpreter's indices. One that cannot be computed stops its point, and is 0.
    /// </summary>
    public double EvaluateForSetup(Term constant, int lane)
    {
        // Spare lanes repeat the last point, since a value that all lanes share is computed in a whole vector.
        int point = Math.Min(lane, Count - 1);
        bool mayBeShared = constant.Variability == Variability.Literal || constant.Space.IsScalar;
        if (!running[point] && !mayBeShared)
        {
            return 0;
        }

        int before = Interpreter.Lane;
        Interpreter.Lane = point;
        try
        {
            return Interpreter.Evaluate(constant);
        }
        catch (PointFailedException failure)
        {
            Array.Fill(Interpreter.Indices, 1);
            Stop(point, failure);
            return 0;
        }
        finally
        {
            Interpreter.Lane = before;
        }
    }

    public void Dispose() => Memory.Dispose();

    private void Fill(Buffer buffer, Term value, int firstLane, int endLane)
    {
        // Memory begins as zeros.
        if (value.Op == Op.Number && BitConverter.DoubleToInt64Bits(value.Value) == 0)
        {
            return;
        }

        for (int lane = firstLane; lane < endLane; lane++)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                buffer.Space.Locate(element, Interpreter.Indices);
                Memory[buffer, lane, element] = EvaluateForSetup(value, lane);
            }
        }
    }
}
