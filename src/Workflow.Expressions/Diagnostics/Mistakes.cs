namespace Workflow.Expressions.Diagnostics;

/// <summary>
/// Collects mistakes, so that a user sees all of them at once. One that many points or stages meet is kept once.
/// </summary>
public sealed class Mistakes
{
    /// <summary>Nobody reads more, and finding them could take for ever.</summary>
    private const int MostMistakes = 200;

    private readonly Dictionary<(string, int), Mistake> byPlace = [];
    private readonly Dictionary<(string, int, string), Mistake> omissions = [];
    private readonly List<Mistake> warnings = [];

    /// <summary>The warnings: what is allowed, but may not mean what its author thinks. They stop nothing.</summary>
    public IReadOnlyList<Mistake> Doubts => [.. warnings.DistinctBy(warning => $"{warning.Place} {warning.Message}")];

    /// <summary>
    /// Rises with every report, repeats included: compare it before and after to learn whether a step went well.
    /// </summary>
    public int Reports { get; private set; }

    /// <summary>The errors, in the order of their files and places.</summary>
    public IReadOnlyList<Mistake> All =>
        [
            .. byPlace
                .Values.Concat(omissions.Values)
                .OrderBy(m => m.Place.Source.Name, StringComparer.Ordinal)
                .ThenBy(m => m.Place.Start),
        ];

    public void Add(Place place, string message, string remedy) => Add(new Mistake(place, message, remedy));

    /// <summary>Keeps the first mistake at a place: later ones there follow from it.</summary>
    public void Add(Mistake mistake)
    {
        Reports++;
        byPlace.TryAdd((mistake.Place.Source.Name, mistake.Place.Start), mistake);
        StopIfTooMany();
    }

    /// <summary>
    /// What is left out has no place of its own, so several omissions may be reported at their owner.
    /// </summary>
    public void AddOmission(Place owner, string message, string remedy)
    {
        Reports++;
        omissions.TryAdd((owner.Source.Name, owner.Start, message), new Mistake(owner, message, remedy));
        StopIfTooMany();
    }

    /// <summary>Adds a warning.</summary>
    public void AddDoubt(Place place, string message, string remedy) =>
        warnings.Add(new Mistake(place, message, remedy));

    internal void Warn(Topic topic, Place place, string message, string remedy) =>
        AddDoubt(place, message, topic.Tag(remedy));

    /// <summary>How many warnings there have been, as a mark for <see cref="TakeWarnings"/>.</summary>
    internal int WarningCount => warnings.Count;

    /// <summary>Removes the warnings since a mark, and gives each once.</summary>
    internal Mistake[] TakeWarnings(int mark)
    {
        Mistake[] taken = [.. warnings.Skip(mark).DistinctBy(warning => $"{warning.Place} {warning.Message}")];
        warnings.RemoveRange(mark, warnings.Count - mark);
        return taken;
    }

    /// <summary>
    /// Runs a reader that stops at its first mistake. That mistake is kept, and the result is then null.
    /// </summary>
    public T? Try<T>(Func<T> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (MistakeException stop)
        {
            Add(stop.Mistake);
            return null;
        }
    }

    public override string ToString() => string.Join("\n\n", All);

    private void StopIfTooMany()
    {
        if (byPlace.Count + omissions.Count >= MostMistakes)
        {
            throw new InvalidPipelineException(this);
        }
    }
}

/// <summary>Ends a command whose files have mistakes. The message shows them all.</summary>
public sealed class InvalidPipelineException(Mistakes mistakes)
    : Exception($"{mistakes}\n\n{Wording.Count(mistakes.All.Count, "mistake")} found. Nothing was run.");
