using System.Collections.Concurrent;
using System.Text;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Execution;

/// <summary>What a run leaves besides its points: the results, the report, the journal and the receipt. A dry run leaves nothing.</summary>
internal sealed class Outlet(Pipeline pipeline, RunOptions options, Store store, Journal journal, IReadOnlyDictionary<Stage, StageRun> runs)
{
    private readonly ResultsFolder results = new(options.ResultsOf(pipeline.Name), journal, store);
    private readonly ConcurrentQueue<string> errors = [];
    private readonly ConcurrentQueue<string> notes = [];
    private readonly ConcurrentDictionary<string, Digest?> found = [];

    /// <summary>Gives the names of a complete stage's files; in a dry run, of none.</summary>
    public string[] Publish(StageRun run)
    {
        Publication[] files = [.. run.Stage.Published.Select(output => new Publication(run, output, store, stage => runs[stage]))];
        if (options.DryRun)
        {
            Array.ForEach(options.Report is null ? [] : files, file => found[file.Name] = results.Current(file.Name, file.Origin)?.Hash);
            return [];
        }

        if (run.Jobs.Count == 0 && !journal.HasKeys(run.Stage.Name, run.KeysFor(journal)))
        {
            Try(notes, () => store.Use(run.Keys));
        }

        Array.ForEach(files, file => results.Publish(file.Name, file.Origin, file.WriteTo));
        return [.. files.Select(file => file.Name)];
    }

    /// <summary>Takes away the files of a stage that has no current result.</summary>
    public void Withdraw(Stage stage)
    {
        foreach (Output output in options.DryRun ? [] : stage.Published)
        {
            Try(errors, () => results.Withdraw(stage.FileNameOf(output)));
        }
    }

    public RunReport Close(StageReport[] stages, bool interrupted)
    {
        string folder = options.ResultsOf(pipeline.Name);
        var report = new RunReport(stages, folder, [], interrupted);
        var view = new RunView(pipeline, runs.Keys.Zip(stages).ToDictionary(), folder, (stage, output) => runs[stage].Read(output));
        if (options.DryRun)
        {
            if (options.Report is not null && !found.Values.Contains(null))
            {
                Try(errors, () => found[RunOptions.ReportName] = Digest.Of(options.Report(view)) is var page && page == results.Look(RunOptions.ReportName)?.Hash ? page : null);
            }

            return report with { Found = found };
        }

        // After Ctrl-C there is no time for a new report, and the old one would look current.
        List<string> names = [.. pipeline.Stages.SelectMany(stage => stage.Published.Select(stage.FileNameOf))];
        if (options.Report is not null && !interrupted)
        {
            Try(errors, () =>
            {
                results.Publish(RunOptions.ReportName, OriginOf(view), file => file.Write(Encoding.UTF8.GetBytes(options.Report(view))));
                names.Add(RunOptions.ReportName);
            });
        }

        Try(errors, () => results.Close(names));

        // The results are right without these, so a cache that can only be read is no error.
        Try(notes, () =>
        {
            bool complete = errors.IsEmpty && Array.TrueForAll(stages, stage => stage.Status == Status.Done);
            SaveJournal(store.Folder.IdOf(folder), whole: complete && runs.Count == pipeline.Stages.Count);
            if (complete)
            {
                Receipt.Leave(pipeline, options, report, journal, store);
            }
        });
        return report with { Removed = results.Removed, Errors = [.. errors.Distinct()], Notes = [.. notes.Distinct()] };
    }

    private static void Try(ConcurrentQueue<string> problems, Action write)
    {
        try
        {
            write();
        }
        catch (StorageException error)
        {
            problems.Enqueue(error.Message);
        }
        catch (Exception error) when (error is DamagedCacheException or OperationCanceledException)
        {
            // The run starts again, or ends.
            problems.Enqueue(error is DamagedCacheException ? error.Message : "interrupted");
        }
    }

    /// <summary>A hash of all that a report can show.</summary>
    private Digest OriginOf(RunView view) => Digest.Of(writer =>
    {
        Receipt.WriteTool(writer);
        writer.WriteList([Path.GetFileName(pipeline.Path), .. pipeline.Overrides], writer.Write);
        writer.WriteList([.. pipeline.Sources.Texts.Values], writer.Write);
        foreach ((Stage stage, StageReport report) in view.Stages)
        {
            writer.WriteList([stage.Name, $"{report.Status}", .. report.Failures.Select(failure => $"{failure.Point} {failure.Message}")], writer.Write);
            writer.WriteList(runs[stage].Keys, writer.Write);
            writer.WriteList(view.IsDone(stage) ? stage.Work.Outputs : [], output => writer.Write(runs[stage].Contents(output)));
        }
    });

    /// <param name="whole">Whether every stage is done, so that the leases of killed runs have nothing more to say.</param>
    private void SaveJournal(string id, bool whole)
    {
        foreach (StageRun run in runs.Values)
        {
            if (run.KeysFor(journal) is { Length: > 0 } keys)
            {
                journal.SetKeys(run.Stage.Name, keys);
            }
        }

        journal.KeepOnly(pipeline.Stages.Select(stage => stage.Name));
        journal.Inputs.Keys.Except(pipeline.Sources.Files.Select(file => file.FullPath)).ToList().ForEach(gone => journal.Inputs.TryRemove(gone, out _));
        journal.Overrides = pipeline.Overrides;
        journal.Save(store, store.Folder.JournalOf(id));
        store.HandOver();
        foreach (string lease in CacheFolder.List(store.Folder.Leases).Where(lease => whole && Lease.JournalOf(lease) == id && !Lease.IsLive(lease)))
        {
            StorageException.Guard(store.Folder.Name, () => File.Delete(lease));
        }
    }
}
