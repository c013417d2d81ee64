using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Joins a pass to an earlier one over the same space, which saves a trip through memory and changes no number.
/// </summary>
internal static class Fusion
{
    /// <param name="isWorthIt">Is asked of an earlier and a later pass that could be joined.</param>
    public static List<Operation> Apply(IEnumerable<Operation> operations, Func<Pass, Pass, bool> isWorthIt)
    {
        List<Operation> fused = [];
        foreach (Operation operation in operations)
        {
            int host = operation is Pass pass ? FindHost(fused, pass, isWorthIt) : -1;
            if (host < 0)
            {
                fused.Add(operation);
            }
            else
            {
                fused[host] = Join((Pass)fused[host], (Pass)operation);
            }
        }

        return fused;
    }

    /// <summary>Looks back over the operations that the pass has nothing to do with.</summary>
    private static int FindHost(List<Operation> earlier, Pass pass, Func<Pass, Pass, bool> isWorthIt)
    {
        HashSet<Buffer> reads = [.. pass.Reads];
        HashSet<Buffer> writes = [.. pass.Writes];
        for (int n = earlier.Count - 1; n >= 0; n--)
        {
            if (earlier[n] is Pass host && CanJoin(host, pass) && isWorthIt(host, pass))
            {
                return n;
            }

            if (
                reads.Overlaps(earlier[n].Writes)
                || writes.Overlaps(earlier[n].Reads)
                || writes.Overlaps(earlier[n].Writes)
            )
            {
                break;
            }
        }

        return -1;
    }

    /// <summary>
    /// The second may read what the first writes only as the same term, and overwrite what it reads only in place.
    /// </summary>
    private static bool CanJoin(Pass first, Pass second)
    {
        bool haveOneLoop =
            first.Space.Equals(second.Space)
            && first.IsShared == second.IsShared
            && first.WeightedSum is null
            && second.WeightedSum is null;
        if (!haveOneLoop || first.Writes.Intersect(second.Writes).Any())
        {
            return false;
        }

        bool ReadsAsAnotherTerm(Term term, Operand operand) =>
            first.Stores.Exists(store => store.Target.Buffer == operand.Buffer && !store.Value.Equals(term));
        bool IsOverwrittenElsewhere(Operand read) => read.Subscripts is not null && second.Writes.Contains(read.Buffer);
        return !second.Operands.Any(read => ReadsAsAnotherTerm(read.Key, read.Value))
            && !first.Operands.Values.Any(IsOverwrittenElsewhere);
    }

    private static Pass Join(Pass first, Pass second)
    {
        // What the first pass computes, the second no longer loads.
        var stillLoaded = second.Operands.Where(read => !first.Writes.Contains(read.Value.Buffer));
        return first with
        {
            Stores = [.. first.Stores, .. second.Stores],
            Alarm = first.Alarm is { } one && second.Alarm is { } other ? one | other : first.Alarm ?? second.Alarm,
            Operands = first.Operands.Concat(stillLoaded).DistinctBy(read => read.Key).ToDictionary(),
        };
    }
}
