using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Engine.Execution;

/// <summary>
/// What a complete run leaves, so that the same call can be answered without planning: its report, the hashes of the pipeline and
/// its models, and the stamps of the tool, the cache and the results. If any of them differs, the receipt counts for nothing.
/// A pipeline that names other files, or runs programs, depends on more than that and gets none.
/// </summary>
public static class Receipt
{
    /// <summary>The report of a run with nothing to do, if the receipt shows that this would be one.</summary>
    public static RunReport? Replay(string pipeline, IReadOnlyList<string> overrides, RunOptions options)
    {
        var cache = new CacheFolder(options.Cache);
        string results = options.ResultsOf(Pipeline.NameOf(pipeline));
        return options.Force || options.DryRun || Frames.Read(cache.ReceiptOf(cache.IdOf(results))).FirstOrDefault() is not { } bytes ? null : Binary.Read(bytes, reader =>
        {
            bool holds = reader.ReadDigest() == Call(pipeline, overrides, options)
                && All(reader, path => Stamp.Read(reader) == Stamp.Of(path))
                && All(reader, path => File.Exists(path) && reader.ReadDigest() == Digest.OfFile(path));
            return holds ? new RunReport(reader.ReadList(() => ReadStage(reader)), results, [], Interrupted: false) { Doubts = reader.ReadList(reader.ReadString) } : null;
        });
    }

    /// <summary>To be called last, when the run has written all else.</summary>
    internal static void Leave(Pipeline pipeline, RunOptions options, RunReport report, Journal journal, Store store)
    {
        if (pipeline.Sources.Files.Any(file => !pipeline.Sources.Texts.ContainsKey(file.FullPath)) || pipeline.Stages.Any(stage => stage.Kind.RunsPrograms))
        {
            return;
        }

        CacheFolder cache = store.Folder;
        string results = Path.GetFullPath(report.ResultsFolder);
        string[] watched = [results, Path.Combine(results, Manifest.Name), cache.JournalOf(cache.IdOf(results)), cache.Files, cache.Packs, .. CacheFolder.List(cache.Packs), .. CacheFolder.List(cache.Files)];
        Dictionary<string, Stamp> stamps = watched.ToDictionary(path => path, Stamp.Of);
        journal.Files.ToList().ForEach(file => stamps[Path.Combine(results, file.Key)] = file.Value.File.Stamp);
        byte[] bytes = Binary.Write(writer =>
        {
            writer.Write(Call(pipeline.Path, pipeline.Overrides, options));
            writer.WriteList([.. stamps.Keys.Order(StringComparer.Ordinal)], path =>
            {
                writer.Write(path);
                stamps[path].Write(writer);
            });
            writer.WriteList([.. pipeline.Sources.Texts.Keys.Where(name => !name.StartsWith(Sources.ShippedPrefix, StringComparison.Ordinal))], path =>
            {
                writer.Write(path);
                writer.Write(Digest.Of(pipeline.Sources.Texts[path]));
            });
            writer.WriteList(report.Stages, stage => Write(writer, stage));
            writer.WriteList(pipeline.Doubts, writer.Write);
        });
        store.Replace(cache.ReceiptOf(cache.IdOf(results)), bytes);
    }

    /// <summary>Changes with every build of the tool.</summary>
    internal static void WriteTool(BinaryWriter writer)
    {
        foreach (string library in CacheFolder.List(Path.GetDirectoryName(typeof(Receipt).Assembly.Location)!, "Workflow.*.dll"))
        {
            Stamp.Of(library).Write(writer);
        }
    }

    private static Digest Call(string pipeline, IReadOnlyList<string> overrides, RunOptions options) => Digest.Of(Binary.Write(writer =>
    {
        WriteTool(writer);
        writer.WriteList([Environment.CurrentDirectory, pipeline, options.Results, options.Cache], writer.Write);
        writer.WriteList(overrides, writer.Write);
        writer.WriteList(options.Stages, writer.Write);
    }));

    private static bool All(BinaryReader reader, Func<string, bool> holds)
    {
        int left = reader.Read7BitEncodedInt();
        while (left > 0 && holds(reader.ReadString()))
        {
            left--;
        }

        return left == 0;
    }

    private static StageReport ReadStage(BinaryReader reader) => new(reader.ReadString(), Status.Done, Computed: 0, Cached: reader.ReadInt32(), Reasons.UpToDate)
    {
        Files = reader.ReadList(reader.ReadString),
        Remarks = reader.ReadList(() => (SweepPoint.Read(reader, reader.ReadList(reader.ReadString)), Remark.Read(reader))),
    };

    private static void Write(BinaryWriter writer, StageReport stage)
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
    }
}
