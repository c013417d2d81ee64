using Workflow.Engine.Execution;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;

namespace Workflow.Engine.Planning;

/// <summary>A kind of stage: its settings, and how a stage with such settings is computed.</summary>
public abstract class StageKind
{
    public abstract string Name { get; }

    /// <summary>Raise it whenever the same settings give other numbers. That, and nothing else, discards its cached results.</summary>
    public virtual int Revision => 1;

    public abstract string Summary { get; }

    /// <summary>What it writes, for the reference.</summary>
    public abstract string Result { get; }

    public abstract IReadOnlyList<Setting> Settings { get; }

    /// <summary>Whether it starts programs that the pipeline names.</summary>
    public virtual bool RunsPrograms => false;

    /// <summary>
    /// Checks all that can be checked without computing, and reports to the draft. After a mistake the work is never run, but its
    /// outputs should still be told if they can, so that later stages are checked too.
    /// </summary>
    public abstract Work? Plan(StageDraft draft);
}

/// <summary>A file that a stage writes for each point.</summary>
/// <param name="Name">Empty for the stage's main output. For a further form of a figure, its ending.</param>
/// <param name="Schema">Without the columns of the points; null for a figure.</param>
public sealed record Output(string Name, Schema? Schema)
{
    public static readonly Output Figure = new("", null);

    /// <summary>Whether the table is not stored, but handed to its readers as it is made.</summary>
    public bool IsStreamed { get; init; }

    public static Output Table(params IEnumerable<Column> columns) => new("", new Schema([.. columns]));
}

/// <summary>How a stage is computed.</summary>
/// <param name="Batches">Arranges the points that are missing, given the number of workers.</param>
public sealed record Work(IReadOnlyList<Output> Outputs, Func<IReadOnlyList<Job>, int, IEnumerable<Batch>> Batches)
{
    /// <summary>What goes into a point's key besides its keyed settings and its inputs.</summary>
    public Func<SweepPoint, IEnumerable<Ingredient>> Ingredients { get; init; } = _ => [];

    /// <summary>The names that a sweep sets by itself, to suggest for one that sets nothing.</summary>
    public IEnumerable<string> Parameters { get; init; } = [];

    /// <summary>Whether a point that the kind once kept as missing will do. If not, it is computed again, and so fails again.</summary>
    public bool AcceptsMissing { get; init; } = true;

    /// <summary>If there is no main output, why not.</summary>
    public string? WhyNoTable { get; init; }

    /// <summary>What it computes from, if that is a text of its own, such as a model. The report shows it.</summary>
    public Mapping? Definition { get; init; }

    /// <summary>Whether its points are worth a job on a cluster.</summary>
    public bool IsCostly { get; init; }

    /// <summary>For a kind that can take the rows of its input as they are made: begins a point.</summary>
    public Func<Job, RowSink>? Follow { get; init; }

    /// <summary>Work that is done one point at a time.</summary>
    public static Work Each(Output output, Action<Job> compute) => new([output], (jobs, _) => jobs.Select(job => new Batch([job], _ => compute(job))));
}

/// <summary>Takes the rows of one point, one by one.</summary>
/// <param name="End">Is called after the last.</param>
public sealed record RowSink(Action<Row> Add, Action End)
{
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
/// <param name="Tell">Takes the share that is done.</param>
/// <param name="Invite">Takes something for idle workers to call again and again, to help with the batch.</param>
public sealed record Worker(Action<double> Tell, Action<Action> Invite)
{
    internal static Worker Unwatched { get; } = new(_ => { }, _ => { });
}
