using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Runtime;

/// <summary>
/// Reads the past and the signals of a batch. What cannot be read is only noted, since the step that asked for it may
/// yet be rejected.
/// </summary>
internal sealed class Lookups(BatchState batch) : ILookups
{
    private readonly string?[] faults = new string?[batch.Count];

    public History? History { get; set; }

    /// <summary>For each lane, the position at which its run ends.</summary>
    public double[] Ends { get; } = new double[batch.Count];

    public void Fault(int lane, string message) => faults[lane] ??= message;

    public bool HasFault(int lane) => faults[lane] is not null;

    /// <summary>Gives the first since this was last asked; null if there was none.</summary>
    public string? TakeFault(int lane)
    {
        string? fault = faults[lane];
        faults[lane] = null;
        return fault;
    }

    public double Read(Term lookup, int lane, ReadOnlySpan<double> arguments) =>
        lookup.Op == Op.Past
            ? History!.Read(History.TrackOf(lookup.Args[0]), lookup.Detail, lane, arguments)
            : ReadSignal(lookup.Detail, lane, arguments);

    /// <param name="arguments">The values of those of <see cref="Term.Signal"/>.</param>
    public double ReadSignal(int order, int lane, ReadOnlySpan<double> arguments)
    {
        Signal signal = batch.Points[lane].Signals[(int)arguments[0]];
        double value = signal.At(
            arguments[2],
            (long)arguments[3],
            isLate: arguments[1] != 0,
            order,
            out bool isOutside
        );
        if (isOutside && arguments[4] != 0 && !HasFault(lane))
        {
            Fault(lane, signal.DescribeMiss(arguments[2], (long)arguments[3], batch.TimeAt(lane, Ends[lane])));
        }

        return value;
    }
}
