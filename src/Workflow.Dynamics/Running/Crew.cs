using Workflow.Dynamics.Runtime;

namespace Workflow.Dynamics.Running;

/// <summary>
/// Lets idle threads share the passes of one large network. The machine's own thread takes pieces from the front and
/// helpers take them from the back, so each tends to meet the same memory again, and nobody waits for a helper that has
/// not come. The pieces are disjoint, so it makes no difference to the result who computes which.
/// </summary>
/// <param name="invite">
/// Is called once, when there first is something to share, with what a helper should call again and again.
/// </param>
public sealed class Crew(Action<Action> invite) : IWorkSharing
{
    private const int BackShift = 8;
    private const int FrontMask = (1 << BackShift) - 1;

    [ThreadStatic]
    private static Crew? lastHelped;

    private readonly HashSet<int> helpers = [];
    private Func<int, int, int>? work;
    private int pieces;
    private bool invited;
    private volatile int threads = 1;

    // The next piece from the front in the low byte, and one past the next from the back in the byte above.
    private int unclaimed;
    private int unfinished;
    private int alarm;

    int IWorkSharing.CountThreads()
    {
        if (!invited)
        {
            invited = true;
            invite(Help);
        }

        return threads;
    }

    int IWorkSharing.Share(Func<int, int, int> piece, int pieces)
    {
        work = piece;
        this.pieces = pieces;
        alarm = 0;
        unfinished = pieces;
        Volatile.Write(ref unclaimed, pieces << BackShift);
        var wait = default(SpinWait);
        while (Volatile.Read(ref unfinished) > 0)
        {
            bool tookOne = TakeOne(fromBack: false);
            if (!tookOne)
            {
                wait.SpinOnce(sleep1Threshold: -1);
            }
        }

        return alarm;
    }

    private void Help()
    {
        if (lastHelped != this)
        {
            lastHelped = this;
            lock (helpers)
            {
                helpers.Add(Environment.CurrentManagedThreadId);
                threads = 1 + helpers.Count;
            }
        }

        TakeOne(fromBack: true);
    }

    private bool TakeOne(bool fromBack)
    {
        int seen = Volatile.Read(ref unclaimed);
        int front = seen & FrontMask;
        int back = seen >> BackShift;
        if (front >= back)
        {
            return false;
        }

        int rest = fromBack ? seen - (1 << BackShift) : seen + 1;
        int found = Interlocked.CompareExchange(ref unclaimed, rest, seen);
        if (found != seen)
        {
            return false;
        }

        int raised = work!(fromBack ? back - 1 : front, pieces);
        if (raised != 0)
        {
            alarm = 1;
        }

        Interlocked.Decrement(ref unfinished);
        return true;
    }
}
