using Workflow.Engine.Storage;

namespace Workflow.Engine.Execution;

/// <summary>Ends a point with a message for the user: what went wrong, then what to do.</summary>
public sealed class StageException(string message) : Exception(message);

/// <summary>Turns exceptions into messages for users.</summary>
public static class Faults
{
    /// <summary>
    /// What to tell the user. A stack trace is for whoever mends the tool, and is shown only on request.
    /// </summary>
    public static string Describe(Exception error) =>
        error switch
        {
            _ when Environment.GetEnvironmentVariable("WORKFLOW_TRACE") == "1" => error.ToString(),
            StageException or InvalidDataException or StorageException => error.Message,
            IOException or UnauthorizedAccessException =>
                $"{error.Message.TrimEnd('.')}. Check the free space and the permissions of the cache and the results",
            OutOfMemoryException => "it ran out of memory. Try fewer --jobs, or a smaller problem",
            _ => $"a fault in workflow itself ({error.GetType().Name}: {error.Message}). "
                + "Please report it, with what a run with WORKFLOW_TRACE=1 prints",
        };
}
