using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Scheduling;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Results;

/// <summary>
/// The stored form of a <see cref="Receipt"/>: a hash of the call, the stamps of the watched files, the hashes of the
/// texts, the stages' reports, and the warnings.
/// </summary>
internal static class ReceiptFile
{
    /// <summary>Null unless there is a receipt for this call, and all that it watches is unchanged.</summary>
    public static RunReport? Read(string pipeline, IReadOnlyList<string> overrides, RunOptions options)
    {
        var cache = new CacheFolder(options.Cache);
        if (options.Force || options.DryRun)
        {
            return null;
        }

        string results = options.ResultsOf(Pipeline.NameOf(pipeline));
        if (FramedFile.Read(cache.ReceiptOf(cache.IdOf(results))).FirstOrDefault() is not { } bytes)
        {
            return null;
        }

        using var reader = new BinaryReader(new MemoryStream(bytes));
        Digest call = reader.ReadDigest();
        if (call != HashOfCall(pipeline, overrides, options))
        {
            return null;
        }

        var stamps = reader.ReadList(() => (Path: reader.ReadString(), Stamp: FileStamp.Read(reader)));
        var texts = reader.ReadList(() => (Path: reader.ReadString(), Hash: reader.ReadDigest()));
        bool isUnchanged =
            stamps.All(file => FileStamp.Of(file.Path) == file.Stamp)
            && texts.All(text => File.Exists(text.Path) && Digest.OfFile(text.Path) == text.Hash);
        if (!isUnchanged)
        {
            return null;
        }

        StageReport[] stages = reader.ReadList(() => ReadStage(reader));
        string[] warnings = reader.ReadList(reader.ReadString);
        return new RunReport(stages, results, [], Interrupted: false) { Doubts = warnings };
    }

    /// <summary>To be called last, when the run has written all else.</summary>
    public static void Write(Pipeline pipeline, RunOptions options, RunReport report, Journal journal, Store store)
    {
        IReadOnlyDictionary<string, byte[]> texts = pipeline.Sources.Texts;
        bool readsOtherFiles = pipeline.Sources.Files.Any(file => !texts.ContainsKey(file.FullPath));
        if (readsOtherFiles || pipeline.Stages.Any(stage => stage.Kind.RunsPrograms))
        {
            return;
        }

        CacheFolder cache = store.Folder;
        string results = Path.GetFullPath(report.ResultsFolder);
        Dictionary<string, FileStamp> stamps = WatchedStamps(cache, results, journal);
        string[] ownTexts =
        [
            .. texts.Keys.Where(name => !name.StartsWith(Sources.ShippedPrefix, StringComparison.Ordinal)),
        ];
        byte[] bytes = Binary.Write(writer =>
        {
            writer.Write(HashOfCall(pipeline.Path, pipeline.Overrides, options));
            writer.WriteList([.. stamps.Keys.Order(StringComparer.Ordinal)], path =>
            {
                writer.Write(path);
                stamps[path].Write(writer);
            });
            writer.WriteList(ownTexts, path =>
            {
                writer.Write(path);
                writer.Write(Digest.Of(texts[path]));
            });
            writer.WriteList(report.Stages, stage => WriteStage(writer, stage));
            writer.WriteList(pipeline.Doubts, writer.Write);
        });
        store.Replace(cache.ReceiptOf(cache.IdOf(results)), bytes);
    }

    /// <summary>These change with every build of the tool.</summary>
    public static void WriteToolStamps(BinaryWriter writer)
    {
        string folder = Path.GetDirectoryName(typeof(ReceiptFile).Assembly.Location)!;
        foreach (string library in CacheFolder.List(folder, "Workflow.*.dll"))
        {
            FileStamp.Of(library).Write(writer);
        }
    }

    private static Dictionary<string, FileStamp> WatchedStamps(CacheFolder cache, string results, Journal journal)
    {
        string[] watched =
        [
            results,
            Path.Combine(results, Manifest.Name),
            cache.JournalOf(cache.IdOf(results)),
            cache.Files,
            cache.Packs,
            .. CacheFolder.List(cache.Packs),
            .. CacheFolder.List(cache.Files),
        ];
        Dictionary<string, FileStamp> stamps = watched.ToDictionary(path => path, FileStamp.Of);
        foreach ((string name, PublishedFile published) in journal.Files)
        {
            stamps[Path.Combine(results, name)] = published.File.Stamp;
        }

        return stamps;
    }

    private static Digest HashOfCall(string pipeline, IReadOnlyList<string> overrides, RunOptions options)
    {
        byte[] call = Binary.Write(writer =>
        {
            WriteToolStamps(writer);
            writer.WriteList([Environment.CurrentDirectory, pipeline, options.Results, options.Cache], writer.Write);
            writer.WriteList(overrides, writer.Write);
            writer.WriteList(options.Stages, writer.Write);
        });
        return Digest.Of(call);
    }

    private static StageReport ReadStage(BinaryReader reader)
    {
        string name = reader.ReadString();
        int points = reader.ReadInt32();
        string[] files = reader.ReadList(reader.ReadString);
        (SweepPoint, Remark)[] remarks = reader.ReadList(() => ReadRemark(reader));
        return new StageReport(name, Status.Done, Computed: 0, Cached: points, RerunReasons.UpToDate)
        {
            Files = files,
            Remarks = remarks,
            PlanningWarnings = reader.ReadList(reader.ReadString),
        };
    }

    private static (SweepPoint, Remark) ReadRemark(BinaryReader reader)
    {
        string[] names = reader.ReadList(reader.ReadString);
        SweepPoint point = SweepPoint.Read(reader, names);
        return (point, Remark.Read(reader));
    }

    private static void WriteStage(BinaryWriter writer, StageReport stage)
    {
        writer.Write(stage.Name);
        writer.Write(stage.Computed + stage.Cached);
        writer.WriteList(stage.Files, writer.Write);
        writer.WriteList(stage.Remarks, entry =>
        {
            writer.WriteList(entry.Point.Names, writer.Write);
            entry.Point.Write(writer);
            entry.Remark.Write(writer);
        });
        writer.WriteList(stage.PlanningWarnings, writer.Write);
    }
}
