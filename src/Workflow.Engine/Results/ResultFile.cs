using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Results;

/// <summary>
/// An output of a complete stage, as a file for users: the parts of a table are joined, and it describes itself.
/// </summary>
/// <param name="point">Whose it is, if it is no table.</param>
internal sealed class ResultFile(StageRun run, Output output, Store store, string name, int point)
{
    public string Name => name;

    /// <summary>A point that is kept as a missing value has no file of its own.</summary>
    public static IEnumerable<ResultFile> Of(StageRun run, Store store) =>
        from output in run.Stage.Published
        from file in run.Stage.FileNamesOf(output).Index()
        where !output.IsFile || run.Records[file.Index]![output.Name] is not null
        select new ResultFile(run, output, store, file.Item, file.Index);

    /// <summary>A hash of all that goes into the file. The keys stand for the settings and the inputs.</summary>
    public Digest Fingerprint =>
        output.IsFile
            ? Stored.Hash
            : Digest.Of(writer =>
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

    private Blob Stored => run.Records[point]![output.Name]!.Blob;

    public void WriteTo(Stream file)
    {
        if (output.Schema is not null)
        {
            Table table = run.Read(output);
            string description = TableDescription.Of(run, output, table);
            table.WriteParquet(file, new Dictionary<string, string> { [TableDescription.MetadataKey] = description });
            return;
        }

        using Stream figure = store.Open(Stored);
        figure.CopyTo(file);
    }
}
