using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Engine.Scheduling;

/// <summary>Computes the missing points of a stage, here or elsewhere.</summary>
internal interface IExecutor
{
    bool Accepts(Stage stage);

    /// <summary>
    /// Ends when every job has ended, or no more may be begun. The results are in the store, and on the jobs.
    /// </summary>
    Task RunAsync(Job[] jobs, IStageProgress progress);
}

/// <summary>
/// What an executor asks of the run, and tells it, while it computes one stage. It may be called from any thread.
/// </summary>
internal interface IStageProgress
{
    RunContext Context { get; }

    StageRun Run { get; }

    /// <summary>The stage's place in the pipeline. Work with a lower number goes first.</summary>
    int Priority { get; }

    /// <summary>False once no more work should be begun.</summary>
    bool MayGoOn { get; }

    /// <summary>To be called before any work is begun. Only the first call is passed on.</summary>
    void AnnounceStart();

    /// <param name="points">How many more are done, perhaps a fraction.</param>
    void Advance(double points);

    /// <summary>Tells the user.</summary>
    void Say(string text);

    /// <summary>Takes note of jobs that have come to an end, in any way.</summary>
    /// <param name="work">The time that this process spent on them.</param>
    void Collect(IReadOnlyList<Job> jobs, TimeSpan work);
}
