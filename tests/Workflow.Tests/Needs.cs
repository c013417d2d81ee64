using Workflow.Engine;

namespace Workflow.Tests;

/// <summary>
/// A test on other people's files, which are no part of the project. It is skipped where they are absent.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class PublicDataFactAttribute : FactAttribute
{
    public PublicDataFactAttribute() => Skip = Directory.Exists(Folder) ? null : "There is no ../shared/data.";

    public static string Folder { get; } = Path.GetFullPath(Path.Combine(Study.Repository, "..", "shared", "data"));
}

/// <summary>A test that is skipped where a program is not on the PATH.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class ProgramFactAttribute : FactAttribute
{
    public ProgramFactAttribute(string program = "sh")
    {
        Program = program;
        Skip = Programs.OnPath(program) is null ? $"There is no {program}." : null;
    }

    public string Program { get; }
}

/// <summary>
/// A test on the cluster of tests/slurm/cluster. It has a variable of its own, so that it never meets a real cluster.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SlurmFactAttribute : FactAttribute
{
    public SlurmFactAttribute() =>
        Skip = Configuration is null ? "WORKFLOW_TEST_SLURM does not name the slurm.conf of a test cluster." : null;

    public static string? Configuration { get; } = Environment.GetEnvironmentVariable("WORKFLOW_TEST_SLURM");
}

/// <summary>A test that mounts a file system where only its own processes see it.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class MountFactAttribute : FactAttribute
{
    private static readonly bool CanMount =
        File.Exists("/usr/bin/unshare")
        && Child.Run(new("unshare", ["-rm", "mount", "-t", "tmpfs", "none", Path.GetTempPath()])).Code == 0;

    public MountFactAttribute() => Skip = CanMount ? null : "This system allows no private mounts.";
}

[AttributeUsage(AttributeTargets.Method)]
internal sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute() => Skip = OperatingSystem.IsLinux() ? null : "It uses the commands of Linux.";
}
