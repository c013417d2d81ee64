using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Planning;

/// <summary>A checked stage.</summary>
public sealed class Stage
{
    public required string Name { get; init; }

    public required StageKind Kind { get; init; }

    public required Work Work { get; init; }

    public required PointSet Points { get; init; }

    public required IReadOnlyList<Input> Inputs { get; init; }

    /// <summary>Whether its files are written to the results.</summary>
    public required bool Keep { get; init; }

    /// <summary>As they are written, together with those that it takes through <c>like</c>.</summary>
    public required Section Settings { get; init; }

    /// <summary>All of a point's key but its inputs.</summary>
    public required Func<SweepPoint, IEnumerable<Ingredient>> Ingredients { get; init; }

    /// <summary>The outputs that go into the results.</summary>
    public IEnumerable<Output> Published => Work.Outputs.Where(output => Keep && !output.IsStreamed);

    /// <summary>The names of its files in the results.</summary>
    internal IEnumerable<string> FileNames => Published.SelectMany(FileNamesOf);

    /// <summary>Whether it reads a streamed table, and so is computed together with that table's stage.</summary>
    internal bool IsFollower => Inputs.Any(input => input.Output.IsStreamed);

    internal StageWarnings Warnings { get; init; } = StageWarnings.None;

    /// <summary>Itself and all that it reads, each once.</summary>
    internal List<Stage> WithUpstream()
    {
        List<Stage> found = [this];
        HashSet<Stage> seen = [this];
        for (int n = 0; n < found.Count; n++)
        {
            found.AddRange(found[n].Inputs.Select(input => input.Stage).Where(seen.Add));
        }

        return found;
    }

    /// <summary>The table as users and later stages see it, with the columns of the points in front.</summary>
    public Schema SchemaOf(Output output) =>
        output.Schema! with
        {
            Columns = [.. Points.Names.Select(PointColumn), .. output.Schema.Columns],
        };

    /// <summary>STAGE.parquet or STAGE.NAME.parquet for a table; STAGE.svg or STAGE.ENDING for a figure.</summary>
    public string FileNameOf(Output output)
    {
        if (output.IsFile)
        {
            return output.Name;
        }

        bool isMain = output.Name.Length == 0;
        if (output.Schema is null)
        {
            return isMain ? $"{Name}.svg" : $"{Name}.{output.Name}";
        }

        return isMain ? $"{Name}.parquet" : $"{Name}.{output.Name}.parquet";
    }

    /// <summary>One name, or for a program's own file one for each point, as in fig.x=1.svg.</summary>
    internal string[] FileNamesOf(Output output)
    {
        const int LongestLabel = 100;
        if (!output.IsFile || Points.Names.Length == 0)
        {
            return [FileNameOf(output)];
        }

        static string Label(SweepPoint point) =>
            string.Concat(
                $"{point}"
                    .Where(c => c != ' ')
                    .Select(c => char.IsLetterOrDigit(c) || "=,.+-".Contains(c, StringComparison.Ordinal) ? c : '_')
            );

        string[] labels = [.. Points.Points.Select(Label)];
        bool willDo =
            labels.All(label => label.Length <= LongestLabel)
            && labels.Distinct(StringComparer.OrdinalIgnoreCase).Count() == labels.Length;
        string stem = Path.GetFileNameWithoutExtension(output.Name);
        return
        [
            .. labels.Select((label, n) => $"{stem}.{(willDo ? label : $"{n + 1}")}{Path.GetExtension(output.Name)}"),
        ];
    }

    internal static string InputName(int index) => $"input {index + 1}";

    /// <param name="inputs">What stands for the contents of each.</param>
    internal Recipe RecipeAt(SweepPoint point, IEnumerable<string> inputs) =>
        Recipe.Of([.. Ingredients(point), .. inputs.Select((contents, n) => new Ingredient(InputName(n), contents))]);

    private Column PointColumn(string name)
    {
        if (name == SweepPoint.Trial)
        {
            return new Column(name, Role.Point, ColumnType.Integer);
        }

        return new Column(name, Role.Point, name == Points.TextName ? ColumnType.Text : ColumnType.Real);
    }
}

/// <summary>A table that a stage reads.</summary>
public sealed class Input(Stage stage, Output output)
{
    public Stage Stage { get; } = stage;

    public Output Output { get; } = output;

    public Schema Schema { get; } = stage.SchemaOf(output);

    public string Name => Output.Name.Length == 0 ? Stage.Name : $"{Stage.Name}.{Output.Name}";

    /// <summary>For each point of the reader, the point here that it reads; null if it reads them all.</summary>
    internal int[]? Matches { get; set; }
}
