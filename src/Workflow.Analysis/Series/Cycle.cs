namespace Workflow.Analysis.Series;

/// <summary>The periodic orbit on which a sequence of states ends. Its period is counted in states.</summary>
/// <param name="Transient">How many states come before it.</param>
public readonly record struct Cycle(int Period, int Transient)
{
    /// <summary>The shortest period with which the last states repeat; null if there is none.</summary>
    /// <param name="values">The states end to end, each <paramref name="width"/> values long.</param>
    /// <param name="confirm">How many states must repeat; null for a whole period, and at least ten.</param>
    public static Cycle? Find(ReadOnlySpan<double> values, int width, double tolerance, int longest, int? confirm)
    {
        int count = values.Length / width;
        for (int period = 1; period <= Math.Min(longest, count - 1); period++)
        {
            int next = values.Length - 1;
            while (next >= period * width && Math.Abs(values[next] - values[next - period * width]) <= tolerance)
            {
                next--;
            }

            int repeated = (values.Length - 1 - next) / width;
            if (repeated >= (confirm ?? Math.Max(period, 10)))
            {
                return new Cycle(period, count - repeated - period);
            }
        }

        return null;
    }
}
