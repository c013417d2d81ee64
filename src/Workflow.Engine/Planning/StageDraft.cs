using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Engine.Planning;

/// <summary>
/// A stage while its kind plans it. It has one point and reads its inputs whole, unless told to run for each point.
/// </summary>
public sealed class StageDraft
{
    /// <summary>What a run holds for each point of each stage, measured and rounded up.</summary>
    private const double BytesPerPoint = 2500;

    private readonly ITableFinder tables;
    private readonly Dictionary<string, Input?> inputs = [];
    private readonly Dictionary<Scalar, Func<SweepPoint, double>> numbers = [];
    private readonly HashSet<string> usedNames = [];
    private IReadOnlyList<Scalar> ownSweep = [];

    internal StageDraft(Scalar name, Section settings, PipelineFile file, ITableFinder tables, Mistakes mistakes)
    {
        Name = name;
        Settings = settings;
        File = file;
        this.tables = tables;
        Mistakes = mistakes;
    }

    public Scalar Name { get; }

    public Section Settings { get; }

    public PipelineFile File { get; }

    public Mistakes Mistakes { get; }

    public PointSet Points { get; private set; } = PointSet.One;

    /// <summary>The names that a numeric setting may use.</summary>
    public IReadOnlyCollection<string> Names => [.. File.Parameters.Names.Union(Points.Names)];

    /// <summary>False if an input has a mistake, so that its swept names are not known.</summary>
    public bool InputsAreKnown => !inputs.ContainsValue(null);

    internal IReadOnlyList<Input> Inputs => [.. inputs.Values.OfType<Input>()];

    /// <summary>
    /// The table that a setting names, which becomes an input. Null if the reference is missing or wrong, or its stage
    /// is; that has been reported.
    /// </summary>
    public Input? Input(Scalar? reference)
    {
        string name = reference?.Text ?? "";
        if (!inputs.TryGetValue(name, out Input? input))
        {
            input = reference is null ? null : tables.FindTable(reference);
            inputs[name] = input;
        }

        return input;
    }

    /// <summary>Runs the stage once for each point of these inputs, of its own sweep, and of its trials.</summary>
    /// <param name="wanted">Leaves points of the inputs out.</param>
    public void RunForEachPoint(IEnumerable<Input?> sources, Func<SweepPoint, bool>? wanted = null)
    {
        Input[] known = [.. sources.OfType<Input>()];
        if (File.Options.Points is { } given)
        {
            Points = given[Name.Text];
            foreach (Input input in known)
            {
                input.Matches = [];
            }

            return;
        }

        Points = PointSet.One;
        foreach (PointSet more in known.Select(input => input.Stage.Points))
        {
            // After the mistake, one point is enough to go on checking.
            bool fits = CheckRoom(Points.CountJoined(more), Name.Place);
            Points = Points.Join(fits ? more : more with { Points = [more.Points[0]] });
        }

        if (wanted is not null)
        {
            Points = Points with { Points = [.. Points.Points.Where(wanted)] };
        }

        AddSweep();
        foreach (Input input in known)
        {
            input.Matches = input.Stage.Points.Match(Points);
        }
    }

    /// <summary>Runs the stage once for each of these texts, which its tables show in a column of that name.</summary>
    public void RunForEach(string name, IEnumerable<string> texts) =>
        Points = File.Options.Points?[Name.Text] ?? PointSet.Of(name, texts);

    /// <summary>A numeric setting, checked at every point. It is NaN where it is absent or wrong.</summary>
    public Func<SweepPoint, double> Number(Setting setting, Section? section = null) =>
        Number((section ?? Settings).Scalar(setting), setting.Name, setting.Shape);

    /// <inheritdoc cref="Number(Setting, Section?)"/>
    public Func<SweepPoint, double> Number(Scalar? text, string name, Shape shape)
    {
        if (text is null)
        {
            return _ => double.NaN;
        }

        if (!numbers.TryGetValue(text, out Func<SweepPoint, double>? number))
        {
            number = ReadNumber(text, name, shape);
            numbers[text] = number;
        }

        return number;
    }

    /// <summary>
    /// A setting of the shape <see cref="Shape.Range"/>, checked at every point; null if it is absent or wrong.
    /// </summary>
    /// <param name="positive">Whether it is for a logarithmic scale.</param>
    public Func<SweepPoint, (double Low, double High)>? Range(
        Setting setting,
        Section? section = null,
        bool positive = false
    )
    {
        section ??= Settings;
        Func<SweepPoint, double>[] ends =
        [
            .. section.Scalars(setting).Select(end => Number(end, setting.Name, Shape.Number)),
        ];
        bool IsWrongAt(SweepPoint point) => ends[0](point) >= ends[1](point) || (positive && ends[0](point) <= 0);
        if (section[setting] is { } written && (ends.Length != 2 || Points.Points.Any(IsWrongAt)))
        {
            string demand = positive ? " and both above 0" : "";
            Mistakes.Add(
                written.Place,
                $"'{setting.Name}' is no range",
                $"Write [low, high], the lesser first{demand}."
            );
        }

        return ends is [var low, var high] ? point => (low(point), high(point)) : null;
    }

    /// <summary>Notes that swept names have an effect.</summary>
    public void Use(IEnumerable<string> names) => usedNames.UnionWith(names);

