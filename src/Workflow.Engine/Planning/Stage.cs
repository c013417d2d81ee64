using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Planning;

/// <summary>A checked pipeline. Its stages come after their inputs, and otherwise in the order of the file.</summary>
/// <param name="Name">The file's name without its ending.</param>
public sealed record Pipeline(string Name, string? Title, IReadOnlyList<Stage> Stages);

/// <summary>A checked stage.</summary>
public sealed class Stage
{
    public required string Name { get; init; }

    public required StageKind Kind { get; init; }

    public required Work Work { get; init; }

    public required PointSet Points { get; init; }

    public required IReadOnlyList<Input> Inputs { get; init; }

    public required bool Keep { get; init; }

    /// <summary>All of a point's key but its inputs.</summary>
    public required Func<SweepPoint, IEnumerable<Ingredient>> Ingredients { get; init; }

    /// <summary>The table as users and later stages see it, with the columns of the points in front.</summary>
    public Schema SchemaOf(Output output) => output.Schema! with
    {
        Columns = [.. Points.Names.Select(name => new Column(name, Role.Point, name == SweepPoint.Trial ? ColumnType.Integer : name == Points.TextName ? ColumnType.Text : ColumnType.Real)), .. output.Schema.Columns],
    };

    public string FileNameOf(Output output) => $"{Name}{(output.Name.Length == 0 ? "" : ".")}{output.Name}{(output.Schema is null ? ".svg" : ".parquet")}";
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
