using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Results;

/// <summary>
/// An output of a complete stage, as a file for users: the parts of a table are joined, and it describes itself.
/// </summary>
internal sealed class ResultFile(StageRun run, Output output, Store store)
{
    public string Name => run.Stage.FileNameOf(output);

    /// <summary>A hash of all that goes into the file. The keys stand for the settings and the inputs.</summary>
    public Digest Fingerprint =>
        Digest.Of(writer =>
        {
            writer.Write(TableDescription.Format);
            writer.Write(run.Contents(output));
            writer.WriteList(run.Keys, writer.Write);
            writer.WriteList(run.Stage.Inputs, input =>
            {
                writer.Write(input.Name);
                writer.Write(run.ContentsOf(input));
            });
        });

    public void WriteTo(Stream file)
    {
        if (output.Schema is not null)
        {
            Table table = run.Read(output);
            string description = TableDescription.Of(run, output, table);
            table.WriteParquet(file, new Dictionary<string, string> { [TableDescription.MetadataKey] = description });
            return;
        }

        using Stream figure = store.Open(run.Records[0]![output.Name]!.Blob);
        figure.CopyTo(file);
    }
}
