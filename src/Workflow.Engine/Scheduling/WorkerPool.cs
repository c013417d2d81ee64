using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Engine.Scheduling;

/// <summary>
/// A fixed number of threads that take the work with the lowest priority number first. Earlier stages have lower
/// numbers, so results come in order.
/// </summary>
internal sealed class WorkerPool : IDisposable
{
    /// <summary>The walks over deeply nested expressions need more than the default.</summary>
    private const int StackBytes = 16 << 20;

    /// <summary>How often a helper offers its help before it looks at the queue again.</summary>
    private const int HelpTurns = 10_000;

    private readonly PriorityQueue<Action, (int Priority, long Arrival)> queue = new();
    private readonly Dictionary<Batch, Action> invitations = [];
    private long arrivals;
    private bool closed;

    public WorkerPool(int count)
    {
        Count = count;
        for (int n = 0; n < count; n++)
        {
            new Thread(Serve, StackBytes) { IsBackground = true }.Start();
        }
    }

    public int Count { get; }

    /// <summary>
    /// What awaits the task goes on in the worker's thread, so that the work it adds is queued before other work is
    /// taken.
    /// </summary>
    public Task Run(int priority, Action work)
    {
        var task = new Task(work, TaskCreationOptions.HideScheduler);
        lock (queue)
        {
            queue.Enqueue(task.RunSynchronously, (priority, arrivals++));
            Monitor.Pulse(queue);
        }

        return task;
    }

    /// <summary>Takes the batches in order, with only a few in the queue at a time.</summary>
    public Task RunAll(int priority, IReadOnlyList<Batch> batches, Action<Batch> work)
    {
        int taken = 0;
        void TakeOne()
        {
            int next = Interlocked.Increment(ref taken) - 1;
            if (next < batches.Count)
            {
                work(batches[next]);
            }
        }

        async Task TakeTurnsAsync()
        {
            while (Volatile.Read(ref taken) < batches.Count)
            {
                await Run(priority, TakeOne).ConfigureAwait(false);
            }
        }

        return Task.WhenAll(Enumerable.Range(0, Math.Min(Count, batches.Count)).Select(_ => TakeTurnsAsync()));
    }

    /// <summary>Computes a batch in the calling worker. Those that have nothing to do may help.</summary>
    /// <param name="report">Takes the share that is done.</param>
    public void Compute(Batch batch, Action<double> report)
    {
        Job.Compute(batch, new Worker(report, help => Invite(batch, help)));
        lock (queue)
        {
            invitations.Remove(batch);
        }
    }

    public void Dispose()
    {
        lock (queue)
        {
            closed = true;
            Monitor.PulseAll(queue);
        }
    }

    /// <summary>Lets workers that have nothing to do help with a batch.</summary>
    private void Invite(Batch batch, Action help)
    {
        lock (queue)
        {
            invitations[batch] = help;
            Monitor.PulseAll(queue);
        }
    }

    private void Serve()
    {
        while (Take() is { } work)
        {
            work();
        }
    }

    private Action? Take()
    {
        lock (queue)
        {
            while (queue.Count == 0 && invitations.Count == 0 && !closed)
            {
                Monitor.Wait(queue);
            }

            if (queue.Count > 0)
            {
                return queue.Dequeue();
            }

            Action[] calls = [.. invitations.Values];
            return calls.Length > 0 ? () => HelpWith(calls) : null;
        }
    }

    /// <summary>
    /// A helper spins, since a pass is over before a sleeping thread would wake. It looks at the queue now and then.
    /// </summary>
    private static void HelpWith(Action[] calls)
    {
        for (int turn = 0; turn < HelpTurns; turn++)
        {
            calls[turn % calls.Length]();
            Thread.SpinWait(2);
        }

        Thread.Yield();
    }
}