    /// <summary>
    /// A swept name that does nothing gives many copies of one result, and is most often a misspelling.
    /// </summary>
    /// <param name="candidates">What it might have been meant to set.</param>
    internal void ReportUnusedSweeps(IEnumerable<string> candidates, bool surely)
    {
        foreach (Scalar key in ownSweep.Where(key => !usedNames.Contains(key.Text)))
        {
            string? suggestion = Wording.DidYouMean(key.Text, candidates);
            if (!surely && suggestion is null)
            {
                continue;
            }

            string example = Settings.Mapping.Find(key.Text) is null ? $"set: {{I: {key}}}" : $"{key}: {key}";
            string remedy = suggestion ?? $"Use it in a setting, as in  {example}";
            Mistakes.Add(
                key.Place,
                $"'{key}' is swept, but it is no parameter of a model and no setting of '{Name}' uses it",
                remedy
            );
        }
    }

    /// <summary>The stage's own seed at each point, or else the pipeline's.</summary>
    internal Func<SweepPoint, string> Seed()
    {
        Func<SweepPoint, double> own = Number(Common.Seed);
        return Settings.Has(Common.Seed)
            ? point => Numbers.Format(own(point) + File.Variation.SeedShift)
            : _ => File.Seed;
    }

    internal void CheckStreamedInputs()
    {
        foreach (Input streamed in Inputs.Where(input => input.Output.IsStreamed))
        {
            if (streamed.Matches is not null && inputs.Count <= 1)
            {
                continue;
            }

            string manner = streamed.Matches is null ? "whole" : "together with another table";
            Mistakes.Add(
                Name.Place,
                $"'{streamed.Name}' is streamed, but '{Name}' reads it {manner}",
                "Only a stage that takes it alone, point by point, can. Remove 'stream' from "
                    + $"'{streamed.Stage.Name}', or pick what is needed with a 'table' stage that has only 'where'."
            );
        }
    }

    private Func<SweepPoint, double> ReadNumber(Scalar text, string name, Shape shape)
    {
        Formula? formula = Formula.Read(text.Snippet, InputsAreKnown ? Names : null, Mistakes);
        if (formula is null)
        {
            // It may have been meant to use any of them.
            Use(ownSweep.Select(key => key.Text));
            return _ => double.NaN;
        }

        string[] names = [.. formula.Expression.Names()];
        Use(names);
        IEnumerable<SweepPoint> points = names.Intersect(Points.Names).Any() ? Points.Points : [SweepPoint.Only];
        bool areKnown = names.All(used => BuiltIns.IsPi(used) || Names.Contains(used));
        bool isValid = areKnown && points.All(point => File.Parameters.Check(formula, point, name, shape));
        return isValid ? point => formula.Evaluate(File.Parameters.At(point)) : _ => double.NaN;
    }

    private void AddSweep()
    {
        var sweep = new Sweep(Settings.Items(Common.Sweep), File.Parameters, Mistakes);
        ownSweep = sweep.Keys;
        foreach (Scalar key in ownSweep.Where(key => Points.Names.Contains(key.Text)))
        {
            Mistakes.Add(
                key.Place,
                $"'{key}' is already swept by this stage's input",
                "Use it as it is, or sweep another name."
            );
        }

        Scalar? written = Settings.Scalar(Common.Trials);
        double trials = written is null
            ? double.NaN
            : File.Parameters.Evaluate(written, Common.Trials.Name, Shape.Count);
        bool hasTrials = trials >= 1;
        if (hasTrials && Points.Names.Contains(SweepPoint.Trial))
        {
            Mistakes.Add(
                written!.Place,
                "this stage's input already has trials",
                "Remove 'trials': the stage runs once for each of those."
            );
        }

        double count = Points.Points.Count * sweep.Size;
        bool fits = CheckRoom(count, Settings.PlaceOf(Common.Sweep));
        if (fits && hasTrials)
        {
            fits = CheckRoom(count * trials, written!.Place);
        }

        // After the mistake, one unknown point is enough to go on checking.
        string[] names = [.. ownSweep.Select(key => key.Text)];
        IEnumerable<double[]> rows = fits
            ? sweep.Rows
            :
            [
                [.. names.Select(_ => double.NaN)],
            ];
        Points = Points.Join(PointSet.Of(names, rows));
        if (hasTrials)
        {
            IEnumerable<int> numbers = Enumerable.Range(1, fits ? (int)trials : 1);
            Points = Points.Join(PointSet.Of([SweepPoint.Trial], numbers.Select(trial => new double[] { trial })));
        }
    }

    /// <summary>Whether a stage may have so many points. If not, says so.</summary>
    private bool CheckRoom(double count, Place place)
    {
        const string Remedy = "Take larger steps or fewer trials, or run it in parts.";
        static string Gibibytes(double bytes) => Numbers.Format(bytes / (1 << 30), 2);

        if (count > Sweep.MostPoints)
        {
            Mistakes.Add(place, $"this stage has more than {Sweep.MostPoints} points", Remedy);
            return false;
        }

        double needed = (File.Points + count) * BytesPerPoint;
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (needed > available)
        {
            Mistakes.Add(
                place,
                $"with this stage the pipeline has {File.Points + count} points. "
                    + $"They need about {Gibibytes(needed)} GiB, and this machine has {Gibibytes(available)} GiB",
                Remedy
            );
            return false;
        }

        return true;
    }
}
