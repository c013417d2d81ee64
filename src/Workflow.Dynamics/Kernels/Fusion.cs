namespace Workflow.Dynamics.Kernels;

/// <summary>Joins a pass to an earlier one over the same space, which saves a trip through memory and changes no number.</summary>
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
        (HashSet<Buffer> reads, HashSet<Buffer> writes) = ([.. pass.Reads], [.. pass.Writes]);
        for (int n = earlier.Count - 1; n >= 0; n--)
        {
            if (earlier[n] is Pass host && CanJoin(host, pass) && isWorthIt(host, pass))
            {
                return n;
            }

            if (reads.Overlaps(earlier[n].Writes) || writes.Overlaps(earlier[n].Reads) || writes.Overlaps(earlier[n].Writes))
            {
                break;
            }
        }

        return -1;
    }

    /// <summary>The second may read what the first writes only as the same term, and overwrite what it reads only in place.</summary>
    private static bool CanJoin(Pass first, Pass second) =>
        first.Space.Equals(second.Space) && first.IsShared == second.IsShared && first.WeightedSum is null && second.WeightedSum is null
        && !first.Writes.Intersect(second.Writes).Any()
        && second.Operands.All(read => first.Stores.TrueForAll(store => store.Target.Buffer != read.Value.Buffer || store.Value.Equals(read.Key)))
        && !first.Operands.Values.Any(read => read.Subscripts is not null && second.Writes.Contains(read.Buffer));

    private static Pass Join(Pass first, Pass second) => first with
    {
        Stores = [.. first.Stores, .. second.Stores],
        Alarm = first.Alarm is { } one && second.Alarm is { } other ? one | other : first.Alarm ?? second.Alarm,
        Operands = first.Operands.Concat(second.Operands.Where(read => !first.Writes.Contains(read.Value.Buffer))).DistinctBy(read => read.Key).ToDictionary(),
    };
}
