namespace Workflow.Engine.Storage;

/// <summary>
/// The cache or the results cannot be written. It is no one point's fault, so there is no use in trying the others.
/// </summary>
internal sealed class StorageException(string folder, Exception cause)
    : IOException($"{folder} cannot be written: {Why(cause)}", cause)
{
    /// <summary>Beyond a limit on the size of files, .NET reports an argument out of range.</summary>
    public static bool IsCause(Exception error) =>
        error
            is (IOException and not StorageException)
                or UnauthorizedAccessException
                or ArgumentOutOfRangeException { ParamName: "value" };

    public static T Guard<T>(string folder, Func<T> write)
    {
        try
        {
            return write();
        }
        catch (Exception error) when (IsCause(error))
        {
            throw new StorageException(folder, error);
        }
    }

    public static void Guard(string folder, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (IsCause(error))
        {
            throw new StorageException(folder, error);
        }
    }

    private static string Why(Exception cause)
    {
        string reason = cause switch
        {
            ArgumentOutOfRangeException => "File too large",
            UnauthorizedAccessException => "Permission denied",
            _ => cause.Message.Split(" : ")[0].TrimEnd('.'),
        };
        return $"{reason}. Make room ('workflow gc' may), mend the permissions, or choose another folder with "
            + "--cache or --results. Finished points are kept";
    }
}

/// <summary>Bytes in the cache that are not what their record says.</summary>
internal sealed class DamagedCacheException() : Exception("a file in the cache is damaged, and will be computed again");
