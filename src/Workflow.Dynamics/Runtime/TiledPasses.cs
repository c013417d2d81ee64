using System.Runtime.InteropServices;
using Workflow.Dynamics.Kernels;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// Carries out a <see cref="TilePlan"/>. A tile is copied into a second frame, always to the same place, computed there
/// by the passes' usual code, and copied back. The two ends of the axis make one tile that keeps its own place, so that
/// its edges need no care.
/// </summary>
internal sealed unsafe class TiledPasses : Instruction
{
    private readonly TilePlan plan;
    private readonly BatchState batch;
    private readonly double* memory;
    private readonly double* tileFrame;
    private readonly int tiles;
    private readonly Func<int, int, int> runPiece;
    private readonly List<Func<int>> atEnds;

    /// <summary>For each thread, its place in the second frame.</summary>
    private readonly List<Func<int>>[] inside;

    /// <summary>For each input, the slabs around each cut as they were before any tile was copied back.</summary>
    private readonly nint[] cuts;

    public TiledPasses(TilePlan plan, BatchState batch)
    {
        this.plan = plan;
        this.batch = batch;
        memory = batch.Memory.Start;
        tileFrame = batch.Memory.AllocateSparseFrame();
        tiles = (plan.Slabs - 2 * plan.Border - 1) / plan.TileSlabs;
        runPiece = RunPiece;
        atEnds = Bind(overlap => [(0, CutAt(0) + overlap), (CutAt(tiles) - overlap, plan.Slabs)], hasEdges: true);

        int places = Math.Clamp(tiles / 3, 1, Math.Min(Environment.ProcessorCount, IWorkSharing.MostPieces));
        inside =
        [
            .. Enumerable
                .Range(0, places)
                .Select(PlaceOf)
                .Select(place =>
                    Bind(overlap => [(place - overlap, place + plan.TileSlabs + overlap)], hasEdges: false)
                ),
        ];
        cuts =
        [
            .. plan.Inputs.Select(input =>
                (nint)batch.Memory.Allocate<double>(IsOverwritten(input) ? (tiles + 1) * CutLength(input) : 0)
            ),
        ];
    }

    public override int Run(int firstLane, int endLane)
    {
        foreach ((int n, Buffer input) in plan.Inputs.Index())
        {
            Prepare(input, (double*)cuts[n]);
        }

        int alarm = RunAll(atEnds);
        int pieces = Math.Min(batch.Threads?.CountThreads() ?? 1, inside.Length);
        alarm |= pieces > 1 ? batch.Threads!.Share(runPiece, pieces) : RunPiece(0, 1);
        foreach (Buffer output in plan.Outputs)
        {
            Copy(output, tileFrame, 0, memory, 0, CutAt(0));
            Copy(output, tileFrame, CutAt(tiles), memory, CutAt(tiles), plan.Slabs - CutAt(tiles));
        }

        return alarm;
    }

    private static int RunAll(List<Func<int>> operations)
    {
        int alarm = 0;
        foreach (Func<int> operation in operations)
        {
            alarm |= operation();
        }

        return alarm;
    }

    /// <summary>The first slab of a tile.</summary>
    private int CutAt(int tile) => plan.Border + tile * plan.TileSlabs;

    private int PlaceOf(int piece) => 3 * plan.Border + piece * (plan.TileSlabs + 2 * plan.Border);

    private long CutLength(Buffer buffer) => 2 * plan.Border * plan.SlabLength(buffer);

    private bool IsOverwritten(Buffer input) => plan.Outputs.Contains(input);

