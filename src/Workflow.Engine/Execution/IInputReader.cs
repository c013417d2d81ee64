using Workflow.Engine.Planning;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>Where a job finds its inputs: in the cache, in a request to a cluster, or in a streamed table.</summary>
internal interface IInputReader
{
    Table Read(Job job, Input input);
}
