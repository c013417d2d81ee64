using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Cluster;

/// <summary>What runs on a node: one task of an array. Started again, it goes on from the points that it has finished.</summary>
public static class ClusterTask
{
    /// <summary>Gives the messages of the points that failed by their own fault. Any other fault is thrown, and the task is tried again.</summary>
    public static async Task<string[]> RunAsync(string folder, int index, int cores, Planner planner, CancellationToken cancellation)
    {
        using var submission = new Submission(folder);
        (_, Brief? brief, Order[]? orders) = submission.ReadTasks(task => task == index).FirstOrDefault();
        if (brief is null)
        {
            throw new FileNotFoundException($"{folder} holds no task {index}");
        }

        using var store = new Store(new CacheFolder(submission.Cache), prefix: submission.PackPrefix(index));
        store.Load(pack => pack.StartsWith(submission.PackPrefix(index), StringComparison.Ordinal));
        Dictionary<string, Stage> stages = Plan(brief, orders, planner);
        Job JobOf(Order order)
        {
            Stage stage = stages[order.Stage];
            Recipe recipe = stage.RecipeAt(order.Point, order.Inputs);
            Table Read(Input input) => new(input.Schema, [store.PartOf(order.Point.Project(input.Stage.Points.Names), order.Files[stage.Inputs.ToList().IndexOf(input)])], cancellation);
            return recipe.Key == order.Key
                ? new Job(stage, order.Point, recipe, Read, store, cancellation) { Followers = [.. order.Followers.Select(JobOf)] }
                : throw new StageException($"'{stage.Name}' is not what was submitted: a file that it reads, a variable under 'env' or the version of workflow differs here. Run again once they agree");
        }

        Job[] jobs = [.. orders.Where(order => order.Family.Any(member => store.Find(member.Key) is null)).Select(JobOf)];
        using (var workers = new Workers(cores))
        {
            Batch[] batches = jobs.Length == 0 ? [] : [.. jobs[0].Stage.Work.Batches(jobs, cores)];
            await workers.RunAll(0, batches, batch =>
            {
                cancellation.ThrowIfCancellationRequested();
                workers.Compute(batch, _ => { });
            }).ConfigureAwait(false);
        }

        Job[] all = [.. jobs.SelectMany(job => job.Family)];
        if (Array.Find(all, job => job.Mishap is not null)?.Mishap is { } mishap)
        {
            throw mishap is DamagedCacheException ? new FileNotFoundException("an input in the cache is damaged, or has not reached this node") : mishap;
        }

        Job[] failed = Array.FindAll(all, job => job.Failure is not null);
        store.FlushToDisk();

        // A program that died of the signal that ends this job has not failed by its own fault.
        cancellation.WaitHandle.WaitOne(failed.Length > 0 ? TimeSpan.FromSeconds(1) : TimeSpan.Zero);
        cancellation.ThrowIfCancellationRequested();
        submission.WriteFailures(index, [.. failed.Select(job => (job.Recipe.Key, job.Failure!))], store);
        return [.. failed.Select(job => $"{job.Stage.Name} at {job.Point}: {job.Failure}")];
    }

    private static Dictionary<string, Stage> Plan(Brief brief, Order[] orders, Planner planner)
    {
        ILookup<string, SweepPoint> ordered = orders.SelectMany(order => order.Family).ToLookup(order => order.Stage, order => order.Point);
        var options = new PlanOptions
        {
            Overrides = brief.Overrides,
            Texts = brief.Texts,
            Points = brief.Stages.ToDictionary(stage => stage.Key, stage => ordered.Contains(stage.Key) ? stage.Value with { Points = [.. ordered[stage.Key]] } : stage.Value),
        };
        var mistakes = new Mistakes();
        return (planner.Plan(brief.Pipeline, options, mistakes) ?? throw new InvalidPipelineException(mistakes)).Stages.ToDictionary(stage => stage.Name);
    }
}
