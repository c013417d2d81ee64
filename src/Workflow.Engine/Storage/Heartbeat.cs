namespace Workflow.Engine.Storage;

/// <summary>Touches a file now and then, which shows other machines that its process lives.</summary>
internal sealed class Heartbeat(string path) : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMinutes(1);

    private readonly Timer timer = new(_ => Touch(path), null, Interval, Interval);

    public static TimeSpan AgeOf(string path) => DateTime.UtcNow - File.GetLastWriteTimeUtc(path);

    public void Dispose() => timer.Dispose();

    private static void Touch(string path)
    {
        try
        {
            File.SetLastWriteTimeUtc(path, DateTime.UtcNow);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next beat may get through.
        }
    }
}
