using Workflow.Engine.Planning;

namespace Workflow.Engine.Execution;

/// <summary>A fixed number of threads that take the most urgent work first. Earlier stages are more urgent, so results come in order.</summary>
internal sealed class Workers : IDisposable
{
    private readonly PriorityQueue<Action, (int Urgency, long Arrival)> queue = new();
    private readonly Dictionary<object, Action> invitations = [];
    private readonly int count;
    private long arrivals;
    private bool closed;

    public Workers(int count)
    {
        this.count = count;
        for (int n = 0; n < count; n++)
        {
            new Thread(Serve, maxStackSize: 16 << 20) { IsBackground = true }.Start();
        }
    }

    /// <summary>What awaits the task goes on in the worker's thread, so that the work it adds is queued before other work is taken.</summary>
    public Task Run(int urgency, Action work)
    {
        var task = new Task(work, TaskCreationOptions.HideScheduler);
        lock (queue)
        {
            queue.Enqueue(task.RunSynchronously, (urgency, arrivals++));
            Monitor.Pulse(queue);
        }

        return task;
    }

    /// <summary>Takes the batches in order, with only a few in the queue at a time.</summary>
    public Task RunAll(int urgency, IReadOnlyList<Batch> batches, Action<Batch> work)
    {
        int taken = -1;
        async Task TakeTurnsAsync()
        {
            while (Volatile.Read(ref taken) + 1 < batches.Count)
            {
                await Run(urgency, () =>
                {
                    if (batches.ElementAtOrDefault(Interlocked.Increment(ref taken)) is { } batch)
                    {
                        work(batch);
                    }
                }).ConfigureAwait(false);
            }
        }

        return Task.WhenAll(Enumerable.Range(0, Math.Min(count, batches.Count)).Select(_ => TakeTurnsAsync()));
    }

    /// <summary>In the calling worker. Those that have nothing to do may help.</summary>
    public void Compute(Batch batch, Action<double> tell)
    {
        Job.Compute(batch, new Worker(tell, help => Invite(batch, help)));
        Invite(batch, null);
    }

    public void Dispose()
    {
        lock (queue)
        {
            closed = true;
            Monitor.PulseAll(queue);
        }
    }

    /// <summary>Lets workers that have nothing to do help with some work, or, given null, ends that.</summary>
    private void Invite(object work, Action? help)
    {
        lock (queue)
        {
            invitations.Remove(work);
            if (help is not null)
            {
                invitations[work] = help;
                Monitor.PulseAll(queue);
            }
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

            return queue.Count > 0 ? queue.Dequeue() : invitations.Count > 0 ? Helping([.. invitations.Values]) : null;
        }
    }

    /// <summary>A helper spins, since a pass is over before a sleeping thread would wake. It looks at the queue now and then.</summary>
    private static Action Helping(Action[] calls) => () =>
    {
        for (int turn = 0; turn < 10_000; turn++)
        {
            calls[turn % calls.Length]();
            Thread.SpinWait(2);
        }

        Thread.Yield();
    };
}
