using Workflow.Engine.Results;

namespace Workflow.Engine.Execution;

/// <summary>
/// Answers a repeated call without planning. A complete run leaves a receipt: its report, the hashes of the pipeline
/// and its models, and the stamps of the tool, the cache and the results. If any of them differs, the receipt counts
/// for nothing. A pipeline that names other files, or runs programs, depends on more than that and gets none.
/// </summary>
public static class Receipt
{
    /// <summary>The report of a run with nothing to do, if the receipt shows that this would be one.</summary>
    public static RunReport? Replay(string pipeline, IReadOnlyList<string> overrides, RunOptions options) =>
        ReceiptFile.Read(pipeline, overrides, options);
}
