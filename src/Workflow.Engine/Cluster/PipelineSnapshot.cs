using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Cluster;

/// <summary>
/// What all tasks of an array need to plan their stage: the texts as they were at submission, so that an edit cannot
/// reach them.
/// </summary>
/// <param name="Stages">The stage, its followers and all that they read, each with its first point at most.</param>
internal sealed record PipelineSnapshot(
    string Pipeline,
    IReadOnlyList<string> Overrides,
    IReadOnlyDictionary<string, byte[]> Texts,
    IReadOnlyDictionary<string, PointSet> Stages
)
{
    public static PipelineSnapshot Of(Pipeline pipeline, IEnumerable<Stage> stages)
    {
        Dictionary<string, PointSet> firstPoints = pipeline
            .Upstream(stages)
            .ToDictionary(
                stage => stage.Name,
                stage => stage.Points with { Points = [.. stage.Points.Points.Take(1)] }
            );
        return new PipelineSnapshot(
            Path.GetFullPath(pipeline.Path),
            pipeline.Overrides,
            pipeline.Sources.Texts,
            firstPoints
        );
    }

    public static PipelineSnapshot Read(BinaryReader reader)
    {
        string pipeline = reader.ReadString();
        string[] overrides = reader.ReadList(reader.ReadString);
        (string, byte[])[] texts = reader.ReadList(() => (reader.ReadString(), reader.ReadBytes(reader.ReadInt32())));
        (string, PointSet)[] stages = reader.ReadList(() => (reader.ReadString(), ReadPoints(reader)));
        return new PipelineSnapshot(pipeline, overrides, texts.ToDictionary(), stages.ToDictionary());
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Pipeline);
        writer.WriteList(Overrides, writer.Write);
        writer.WriteList(Texts, text =>
        {
            writer.Write(text.Key);
            writer.Write(text.Value.Length);
            writer.Write(text.Value);
        });
        writer.WriteList(Stages, stage =>
        {
            writer.Write(stage.Key);
            writer.WriteList(stage.Value.Names, writer.Write);
            writer.WriteList(stage.Value.Points, point => point.Write(writer));
            writer.Write(stage.Value.TextName ?? "");
        });
    }

    private static PointSet ReadPoints(BinaryReader reader)
    {
        string[] names = reader.ReadList(reader.ReadString);
        SweepPoint[] points = reader.ReadList(() => SweepPoint.Read(reader, names));
        string textName = reader.ReadString();
        return new PointSet(names, points) { TextName = textName.Length > 0 ? textName : null };
    }
}
