using Workflow.Engine.Settings;

namespace Workflow.Engine.Planning;

/// <summary>
/// The settings that the engine reads itself. The first four and 'accept' belong to every kind; a kind lists the others
/// if it has them.
/// </summary>
public static class Common
{
    public static readonly Setting Kind = new("kind", Shape.Text, "What the stage computes.") { Keyed = false };

    public static readonly Setting Like = new(
        "like",
        Shape.Text,
        "Another stage, whose settings are taken where they apply and are not given here."
    )
    {
        Keyed = false,
    };

    public static readonly Setting Keep = new(
        "keep",
        Shape.Flag,
        "Whether the stage's files are written to the results. They are cached either way."
    )
    {
        Default = "true",
        Keyed = false,
    };

    public static readonly Setting Cluster = new(
        "cluster",
        Shape.Flag,
        "Whether `--executor slurm` sends its points to the cluster. "
            + "Without it, those of the kinds that run a model or a program."
    )
    {
        Keyed = false,
    };

    public static readonly Setting Sweep = new(
        "sweep",
        Shape.List(Sweeps.Sweep.Grid) with
        {
            Description = "a mapping from names to values, lists or ranges; or a list of such mappings",
        },
        "The values to run over. Several names make a grid, and a list of mappings gives chosen combinations."
    )
    {
        Keyed = false,
    };

    public static readonly Setting Trials = new(
        "trials",
        Shape.Count,
        "How often each point is run, with other random numbers."
    )
    {
        Keyed = false,
    };

    internal static readonly Setting Seed = new(
        "seed",
        PipelineFile.SeedShape,
        "Decides this stage's random numbers, in place of the pipeline's seed."
    )
    {
        Keyed = false,
    };

    internal static readonly Setting Accept = new(
        "accept",
        Shape.Group(StageWarnings.Topics),
        "Warnings that are accepted, each topic with the reason. They become notes."
    )
    {
        Keyed = false,
        Merges = true,
    };

    public static IReadOnlyList<Setting> ToEveryKind => [Kind, Like, Keep, Cluster, Accept];
}
