using Workflow.Engine.Planning;
using Workflow.Stages.Commands;
using Workflow.Stages.Figures;
using Workflow.Stages.Files;
using Workflow.Stages.Models;
using Workflow.Stages.Orbits;
using Workflow.Stages.Series;
using Workflow.Stages.Spikes;
using Workflow.Stages.Tables;

namespace Workflow.Stages;

/// <summary>The kinds that come with the tool.</summary>
public static class StageKinds
{
    /// <summary>In the order of the reference page.</summary>
    public static IReadOnlyList<StageKind> All { get; } =
    [
        new SimulateStage(),
        new LyapunovStage(),
        new SectionExponentStage(),
        new PhasePlaneStage(),
        new EquilibriaStage(),
        new BifurcationsStage(),
        new PhaseResponseStage(),
        new LoadStage(),
        new CommandStage(),
        new ResampleStage(),
        new SpikesStage(),
        new IntervalsStage(),
        new CycleHistogramStage(),
        new ResponseStage(),
        new CoherenceStage(),
        new PopulationRateStage(),
        new PsthStage(),
        new SpikeTriggeredAverageStage(),
        new FanoStage(),
        new BurstsStage(),
        new SpikeDistanceStage(),
        new SeriesLyapunovStage(),
        new CorrelationTimeStage(),
        new CrossCorrelationStage(),
        new MutualInformationStage(),
        new SpectrumStage(),
        new SnrStage(),
        new ResidenceStage(),
        new PeaksStage(),
        new EnvelopeStage(),
        new HistogramStage(),
        new SectionStage(),
        new ReturnMapStage(),
        new OrbitDiagramStage(),
        new CycleStage(),
        new FitStage(),
        new TableStage(),
        new CheckStage(),
        new PlotStage(),
    ];
}
