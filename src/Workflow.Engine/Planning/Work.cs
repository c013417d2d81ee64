using Workflow.Engine.Execution;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;

namespace Workflow.Engine.Planning;

/// <summary>How a stage is computed.</summary>
/// <param name="Batches">Arranges the points that are missing, given the number of workers.</param>
public sealed record Work(IReadOnlyList<Output> Outputs, Func<IReadOnlyList<Job>, int, IEnumerable<Batch>> Batches)
{
    /// <summary>What goes into a point's key besides its keyed settings and its inputs.</summary>
    public Func<SweepPoint, IEnumerable<Ingredient>> Ingredients { get; init; } = _ => [];

    /// <summary>The names that a sweep sets by itself, to suggest for one that sets nothing.</summary>
    public IEnumerable<string> Parameters { get; init; } = [];

    /// <summary>
    /// Whether a point that the kind once kept as missing will do. If not, it is computed again, and so fails again.
    /// </summary>
    public bool AcceptsMissing { get; init; } = true;

    /// <summary>If there is no main output, why not.</summary>
    public string? WhyNoTable { get; init; }

    /// <summary>What it computes from, if that is a text of its own, such as a model. The report shows it.</summary>
    public Mapping? Definition { get; init; }

    /// <summary>Whether its points are worth a job on a cluster.</summary>
    public bool IsCostly { get; init; }

    /// <summary>For a kind that can take the rows of its input as they are made: begins a point.</summary>
    public Func<Job, RowSink>? Follow { get; init; }

    /// <summary>Null for a kind that runs no model.</summary>
    internal INoiseUse? Noise { get; init; }

    /// <summary>What an audit could not vary here, and why; null if there is nothing.</summary>
    internal string? Unvaried { get; init; }

    /// <summary>For a kind that judges claims.</summary>
    internal IReadOnlyList<IClaim> Claims { get; init; } = [];

    /// <summary>Whether its model has events.</summary>
    internal bool HasEvents { get; init; }

    /// <summary>Work that is done one point at a time.</summary>
    public static Work Each(Output output, Action<Job> compute) =>
        new([output], (jobs, _) => jobs.Select(job => new Batch([job], _ => compute(job))));
}

/// <summary>Takes the rows of one point, one by one.</summary>
/// <param name="End">Is called after the last.</param>
public sealed record RowSink(Action<Row> Add, Action End)
{
    /// <summary>Gives it all these rows, and then ends it.</summary>
    public void Drain(IEnumerable<Row> rows)
    {
        foreach (Row row in rows)
        {
            Add(row);
        }

        End();
    }
}

/// <summary>Points that are computed together.</summary>
public sealed record Batch(IReadOnlyList<Job> Jobs, Action<Worker> Run)
{
    /// <summary>Roughly what it takes on one core. It decides only how many batches make a job on a cluster.</summary>
    public double Seconds { get; init; } = 1;
}

/// <summary>What a batch can ask of the run, for as long as it lasts.</summary>
/// <param name="Tell">Reports the share of the batch that is done, from 0 to 1.</param>
/// <param name="Invite">Takes something for idle workers to call again and again, to help with the batch.</param>
public sealed record Worker(Action<double> Tell, Action<Action> Invite)
{
    internal static Worker Unobserved { get; } = new(_ => { }, _ => { });
}
