using System.Runtime.CompilerServices;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Workflow.Dynamics.Terms;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Events;

/// <summary>
/// A statement such as <c>g[j] += W[i,j]</c>, whose constant is mostly 0, as a list of targets for each unit. Adding 0
/// changes no number, so the others give the same bits.
/// </summary>
internal sealed unsafe class SparseAddend
{
    private const int FewestTargets = 64;

    /// <summary>With more pairs, a unit's list is made when it first fires, since many may never do.</summary>
    private const long MostPairsAtOnce = 100_000_000;

    /// <summary>A gigabyte and a half of them. The lists of further units are made anew at each firing.</summary>
    private const long MostKept = 1 << 27;

    private readonly Space units;
    private readonly Space free;
    private readonly BatchState batch;
    private readonly Buffer variable;
    private readonly Buffer? flags;
    private readonly Func<double> addend;
    private readonly double sign;
    private readonly (int[] Offsets, double[] Values)?[] rows;
    private readonly List<int> offsets = [];
    private readonly List<double> values = [];
    private long kept;

    private SparseAddend(Event owner, Assignment action, BatchState batch)
    {
        this.batch = batch;
        units = owner.Space;
        free = action.Free;
        variable = batch.Memory.Layout[action.Variable];
        flags = action.Unless is null ? null : batch.Memory.Layout[FlagsOf(action)!];
        addend = batch.Interpreter.Prepare(action.Value.Args[1]);
        sign = action.Value.Op == Op.Subtract ? -1 : 1;
        rows = new (int[], double[])?[units.Size];
    }

    /// <summary>Null for any other statement.</summary>
    public static SparseAddend? For(Event owner, Assignment action, BatchState batch)
    {
        bool isSum =
            action.Value is { Op: Op.Add or Op.Subtract, Args: [var target, { IsConstant: true } constant] }
            && target.Equals(Term.At(action.Variable, action.Subscripts))
            && constant.Space.Includes(action.Free)
            && !owner.Space.IsScalar;
        bool isPlain =
            action.Variable.Space.Axes.Count == 1
            && action.Subscripts[0].Args[0] is { Op: Op.Index } index
            && index.Space.Equals(action.Free)
            && action.Free.Size == action.Variable.Space.Size;
        bool suits =
            isSum
            && isPlain
            && action.Free.Size >= FewestTargets
            && batch.Memory.Layout.LanesPerFrame == 1
            && (action.Unless is null || FlagsOf(action) is not null);
        return suits ? new SparseAddend(owner, action, batch) : null;
    }

    public void Prepare()
    {
        for (long unit = 0; unit < units.Size && units.Size * free.Size <= MostPairsAtOnce; unit++)
        {
            RowOf(unit);
        }
    }

    /// <summary>False if it made a NaN.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Run(ReadOnlySpan<long> fired)
    {
        double* target = batch.Memory.Start + variable.Start;
        double* held = flags is null ? null : batch.Memory.Start + flags.Start;
        bool isWell = true;
        foreach (long unit in fired)
        {
            (int[] at, double[] amounts) = rows[unit] ?? RowOf(unit);
            for (int n = 0; n < at.Length; n++)
            {
                if (held is null || held[at[n]] == 0)
                {
                    double sum = target[at[n]] + amounts[n];
                    target[at[n]] = sum;
                    isWell &= !double.IsNaN(sum);
                }
            }
        }

        return isWell;
    }

    /// <summary>Null unless one array of flags, like the variable, says where it is refractory.</summary>
    private static Term? FlagsOf(Assignment action)
    {
        Term stored = action.Unless!.Op == Op.At ? action.Unless.Args[0] : action.Unless;
        return stored.Op == Op.Stored && stored.Space.Equals(action.Variable.Space) ? stored : null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int[], double[]) RowOf(long unit)
    {
        batch.Cancellation.ThrowIfCancellationRequested();
        int[] indices = batch.Interpreter.Indices;
        int order = free.Inner!.Order;
        units.Locate(unit, indices);
        offsets.Clear();
        values.Clear();
        for (int target = 0; target < free.Size; target++)
        {
            indices[order] = target + 1;
            if (addend() is var value && value != 0)
            {
                offsets.Add(target);
                values.Add(sign * value);
            }
        }

        (int[], double[]) row = ([.. offsets], [.. values]);
        kept += offsets.Count;
        rows[unit] = kept <= MostKept ? row : null;
        return row;
    }
}
