using Workflow.Expressions.Syntax;

namespace Workflow.Engine.Sweeps;

/// <summary>The points of a stage, which all have the same names. The trial, if there is one, comes last.</summary>
public sealed record PointSet(string[] Names, IReadOnlyList<SweepPoint> Points)
{
    public static readonly PointSet One = new([], [SweepPoint.Only]);

    /// <summary>The name that stands for text, if one does.</summary>
    public string? TextName { get; init; }

    public static PointSet Of(string name, IEnumerable<string> texts) =>
        new([name], [.. texts.Select(text => new SweepPoint([name], [Quoted.CodeOf(text)], (name, text)))])
        {
            TextName = name,
        };

    public static PointSet Of(string[] names, IEnumerable<double[]> rows) =>
        new(names, [.. rows.Select(row => new SweepPoint(names, row))]);

    /// <summary>How many points <see cref="Join"/> would give.</summary>
    public double CountJoined(PointSet other)
    {
        string[] shared = [.. Names.Intersect(other.Names)];
        if (shared.Length == 0)
        {
            return (double)Points.Count * other.Points.Count;
        }

        Dictionary<string, int> partners = other.Points.CountBy(point => Project(point, shared)).ToDictionary();
        return Points.Sum(point => (double)partners.GetValueOrDefault(Project(point, shared)));
    }

    /// <summary>Every pair of points that agree on the names that they share.</summary>
    public PointSet Join(PointSet other)
    {
        if (Names.Length == 0 || other.Names.Length == 0)
        {
            bool addsNothing = other.Names.Length == 0 && other.Points.Count > 0;
            return Points.Count == 0 || addsNothing ? this : other;
        }

        string[] shared = [.. Names.Intersect(other.Names)];
        string[] names = [.. Names.Union(other.Names).OrderBy(name => name == SweepPoint.Trial)];
        ILookup<string, SweepPoint> partners = other.Points.ToLookup(point => Project(point, shared));
        SweepPoint Pair(SweepPoint a, SweepPoint b) =>
            new(names, [.. names.Select(name => a.Find(name) ?? b.Find(name)!.Value)], a.Label ?? b.Label);
        IEnumerable<SweepPoint> pairs = Points.SelectMany(a => partners[Project(a, shared)].Select(b => Pair(a, b)));
        return new PointSet(names, [.. pairs]) { TextName = TextName ?? other.TextName };
    }

    /// <summary>
    /// For each point of a set with these names and perhaps more, the number of the point here that it agrees with.
    /// </summary>
    public int[] Match(PointSet wider)
    {
        if (ReferenceEquals(this, wider))
        {
            return [.. Enumerable.Range(0, Points.Count)];
        }

        Dictionary<string, int> numbers = Points
            .Index()
            .ToDictionary(entry => Project(entry.Item, Names), entry => entry.Index);
        return [.. wider.Points.Select(point => numbers[Project(point, Names)])];
    }

    /// <summary>A key that is the same for points that agree on these names, to the bit.</summary>
    private static string Project(SweepPoint point, string[] names) =>
        string.Join(" ", names.Select(name => BitConverter.DoubleToInt64Bits(point.Find(name)!.Value)));
}
