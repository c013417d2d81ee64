using System.Diagnostics;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Engine.Scheduling;

/// <summary>Computes batches on this machine's workers.</summary>
internal sealed class LocalExecutor(WorkerPool workers) : IExecutor
{
    public bool Accepts(Stage stage) => true;

    public Task RunAsync(Job[] jobs, IStageProgress progress) =>
        RunAsync([.. progress.Run.Stage.Work.Batches(jobs, workers.Count)], progress);

    public Task RunAsync(List<Batch> batches, IStageProgress progress) =>
        workers.RunAll(progress.Priority, batches, batch => Compute(batch, progress));

    private void Compute(Batch batch, IStageProgress progress)
    {
        if (!progress.MayGoOn)
        {
            return;
        }

        progress.AnnounceStart();
        long start = Stopwatch.GetTimestamp();
        double reported = 0;
        void Report(double share)
        {
            progress.Advance((share - reported) * batch.Jobs.Count);
            reported = share;
        }

        workers.Compute(batch, Report);
        Report(1);
        progress.Collect(batch.Jobs, Stopwatch.GetElapsedTime(start));
    }
}
