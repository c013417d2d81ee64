using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Cluster;

/// <summary>One point as a task is told of it. With this, a task need not look at the rest of the sweep or of the cache.</summary>
/// <param name="Inputs">What stands for each input in the key.</param>
/// <param name="Files">Its part of each input; none for a follower.</param>
internal sealed record Order(string Stage, SweepPoint Point, Digest Key, string[] Inputs, StoredFile[] Files, Order[] Followers)
{
    public IEnumerable<Order> Family => Followers.SelectMany(follower => follower.Family).Prepend(this);

    public static Order Of(Job job, StoredFile[] files)
    {
        Dictionary<string, string> ingredients = job.Stage.Inputs.Count == 0 ? [] : job.Recipe.Values();
        string[] inputs = [.. job.Stage.Inputs.Select((_, n) => ingredients[Planning.Stage.InputName(n)])];
        return new Order(job.Stage.Name, job.Point, job.Recipe.Key, inputs, files, [.. job.Followers.Select(follower => Of(follower, []))]);
    }

    /// <param name="namesOf">The swept names of a stage.</param>
    public static Order Read(BinaryReader reader, Func<string, string[]> namesOf)
    {
        string stage = reader.ReadString();
        return new Order(stage, SweepPoint.Read(reader, namesOf(stage)), reader.ReadDigest(), reader.ReadList(reader.ReadString), reader.ReadList(() => StoredFile.Read(reader)), reader.ReadList(() => Read(reader, namesOf)));
    }

    public void Write(BinaryWriter writer)
    {
        writer.Write(Stage);
        Point.Write(writer);
        writer.Write(Key);
        writer.WriteList(Inputs, writer.Write);
        writer.WriteList(Files, file => file.Write(writer));
        writer.WriteList(Followers, follower => follower.Write(writer));
    }
}

/// <summary>What all tasks of an array need to plan their stage: the texts as they were at submission, so that an edit cannot reach them.</summary>
/// <param name="Stages">The stage, its followers and all that they read, each with its first point at most.</param>
internal sealed record Brief(string Pipeline, IReadOnlyList<string> Overrides, IReadOnlyDictionary<string, byte[]> Texts, IReadOnlyDictionary<string, PointSet> Stages)
{
    public static Brief Of(Pipeline pipeline, IEnumerable<Stage> stages) => new(
        Path.GetFullPath(pipeline.Path),
        pipeline.Overrides,
        pipeline.Sources.Texts,
        pipeline.Upstream(stages).ToDictionary(stage => stage.Name, stage => stage.Points with { Points = [.. stage.Points.Points.Take(1)] }));

    public static Brief Read(BinaryReader reader)
    {
        PointSet ReadPoints(string[] names) => new(names, reader.ReadList(() => SweepPoint.Read(reader, names))) { TextName = reader.ReadString() is { Length: > 0 } name ? name : null };
        return new Brief(
            reader.ReadString(),
            reader.ReadList(reader.ReadString),
            reader.ReadList(() => (reader.ReadString(), reader.ReadBytes(reader.ReadInt32()))).ToDictionary(),
            reader.ReadList(() => (reader.ReadString(), ReadPoints(reader.ReadList(reader.ReadString)))).ToDictionary());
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
}
