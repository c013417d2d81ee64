namespace Workflow.Dynamics.Running;

/// <summary>
/// Lets idle threads share the passes of one large network. The machine's own thread takes pieces from the front and helpers take
/// them from the back, so each tends to meet the same memory again, and nobody waits for a helper that has not come. The pieces
/// are disjoint, so it makes no difference to the result who computes which.
/// </summary>
/// <param name="invite">Is called once, when there first is something to share, with what a helper should call again and again.</param>
public sealed class Crew(Action<Action> invite)
{
    internal const int Pieces = 16;

    /// <summary>In doubles: less is not worth sharing.</summary>
    internal const int SmallestShared = 8192;

    private Func<int, int>? work;
    private bool invited;

    // The next piece from the front in the low byte, and one past the next from the back in the byte above.
    private int unclaimed;
    private int unfinished, alarm;

    /// <param name="piece">Is given a piece's number, and gives its alarm.</param>
    internal int Share(Func<int, int> piece)
    {
        if (!invited)
        {
            invited = true;
            invite(() => TakeOne(fromBack: true));
        }

        (work, alarm, unfinished) = (piece, 0, Pieces);
        Volatile.Write(ref unclaimed, Pieces << 8);
        for (var wait = default(SpinWait); Volatile.Read(ref unfinished) > 0;)
        {
            if (!TakeOne(fromBack: false))
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
        }

        return alarm;
    }

    private bool TakeOne(bool fromBack)
    {
        int seen = Volatile.Read(ref unclaimed), front = seen & 0xFF, back = seen >> 8;
        if (front >= back || Interlocked.CompareExchange(ref unclaimed, fromBack ? seen - (1 << 8) : seen + 1, seen) != seen)
        {
            return false;
        }

        if (work!(fromBack ? back - 1 : front) != 0)
        {
            alarm = 1;
        }

        Interlocked.Decrement(ref unfinished);
        return true;
    }
}
