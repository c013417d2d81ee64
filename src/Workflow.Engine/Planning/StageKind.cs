using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;

namespace Workflow.Engine.Planning;

/// <summary>A kind of stage: its settings, and how a stage with such settings is computed.</summary>
public abstract class StageKind
{
    public abstract string Name { get; }

    /// <summary>
    /// Raise it whenever the same settings give other numbers. That, and nothing else, discards its cached results.
    /// </summary>
    public virtual int Revision => 1;

    public abstract string Summary { get; }

    /// <summary>What it writes, for the reference.</summary>
    public abstract string Result { get; }

    public abstract IReadOnlyList<Setting> Settings { get; }

    /// <summary>Whether it starts programs that the pipeline names.</summary>
    public virtual bool RunsPrograms => false;

    /// <summary>
    /// Checks all that can be checked without computing, and reports to the draft. After a mistake the work is never
    /// run, but its outputs should still be told if they can, so that later stages are checked too.
    /// </summary>
    public abstract Work? Plan(StageDraft draft);

    /// <summary>What a stage says, with the settings that follow from it. It reports nothing.</summary>
    internal virtual Mapping WithDefaults(Mapping written, PipelineFile file) => written;
}

/// <summary>A file that a stage writes for each point.</summary>
/// <param name="Name">Empty for the stage's main output. For a further form of a figure, its ending.</param>
/// <param name="Schema">Without the columns of the points; null for a figure.</param>
public sealed record Output(string Name, Schema? Schema)
{
    public static readonly Output Figure = new("", null);

    /// <summary>Whether the table is not stored, but handed to its readers as it is made.</summary>
    public bool IsStreamed { get; init; }

    /// <summary>Whether it is a program's own file, which keeps its name, and of which each point has one.</summary>
    internal bool IsFile { get; private init; }

    internal static Output File(string name) => new(name, Schema: null) { IsFile = true };

    public static Output Table(params IEnumerable<Column> columns) => new("", new Schema([.. columns]));
}
