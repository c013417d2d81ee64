using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>A pipeline's folder of results: copies from the cache, with the parts of each table joined into one file.</summary>
/// <param name="published">What earlier runs wrote there. It is kept up to date.</param>
internal sealed class ResultsFolder(string folder, Dictionary<string, Published> published, Store store)
{
    public List<string> Removed { get; } = [];

    /// <summary>Whether <c>published</c> has changed.</summary>
    public bool Changed { get; private set; }

    /// <summary>Writes the files of a complete stage, except those that are still as we left them.</summary>
    public List<string> Publish(StageRun run)
    {
        List<string> names = [];
        foreach (Output output in run.Stage.Keep ? run.Stage.Work.Outputs : [])
        {
            (string name, Digest contents) = (run.Stage.FileNameOf(output), run.Contents(output));
            names.Add(name);
            if (Recorded(name) is not { } before || before != Describe(name, contents))
            {
                Write(name, scratch => Copy(run, output, scratch));
                Record(name, Describe(name, contents));
            }
        }

        return names;
    }

    /// <summary>Takes away the files of a stage that has no current result.</summary>
    public void Withdraw(Stage stage)
    {
        foreach (Output output in stage.Keep ? stage.Work.Outputs : [])
        {
            Remove(stage.FileNameOf(output));
        }
    }

    /// <summary>Takes away what we once wrote for stages and tables that are gone, unless somebody has changed it since.</summary>
    public void RemoveAllBut(IEnumerable<string> names)
    {
        foreach (string name in published.Keys.Except(names).Where(name => name == Path.GetFileName(name)).ToList())
        {
            if (published[name] == Describe(name, published[name].Contents))
            {
                Remove(name);
            }

            Record(name, null);
        }
    }

    private void Copy(StageRun run, Output output, string path)
    {
        using var file = new BlockingFileStream(path, FileMode.Create, FileAccess.Write);
        if (output.Schema is null)
        {
            using Stream figure = store.Open(run.Records[0]![output.Name]!.Blob);
            figure.CopyTo(file);
            return;
        }

        run.Read(output).WriteParquet(file);
    }

    private void Write(string name, Action<string> write)
    {
        string scratch = Path.Combine(Directory.CreateDirectory(folder).FullName, $".{name}.{Environment.ProcessId}.part");
        try
        {
            write(scratch);
            File.Move(scratch, Path.Combine(folder, name), overwrite: true);
        }
        finally
        {
            File.Delete(scratch);
        }
    }

    private void Remove(string name)
    {
        if (File.Exists(Path.Combine(folder, name)))
        {
            File.Delete(Path.Combine(folder, name));
            lock (published)
            {
                Removed.Add(name);
            }
        }

        Record(name, null);
    }

    private Published? Describe(string name, Digest contents) =>
        new FileInfo(Path.Combine(folder, name)) is { Exists: true } file ? new Published(contents, file.Length, file.LastWriteTimeUtc.Ticks) : null;

    private Published? Recorded(string name)
    {
        lock (published)
        {
            return published.GetValueOrDefault(name);
        }
    }

    private void Record(string name, Published? file)
    {
        lock (published)
        {
            Changed |= published.Remove(name) | (file is not null && published.TryAdd(name, file));
        }
    }
}
