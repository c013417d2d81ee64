using System.Collections.Concurrent;
using System.Text;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;

namespace Workflow.Engine.Results;

/// <summary>
/// Writes what a run leaves besides its points: the results, the report, the journal and the receipt. A dry run writes
/// nothing, and only finds out which files are current.
/// </summary>
internal sealed class ResultsPublisher(
    Pipeline pipeline,
    RunOptions options,
    Store store,
    Journal journal,
    IReadOnlyDictionary<Stage, StageRun> runs
) : IStagePublisher
{
    private readonly ResultsFolder results = new(options.ResultsOf(pipeline.Name), journal, store);
    private readonly ConcurrentQueue<string> errors = [];
    private readonly ConcurrentQueue<string> notes = [];
    private readonly ConcurrentDictionary<string, Digest?> currentFiles = [];

    public string[] Publish(StageRun run)
    {
        ResultFile[] files = [.. ResultFile.Of(run, store)];
        if (options.DryRun)
        {
            if (options.Report is not null)
            {
                foreach (ResultFile file in files)
                {
                    currentFiles[file.Name] = results.Current(file.Name, file.Fingerprint)?.Hash;
                }
            }

            return [];
        }

        // Cached points that the journal does not name yet must be kept from gc too.
        if (run.Jobs.Count == 0 && !journal.HasKeys(run.Stage.Name, run.KeysFor(journal)))
        {
            Try(notes, () => store.Protect(run.Keys));
        }

        foreach (ResultFile file in files)
        {
            results.Publish(file.Name, file.Fingerprint, file.WriteTo);
        }

        string[] names = [.. files.Select(file => file.Name)];
        foreach (string absent in run.Stage.FileNames.Except(names))
        {
            results.Withdraw(absent);
        }

        return names;
    }

    public void Withdraw(Stage stage)
    {
        if (options.DryRun)
        {
            return;
        }

        foreach (string name in stage.FileNames)
        {
            Try(errors, () => results.Withdraw(name));
        }
    }

    /// <summary>To be called once every stage has ended.</summary>
    public RunReport Close(StageReport[] stages, bool interrupted)
    {
        string folder = options.ResultsOf(pipeline.Name);
        var report = new RunReport(stages, folder, [], interrupted);
        var view = new RunView(pipeline, runs.Keys.Zip(stages).ToDictionary(), folder, (stage, output) =>
            runs[stage].Read(output)
        );
        if (options.DryRun)
        {
            if (options.Report is not null && !currentFiles.Values.Contains(null))
            {
                Try(errors, () => CheckPage(options.Report(view)));
            }

            return report with
            {
                Found = currentFiles,
            };
        }

        // After Ctrl-C there is no time for a new report, and the old one would look current.
        List<string> names = [.. pipeline.Stages.SelectMany(stage => stage.FileNames)];
        if (options.Report is not null && !interrupted)
        {
            Try(errors, () =>
            {
                PublishPage(view);
                names.Add(RunOptions.ReportName);
            });
        }

        Try(errors, () => results.Close(names));

        // The results are right without these, so a cache that can only be read is no error.
        Try(notes, () => SaveJournalAndReceipt(report));
        return report with
        {
            Removed = results.Removed,
            Errors = [.. errors.Distinct()],
            Notes =
            [
                .. notes.Distinct(),
                .. results.Edited.Select(name => $"{name} is no longer a result, but stays since it was edited"),
            ],
        };
    }

    /// <summary>
    /// Notes a fault of the disk, and goes on. After damage the run starts again, and after an interruption it ends.
    /// </summary>
    private static void Try(ConcurrentQueue<string> problems, Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is StorageException or DamagedCacheException)
        {
            problems.Enqueue(error.Message);
        }
        catch (OperationCanceledException)
        {
            problems.Enqueue("interrupted");
        }
    }

    private void CheckPage(string html)
    {
        Digest expected = Digest.Of(html);
        bool isCurrent = results.Inspect(RunOptions.ReportName)?.Hash == expected;
        currentFiles[RunOptions.ReportName] = isCurrent ? expected : null;
    }

    private void PublishPage(RunView view) =>
        results.Publish(RunOptions.ReportName, FingerprintOf(view), file =>
            file.Write(Encoding.UTF8.GetBytes(options.Report!(view)))
        );

    /// <summary>A hash of all that a report can show.</summary>
    private Digest FingerprintOf(RunView view) =>
        Digest.Of(writer =>
        {
            ReceiptFile.WriteToolStamps(writer);
            writer.WriteList([Path.GetFileName(pipeline.Path), .. pipeline.Overrides], writer.Write);
            writer.WriteList([.. pipeline.Sources.Texts.Values], writer.Write);
            writer.Write(results.Inspect(RunOptions.AuditName)?.Hash ?? default);
            foreach ((Stage stage, StageReport report) in view.Stages)
            {
                IEnumerable<string> failures = report.Failures.Select(failure => $"{failure.Point} {failure.Message}");
                IReadOnlyList<Output> outputs = view.IsDone(stage) ? stage.Work.Outputs : [];
                writer.WriteList([stage.Name, $"{report.Status}", .. failures], writer.Write);
                writer.WriteList(runs[stage].Keys, writer.Write);
                writer.WriteList(outputs, output => writer.Write(runs[stage].Contents(output)));
            }
        });

    private void SaveJournalAndReceipt(RunReport report)
    {
        string id = store.Folder.IdOf(report.ResultsFolder);
        bool isComplete = errors.IsEmpty && report.Stages.All(stage => stage.Status == Status.Done);
        SaveJournal(id);
        if (isComplete && runs.Count == pipeline.Stages.Count)
        {
            DeleteLeasesOfKilledRuns(id);
        }

        if (isComplete)
        {
            ReceiptFile.Write(pipeline, options, report, journal, store);
        }
    }

    private void SaveJournal(string id)
    {
        foreach (StageRun run in runs.Values)
        {
            byte[] keys = run.KeysFor(journal);
            if (keys.Length > 0)
            {
                journal.SetKeys(run.Stage.Name, keys);
            }
        }

        journal.KeepOnly(
            pipeline.Stages.Select(stage => stage.Name),
            pipeline.Sources.Files.Select(file => file.FullPath)
        );
        journal.Overrides = pipeline.Overrides;
        ResultsOwner.Record(journal, pipeline, store.Folder);
        journal.Save(store, store.Folder.JournalOf(id));
        store.HandOver();
    }

    /// <summary>Once every stage is done, the journal names all that is worth keeping.</summary>
    private void DeleteLeasesOfKilledRuns(string id)
    {
        foreach (string lease in CacheFolder.List(store.Folder.Leases))
        {
            if (Lease.JournalOf(lease) == id && !Lease.IsLive(lease))
            {
                StorageException.Guard(store.Folder.Name, () => File.Delete(lease));
            }
        }
    }
}
