using System.Diagnostics;
using System.Globalization;

namespace Workflow.Engine.Storage;

/// <summary>
/// Names a process, so that another can tell whether it still lives without asking a lock. Locks do nothing on Lustre
/// without flock, where .NET does not say so, and reach no further than one node on others.
/// </summary>
/// <param name="Namespace">Containers on one machine may each number their own processes.</param>
/// <param name="Start">Tells it from a later process with its number. Empty if it is not known.</param>
internal sealed record ProcessMark(string Machine, string Namespace, int Id, string Start)
{
    public static ProcessMark Current { get; } =
        new(
            Environment.MachineName,
            OperatingSystem.IsLinux() ? new FileInfo("/proc/self/ns/pid").LinkTarget ?? "" : "",
            Environment.ProcessId,
            StartOf(Environment.ProcessId) ?? ""
        );

    /// <summary>Null if that cannot be seen from here.</summary>
    public bool? IsAlive
    {
        get
        {
            if (Machine != Current.Machine || Namespace != Current.Namespace)
            {
                return null;
            }

            return StartOf(Id) is { } start && (start == Start || start.Length == 0 || Start.Length == 0);
        }
    }

    /// <summary>Null for any other text.</summary>
    public static ProcessMark? Parse(string text) =>
        text.Split('\t') is [var machine, var space, var id, var start]
        && int.TryParse(id, CultureInfo.InvariantCulture, out int number)
            ? new ProcessMark(machine, space, number, start)
            : null;

    public override string ToString() => $"{Machine}\t{Namespace}\t{Id}\t{Start}";

    /// <summary>Null if there is no such process, and empty if it is hidden from us.</summary>
    private static string? StartOf(int id)
    {
        // In proc(5), the fields after the name begin with the state, and the 20th is the time of the start.
        const int StartField = 19;
        try
        {
            string status = File.ReadAllText($"/proc/{id}/stat");
            string[] fields = status[(status.LastIndexOf(')') + 2)..].Split(' ');
            return fields[0] == "Z" ? null : fields[StartField];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Exists(id) ? "" : null;
        }
    }

    private static bool Exists(int id)
    {
        try
        {
            Process.GetProcessById(id).Dispose();
            return true;
        }
        catch (ArgumentException)
        {
            return false;
        }
    }
}
