namespace Workflow.Tests;

/// <summary>A test on other people's files, which are no part of the project. It is skipped where they are absent.</summary>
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
    public ProgramFactAttribute(string program = "sh") =>
        Skip = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator).Any(folder => File.Exists(Path.Combine(folder, Program = program))) ? null : $"There is no {program}.";

    public string Program { get; private set; } = "";
}