    /// <param name="stretches">The slabs to cover, for an overlap.</param>
    private List<Func<int>> Bind(Func<int, (int First, int End)[]> stretches, bool hasEdges)
    {
        List<Func<int>> bound = [];
        for (int n = 0; n < plan.Operations.Length; n++)
        {
            if (plan.Operations[n] is Pass pass)
            {
                bound.AddRange(stretches(plan.Overlaps[n]).Select(slabs => BindPass(pass, slabs.First, slabs.End)));
            }
            else if (plan.Space.Axes.Count > 1)
            {
                bound.AddRange(
                    stretches(plan.Overlaps[n])
                        .Select(slabs => BindHalo((FillHalo)plan.Operations[n], slabs.First, slabs.End))
                );
            }
            else if (hasEdges)
            {
                bound.Add(BindHalo((FillHalo)plan.Operations[n], 0, plan.Slabs));
            }
        }

        return bound;
    }

    private Func<int> BindPass(Pass pass, int first, int end)
    {
        PassCode code = batch.Compiler.CodeOf(pass);
        RowTable rows = RowTableBuilder.Build(
            pass,
            batch,
            first * plan.Thickness,
            Math.Min(end * plan.Thickness, plan.Space.Axes[0].Size)
        );
        return () => code(tileFrame, 0, 1, rows.Start, rows.End);
    }

    private Func<int> BindHalo(FillHalo halo, int first, int end)
    {
        long rows = halo.Target.Rows;
        var fill = new HaloFill(halo, tileFrame, first * rows / plan.Slabs, end * rows / plan.Slabs);
        return () => fill.Run(0, 1);
    }

    /// <summary>Brings the scalars and the two ends with their halos over, and saves the cuts.</summary>
    private void Prepare(Buffer input, double* saved)
    {
        if (input.Space.IsScalar)
        {
            tileFrame[input.Start] = memory[input.Start];
            return;
        }

        int last = CutAt(tiles) - plan.Border;
        int halo = plan.Space.Axes.Count == 1 && input.Halo > 0 ? 1 : 0;
        Copy(input, memory, -halo, tileFrame, -halo, halo + 2 * plan.Border);
        Copy(input, memory, last, tileFrame, last, plan.Slabs - last + halo);
        for (int cut = 0; cut <= tiles && IsOverwritten(input); cut++)
        {
            Copy(
                input,
                memory,
                CutAt(cut) - plan.Border,
                saved - plan.StartOf(input),
                2 * plan.Border * cut,
                2 * plan.Border
            );
        }
    }

    private int RunPiece(int piece, int pieces)
    {
        (long first, long end) = IWorkSharing.RangeOf(piece, pieces, tiles);
        int place = PlaceOf(piece);
        int alarm = 0;
        for (int tile = (int)first; tile < end; tile++)
        {
            for (int n = 0; n < plan.Inputs.Length; n++)
            {
                CopyIn(plan.Inputs[n], (double*)cuts[n], tile, place);
            }

            alarm |= RunAll(inside[piece]);
            foreach (Buffer output in plan.Outputs)
            {
                Copy(output, tileFrame, place, memory, CutAt(tile), plan.TileSlabs);
            }
        }

        return alarm;
    }

    private void CopyIn(Buffer input, double* saved, int tile, int place)
    {
        int border = plan.Border;
        if (IsOverwritten(input))
        {
            double* before = saved - plan.StartOf(input);
            Copy(input, before, 2 * border * tile, tileFrame, place - border, border);
            Copy(input, memory, CutAt(tile), tileFrame, place, plan.TileSlabs);
            Copy(input, before, 2 * border * (tile + 1) + border, tileFrame, place + plan.TileSlabs, border);
        }
        else if (!input.Space.IsScalar)
        {
            Copy(input, memory, CutAt(tile) - border, tileFrame, place - border, plan.TileSlabs + 2 * border);
        }
    }

    private void Copy(Buffer buffer, double* from, int firstFrom, double* to, int firstTo, int slabs)
    {
        long start = plan.StartOf(buffer);
        long bytes = buffer.HoldsBits
            ? plan.SlabLength(buffer) / batch.Compiler.Target.Width
            : plan.SlabLength(buffer) * sizeof(double);
        NativeMemory.Copy(
            (byte*)(from + start) + firstFrom * bytes,
            (byte*)(to + start) + firstTo * bytes,
            (nuint)(slabs * bytes)
        );
    }
}
