using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>Takes a job's streamed table, on behalf of the jobs that follow it.</summary>
internal interface IStreamRelay
{
    /// <param name="scratch">May hold the rows for followers that cannot take them as they come.</param>
    TableWriter Open(Output output, PendingBlob scratch);

    /// <summary>To be called once the job that makes the table has ended.</summary>
    void Finish();
}
