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

    /// <summary>Allocates the memory, and fills in the constants.</summary>
    public BatchState(RoutineCompiler compiler, int axes, IReadOnlyList<IPointInputs> points)
    {
        Layout layout = compiler.Layout;
        Compiler = compiler;
        Points = points;
        Count = points.Count;
        Memory = new Memory(layout, Count);
        Interpreter = new Interpreter(axes, points, Memory);
        Failures = new PointFailedException?[Count];
        Warnings = [.. points.Select(_ => new List<(Topic, string)>())];
        running = [.. points.Select(_ => true)];
        StillRunning = Count;
        active = layout[RoutineCompiler.Active];
        lanePosition = layout[RoutineCompiler.LanePosition];
        foreach (Term mask in compiler.LiveMasks)
        {
            Fill(layout[mask], Set, Count);
        }

        foreach ((Term value, Buffer buffer) in layout.Constants)
        {
            Fill(buffer, value, Memory.Lanes);
        }
    }

    public RoutineCompiler Compiler { get; }

    public IReadOnlyList<IPointInputs> Points { get; }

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
    public void Initialise(Term stored, Term constant) => Fill(Memory.Layout[stored], constant, Memory.Lanes);

    /// <summary>Sets the time that the interpreter and the routines for single lanes see.</summary>
    public void SetLanePosition(int lane, double position) => Memory[lanePosition, lane] = position;

    /// <summary>Runs a routine for the active lanes in one lane, with that lane's time at a position.</summary>
    public void RunInLane(Routine routine, int lane, double position)
    {
        SetLanePosition(lane, position);
        Activate(lane, lane + 1, Set);
        routine.Run(lane);
        Activate(lane, lane + 1, 0);
    }

    /// <summary>Runs a routine for the active lanes in all of them.</summary>
    public void RunInEveryLane(Routine routine)
    {
        Activate(0, Count, Set);
        routine.Run();
        Activate(0, Count, 0);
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

    private void Activate(int firstLane, int endLane, double mask)
    {
        for (int lane = firstLane; lane < endLane; lane++)
        {
            Memory.Lane(lane)[active.Start] = mask;
        }
    }

    private void Fill(Buffer buffer, Term value, int lanes)
    {
        // Memory begins as zeros.
        if (value.Op == Op.Number && BitConverter.DoubleToInt64Bits(value.Value) == 0)
        {
            return;
        }

        for (int lane = 0; lane < lanes; lane++)
        {
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                buffer.Space.Locate(element, Interpreter.Indices);
                Memory[buffer, lane, element] = EvaluateForSetup(value, lane);
            }
        }
    }
}
