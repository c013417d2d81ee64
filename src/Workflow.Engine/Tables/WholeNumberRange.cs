using Workflow.Numerics;

namespace Workflow.Engine.Tables;

/// <summary>Finds out whether a column needs integers of 64 bits, and fits into them.</summary>
internal sealed class WholeNumberRange
{
    private bool hasOthers;
    private Int128 lowest;
    private Int128 highest;

    public bool HasLongIntegers { get; private set; }

    /// <summary>Null if doubles will do, or must do.</summary>
    public Type? LongType
    {
        get
        {
            if (!HasLongIntegers || hasOthers)
            {
                return null;
            }

            if (highest <= long.MaxValue)
            {
                return typeof(long);
            }

            return lowest >= 0 ? typeof(ulong) : null;
        }
    }

    public void Add(double value, string? digits)
    {
        if (digits is not null)
        {
            Int128 exact = LongIntegers.Exact(value, digits);
            lowest = Int128.Min(lowest, exact);
            highest = Int128.Max(highest, exact);
            HasLongIntegers = true;
        }
        else if (!hasOthers && !double.IsNaN(value))
        {
            hasOthers = !double.IsInteger(value) || Math.Abs(value) > LongIntegers.LargestExact;
            if (value < 0)
            {
                lowest = Int128.Min(lowest, -1);
            }
        }
    }
}
