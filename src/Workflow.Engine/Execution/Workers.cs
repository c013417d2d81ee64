namespace Workflow.Engine.Execution;

/// <summary>A fixed number of threads that take the most urgent work first. Earlier stages are more urgent, so results come in order.</summary>
internal sealed class Workers : IDisposable
{
    private readonly PriorityQueue<Action, (int Urgency, long Arrival)> queue = new();
    private long arrivals;
    private bool closed;

    public Workers(int count)
    {
        Count = count;
        for (int n = 0; n < count; n++)
        {
            new Thread(Serve, maxStackSize: 16 << 20) { IsBackground = true }.Start();
        }
    }

    public int Count { get; }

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

    public void Dispose()
    {
        lock (queue)
        {
            closed = true;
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
            while (queue.Count == 0 && !closed)
            {
                Monitor.Wait(queue);
            }

            return queue.Count == 0 ? null : queue.Dequeue();
        }
    }
}
