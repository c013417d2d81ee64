namespace Workflow.Engine;

/// <summary>What is common to running any other program.</summary>
public static class Programs
{
    private const int ShownLines = 15;

    /// <summary>
    /// A program's file, as a shell would find it; null if there is none. Left to itself, .NET looks in the current
    /// folder first.
    /// </summary>
    public static string? OnPath(string name)
    {
        string file = OperatingSystem.IsWindows() ? $"{name}.exe" : name;
        string path = Environment.GetEnvironmentVariable("PATH") ?? "";
        return path.Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
            .Select(folder => Path.GetFullPath(Path.Combine(folder, file)))
            .FirstOrDefault(IsExecutable);
    }

    public static string QuoteForShell(string word) => $"'{word.Replace("'", "'\\''", StringComparison.Ordinal)}'";

    /// <summary>The last lines that a program printed, set off for a message; null if there are none.</summary>
    public static string? QuoteEndOfLog(string log)
    {
        string[] lines = log.Split(['\n', '\r'], StringSplitOptions.RemoveEmptyEntries);
        return lines.Length == 0 ? null : string.Concat(lines.TakeLast(ShownLines).Select(line => $"\n  | {line}"));
    }

    private static bool IsExecutable(string path)
    {
        const UnixFileMode Execute = UnixFileMode.UserExecute | UnixFileMode.OtherExecute;
        return File.Exists(path) && (OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Execute) != 0);
    }
}
