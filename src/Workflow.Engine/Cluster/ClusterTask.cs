using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Engine.Streaming;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Cluster;

/// <summary>
/// What runs on a node: one task of an array. Started again, it goes on from the points that it has finished.
/// </summary>
public static class ClusterTask
{
    /// <summary>
    /// Gives the messages of the points that failed by their own fault. Any other fault is thrown, and the task is
    /// tried again.
    /// </summary>
    public static async Task<string[]> RunAsync(
        string folder,
        int index,
        int cores,
        Planner planner,
        CancellationToken cancellation
    )
    {
        using var submission = new Submission(folder);
        (_, PipelineSnapshot? snapshot, PointRequest[]? requests) = submission
            .ReadTasks(task => task == index)
            .FirstOrDefault();
        if (snapshot is null)
        {
            throw new FileNotFoundException($"{folder} holds no task {index}");
        }

        string prefix = submission.PackPrefix(index);
        using var store = new Store(new CacheFolder(submission.Cache), prefix: prefix);
        store.Load(pack => pack.StartsWith(prefix, StringComparison.Ordinal));

        Dictionary<string, Stage> stages = Plan(snapshot, requests, planner);
        bool IsUnfinished(PointRequest request) => request.WithFollowers.Any(member => store.Find(member.Key) is null);
        Job[] jobs = [.. requests.Where(IsUnfinished).Select(request => JobFor(request, stages, store, cancellation))];
        await ComputeAsync(jobs, cores, cancellation).ConfigureAwait(false);

        Job[] all = [.. jobs.SelectMany(job => job.WithFollowers)];
        ThrowExternalFault(all);
        store.FlushToDisk();

        // A program that died of the signal that ends this job has not failed by its own fault. The signal may come
        // here later.
        Job[] failed = Array.FindAll(all, job => job.Failure is not null);
        if (failed.Length > 0)
        {
            cancellation.WaitHandle.WaitOne(TimeSpan.FromSeconds(1));
        }

        cancellation.ThrowIfCancellationRequested();
        submission.WriteFailures(index, [.. failed.Select(job => (job.Recipe.Key, job.Failure!))], store);
        return [.. failed.Select(job => $"{job.Stage.Name} at {job.Point}: {job.Failure}")];
    }

    private static Dictionary<string, Stage> Plan(PipelineSnapshot snapshot, PointRequest[] requests, Planner planner)
    {
        Dictionary<string, PointSet> points = new(snapshot.Stages);
        IEnumerable<PointRequest> withFollowers = requests.SelectMany(request => request.WithFollowers);
        foreach (IGrouping<string, PointRequest> stage in withFollowers.GroupBy(request => request.Stage))
        {
            points[stage.Key] = points[stage.Key] with { Points = [.. stage.Select(request => request.Point)] };
        }

        var options = new PlanOptions
        {
            Overrides = snapshot.Overrides,
            Texts = snapshot.Texts,
            Points = points,
        };
        var mistakes = new Mistakes();
        Pipeline pipeline = planner.Plan(snapshot.Pipeline, options, mistakes)
            ?? throw new InvalidPipelineException(mistakes);
        return pipeline.Stages.ToDictionary(stage => stage.Name);
    }

    private static Job JobFor(
        PointRequest request,
        Dictionary<string, Stage> stages,
        Store store,
        CancellationToken cancellation
    )
    {
        Stage stage = stages[request.Stage];
        Recipe recipe = stage.RecipeAt(request.Point, request.Inputs);
        if (recipe.Key != request.Key)
        {
            throw new StageException(
                $"'{stage.Name}' is not what was submitted: a file that it reads, a variable under 'env' or "
                    + "the version of workflow differs here. Run again once they agree"
            );
        }

        var job = new Job(stage, request.Point, recipe, new RequestedInputs(request, store), store, cancellation);
        StreamRelay.Connect(job, request.Followers.Select(follower => JobFor(follower, stages, store, cancellation)));
        return job;
    }

    private static async Task ComputeAsync(Job[] jobs, int cores, CancellationToken cancellation)
    {
        if (jobs.Length == 0)
        {
            return;
        }

        using var workers = new WorkerPool(cores);
        void Compute(Batch batch)
        {
            cancellation.ThrowIfCancellationRequested();
            workers.Compute(batch, report: _ => { });
        }

        Batch[] batches = [.. jobs[0].Stage.Work.Batches(jobs, cores)];
        await workers.RunAll(priority: 0, batches, Compute).ConfigureAwait(false);
    }

    private static void ThrowExternalFault(Job[] jobs)
    {
        Exception? fault = jobs.Select(job => job.ExternalFault).FirstOrDefault(fault => fault is not null);
        if (fault is DamagedCacheException)
        {
            throw new FileNotFoundException("an input in the cache is damaged, or has not reached this node");
        }

        if (fault is not null)
        {
            throw fault;
        }
    }

    private sealed class RequestedInputs(PointRequest request, Store store) : IInputReader
    {
        public Table Read(Job job, Input input)
        {
            StoredFile file = request.Files[job.Stage.Inputs.ToList().IndexOf(input)];
            SweepPoint point = request.Point.Project(input.Stage.Points.Names);
            return new Table(input.Schema, [store.PartOf(point, file)], job.Cancellation);
        }
    }
}
