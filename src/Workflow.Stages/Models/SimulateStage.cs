using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;

namespace Workflow.Stages.Models;

public sealed class SimulateStage : StageKind
{
    internal const string FinalTable = "final";

    internal static readonly Setting Variables = new(
        "variables",
        ObservableSettings.Shape,
        "What to record: variables, named quantities or expressions. Without it, all variables."
    )
    {
        Keyed = false,
    };
    internal static readonly Setting Every = new(
        "every",
        Shape.Positive,
        "The time between samples; with a fixed step, a multiple of it. Without it, every fixed step, "
            + "or else a ten-thousandth of the duration."
    );
    internal static readonly Setting Record = new(
        "record",
        Shape.Group(Variables, Every),
        "The trace. Without it, a model that has no events and no `final` records all variables at every "
            + "step, and any other records none."
    );
    internal static readonly Setting Final = new(
        FinalTable,
        Shape.Either(Shape.Flag, ObservableSettings.Shape),
        "Writes the table `STAGE.final`: all variables, or those named, at the end of the run."
    )
    {
        Keyed = false,
    };
    internal static readonly Setting SynapseTables = new(
        "synapses",
        Shape.List(Shape.Text),
        "Connections to write as `STAGE.NAME`: the source and the target of each synapse, and its state at the end."
    )
    {
        Keyed = false,
    };
    internal static readonly Setting Stream = new(
        "stream",
        Shape.Flag,
        "Whether the trace goes straight to the stages that read it, and is stored nowhere. "
            + "A change to one of them then runs the model again."
    )
    {
        Default = "false",
        Keyed = false,
    };

    public override string Name => "simulate";

    public override int Revision => 2;

    public override string Summary => "Runs a model, and records its trace and its events.";

    public override string Result =>
        "The indices, `t` and what is recorded. `STAGE.EVENT` has the indices and `t` of each firing.";

    public override IReadOnlyList<Setting> Settings => [.. ModelRuns.Settings, Record, Stream, Final, SynapseTables];

    internal override Mapping WithDefaults(Mapping written, PipelineFile file) =>
        XppStage.WithDefaults(written, this, file);

    public override Work? Plan(StageDraft draft)
    {
        if (ModelRuns.Plan(draft) is not { } runs)
        {
            return null;
        }

        Work work = runs.WorkFor(new SimulationPlan(draft, runs));
        return work with { WhyNoTable = $"'{draft.Name}' has no 'record', so it keeps no trace." };
    }
}
