using Workflow.Engine.Planning;
using Workflow.Stages.Figures;
using Workflow.Stages.Models;
using Workflow.Stages.Series;
using Workflow.Stages.Spikes;
using Workflow.Stages.Tables;

namespace Workflow.Stages;

public static class StageKinds
{
    /// <summary>In the order of the reference page.</summary>
    public static IReadOnlyList<StageKind> All { get; } =
    [
        new SimulateStage(),
        new LyapunovStage(),
        new SpikesStage(),
        new IntervalsStage(),
        new CycleHistogramStage(),
        new ResponseStage(),
        new CorrelationTimeStage(),
        new TableStage(),
        new CheckStage(),
        new PlotStage(),
    ];
}
