namespace Workflow.Engine.Planning;

/// <summary>A checked pipeline. Its stages come after their inputs, and otherwise in the order of the file.</summary>
/// <param name="Name">The file's name without its ending.</param>
public sealed record Pipeline(string Name, string? Title, IReadOnlyList<Stage> Stages)
{
    /// <summary>The path of its file, as it was given.</summary>
    public required string Path { get; init; }

    public required PipelineFile File { get; init; }

    /// <summary>The warnings of planning, as text: what is allowed, but may not be meant.</summary>
    public required IReadOnlyList<string> Doubts { get; init; }

    public IReadOnlyList<string> Overrides => File.Options.Overrides;

    public Sources Sources => File.Sources;

    /// <summary>A pipeline's name, from its path. It names the folder of results, so it cannot be dots alone.</summary>
    public static string NameOf(string path)
    {
        string name = System.IO.Path.GetFileNameWithoutExtension(path);
        return name.Trim('.', ' ').Length > 0 ? name : "pipeline";
    }

    /// <summary>These stages and all that they read, in order.</summary>
    public Stage[] Upstream(IEnumerable<Stage> stages)
    {
        HashSet<Stage> needed = [.. stages];
        foreach (Stage stage in Stages.Reverse().Where(needed.Contains))
        {
            needed.UnionWith(stage.Inputs.Select(input => input.Stage));
        }

        return [.. Stages.Where(needed.Contains)];
    }
}
