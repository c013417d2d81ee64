using Workflow.Engine.Execution;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Cluster;

/// <summary>
/// One point that a task is to compute. With this, a task need not look at the rest of the sweep or of the cache.
/// </summary>
/// <param name="Inputs">What stands for each input in the key.</param>
/// <param name="Files">Its part of each input; none for a follower.</param>
internal sealed record PointRequest(
    string Stage,
    SweepPoint Point,
    Digest Key,
    string[] Inputs,
    StoredFile[] Files,
    PointRequest[] Followers
)
{
    public IEnumerable<PointRequest> WithFollowers =>
        Followers.SelectMany(follower => follower.WithFollowers).Prepend(this);

    public static PointRequest Of(Job job, StoredFile[] files)
    {
        Dictionary<string, string> ingredients = job.Stage.Inputs.Count == 0 ? [] : job.Recipe.Values();
        string[] inputs = [.. job.Stage.Inputs.Select((_, n) => ingredients[Planning.Stage.InputName(n)])];
        return new PointRequest(
            job.Stage.Name,
            job.Point,
            job.Recipe.Key,
            inputs,
            files,
            [.. job.Followers.Select(follower => Of(follower, []))]
        );
    }

    /// <param name="namesOf">The swept names of a stage.</param>
    public static PointRequest Read(BinaryReader reader, Func<string, string[]> namesOf)
    {
        string stage = reader.ReadString();
        SweepPoint point = SweepPoint.Read(reader, namesOf(stage));
        Digest key = reader.ReadDigest();
        string[] inputs = reader.ReadList(reader.ReadString);
        StoredFile[] files = reader.ReadList(() => StoredFile.Read(reader));
        PointRequest[] followers = reader.ReadList(() => Read(reader, namesOf));
        return new PointRequest(stage, point, key, inputs, files, followers);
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
