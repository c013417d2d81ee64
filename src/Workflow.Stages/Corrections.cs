using Workflow.Engine.Planning;
using Workflow.Stages.Commands;
using Workflow.Stages.Files;
using Workflow.Stages.Models;
using Workflow.Stages.Orbits;
using Workflow.Stages.Series;
using Workflow.Stages.Spikes;
using Workflow.Stages.Tables;

namespace Workflow.Stages;

/// <summary>
/// The results that a release corrected, so that the rerun of an older archive can tell them from real differences.
/// docs/upgrading.md lists the same.
/// </summary>
internal static class Corrections
{
    private static readonly Version Release = new(0, 2, 0);

    /// <summary>
    /// What may give a stage other numbers now than a version of the tool gave it, as "kind: correction".
    /// </summary>
    public static IEnumerable<string> Since(string version, Stage stage)
    {
        if (!Version.TryParse(version, out Version? made) || made >= Release)
        {
            return [];
        }

        return stage.WithUpstream().Select(Of).OfType<string>().Distinct();
    }

    private static string? Of(Stage stage)
    {
        bool Has(string setting) => stage.Settings.Mapping.Find(setting) is not null;
        bool mayHaveGaps = stage
            .WithUpstream()
            .Any(source =>
                source.Kind is LoadStage or CommandStage
                || (source.Kind is TableStage && source.Settings.Mapping.Find("where") is not null)
            );
        string? correction = stage.Kind switch
        {
            LyapunovStage => "jumps in the rates, counters, resets and strong contraction now give the right exponents",
            SectionExponentStage when stage.Work.HasEvents =>
                "resets follow the new rules, and the twin draws what its orbit draws",
            SimulateStage when stage.Work.HasEvents =>
                "resets and timers fire whenever they hold, and units that fire together act together",
            SimulateStage
            or SectionExponentStage when stage.Points.Points.Any(point => stage.Work.Noise?.GenerationAt(point) > 0) =>
                "a continued run draws fresh noise",
            LoadStage or CommandStage =>
                "scaled times and long ids are exact, and headers and rows are told apart anew",
            TableStage when Has("join") || Has("where") =>
                "rounding no longer parts joined times, and a filter on time narrows the observed time",
            PopulationRateStage or FanoStage or PsthStage or CoherenceStage =>
                "gaps are not silence, and a spike at the end of the observed time counts",
            IntervalsStage when Has("period") => "rounding no longer decides the edges of p1",
            EnvelopeStage => "rounding no longer decides the edge of the window",
            SeriesLyapunovStage => "a series that repeats itself has no exponent",
            SpikesStage or PeaksStage or ResidenceStage or SectionStage or ResampleStage when mayHaveGaps =>
                "gaps in a trace are no longer observed time",
            _ => null,
        };
        return correction is null ? null : $"{stage.Kind.Name}: {correction}";
    }
}
