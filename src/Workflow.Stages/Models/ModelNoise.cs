using System.Collections.Concurrent;
using Workflow.Dynamics.Models;
using Workflow.Engine.Planning;
using Workflow.Engine.Sweeps;

namespace Workflow.Stages.Models;

/// <summary>
/// A run that starts from the state of one with the same noise would replay it, so it takes the next generation.
/// </summary>
internal sealed class ModelNoise : INoiseUse
{
    private readonly StageDraft draft;
    private readonly SizedModel model;
    private readonly Func<SweepPoint, string> seed;
    private readonly INoiseUse[] earlier;
    private readonly Lazy<string[]> switches;
    private readonly ConcurrentDictionary<string, HashSet<string>> streams = [];
    private readonly ConcurrentDictionary<SweepPoint, int> generations = [];

    public ModelNoise(StageDraft draft, SizedModel model, Input[] tables)
    {
        this.draft = draft;
        this.model = model;
        seed = draft.Seed();
        switches = new Lazy<string[]>(() => [.. model.System.Switches().Where(model.Inputs.ContainsKey)]);

        IEnumerable<string> variables = model.System.Variables.Select(variable => variable.Name);
        IEnumerable<Input> withState = tables.Where(table => ArrayColumns.ColumnsOf(table).Intersect(variables).Any());
        earlier =
        [
            .. withState
                .SelectMany(table => table.Stage.WithUpstream())
                .Select(stage => stage.Work.Noise)
                .OfType<INoiseUse>(),
        ];
    }

    public string Model =>
        string.Join(' ', model.System.RightHandSides.Select(rate => rate.Fingerprint).Order(StringComparer.Ordinal));

    public string SeedAt(SweepPoint point) => seed(point);

    public IReadOnlySet<string> StreamsAt(SweepPoint point)
    {
        // Behind a table that gathers its points, a later point no longer says which of ours it stems from.
        bool isKnown = draft.Points.Names.All(name => point.Find(name) is not null);
        string[] off = Array.FindAll(switches.Value, name =>
            isKnown && model.Inputs[name](draft.File.Parameters.At(point)) == 0
        );
        return streams.GetOrAdd(string.Join(',', off), _ =>
            [.. Draws.FreshStreams(model.System.SwitchedOff(off).AllTerms)]
        );
    }

    public int GenerationAt(SweepPoint point) =>
        earlier.Length == 0 ? 0 : generations.GetOrAdd(point, CountGenerations);

    private int CountGenerations(SweepPoint point) =>
        earlier
            .Where(run => run.StreamsAt(point).Overlaps(StreamsAt(point)))
            .Select(run => run.GenerationAt(point) + 1)
            .DefaultIfEmpty()
            .Max();
}
