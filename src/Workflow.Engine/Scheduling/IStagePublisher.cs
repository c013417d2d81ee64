using Workflow.Engine.Planning;

namespace Workflow.Engine.Scheduling;

/// <summary>Puts a stage's files into the results as soon as it ends.</summary>
internal interface IStagePublisher
{
    /// <summary>Gives the names of a complete stage's files; in a dry run, of none.</summary>
    string[] Publish(StageRun run);

    /// <summary>Takes away the files of a stage that has no current result.</summary>
    void Withdraw(Stage stage);
}
