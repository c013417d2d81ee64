using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Stages.Models;

/// <summary>Arranges the missing points of a model's stage into batches, one for each machine, and runs them.</summary>
internal sealed class ModelBatcher(ModelRuns runs, ISteppedComputation computation)
{
    /// <summary>The lanes of the widest vector.</summary>
    private const int PointsPerVector = 8;

    public IEnumerable<Batch> Batches(IReadOnlyList<Job> jobs, int workers) =>
        runs.Points.Group(jobs).SelectMany(group => BatchesOf(group.System, group.Jobs, workers));

    /// <summary>
    /// Runs of like length share a machine, and a small sweep is spread over the workers, a whole vector each.
    /// </summary>
    private IEnumerable<Batch> BatchesOf(DynamicalSystem system, Job[] jobs, int workers)
    {
        (Job Job, Run Run)[] points =
        [
            .. jobs.Select(job => (job, Run: runs.RunAt(job.Point, computation.InputsAt(job.Point))))
                .OrderByDescending(point => point.Run.End),
        ];
        int share = (points.Length + workers - 1) / workers;
        KernelOptions options = runs.Options with
        {
            Points = Math.Min(
                Math.Min(points.Length, Math.Max(share, PointsPerVector)),
                system.IsAdaptive ? VectorTarget.MostPoints / 2 : int.MaxValue
            ),
            Lanes = Kernel.BestLanes(system, share),
            CommonInputs = PointInputs.Common([.. points.Select(point => point.Run.Inputs)]),
        };
        var kernel = new Kernel(system, options);
        foreach ((Job Job, Run Run)[] batch in points.Chunk(kernel.BatchSize(points.Length, workers)))
        {
            Job[] together = [.. batch.Select(point => point.Job)];
            Run[] planned = [.. batch.Select(point => point.Run)];
            double seconds = planned[0].End * kernel.SecondsOfAStep(batch.Length);
            yield return new Batch(together, worker => Compute(kernel, together, planned, worker))
            {
                Seconds = seconds,
            };
        }
    }

    private void Compute(Kernel kernel, Job[] jobs, Run[] planned, Worker worker)
    {
        Run[] withArrays =
        [
            .. planned.Zip(jobs, (run, job) => run with { Inputs = runs.Points.WithArrays(run.Inputs, job) }),
        ];
        var supervision = new Supervision(worker.Tell, new Crew(worker.Invite), jobs[0].Cancellation);
        Outcome[] outcomes = MemoryGate.Run(kernel.Bytes, () => computation.Run(kernel, jobs, withArrays, supervision));
        foreach ((Job job, Outcome outcome) in jobs.Zip(outcomes))
        {
            runs.Conclude(job, outcome);
        }
    }
}
