using System.Collections.Concurrent;
using Workflow.Engine.Storage;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>A file that a pipeline names: a model, a recording or a script.</summary>
/// <param name="Name">Its path, relative to the pipeline's folder or absolute, with '/' between the parts.</param>
/// <param name="Mention">The path or the pattern, where it is written.</param>
public sealed record NamedFile(string FullPath, string Name, Scalar Mention)
{
    /// <summary>Whether the path as written goes into a table or a key, so that no other would do.</summary>
    public bool IsKnownByPath { get; init; }

    /// <summary>Whether it is a program that runs where it is, and so need not lie within an archive.</summary>
    public bool IsInstalled { get; init; }
}

/// <summary>
/// All that a pipeline reads. A kind reaches files through here, so that an archive is complete, a job on a cluster
/// sees what was submitted, and a run can tell that nothing has changed.
/// </summary>
public sealed class Sources(PlanOptions options)
{
    /// <summary>Begins the name of a text that comes with the tool.</summary>
    public const string ShippedPrefix = "shipped:";

    private readonly OrderedDictionary<string, byte[]> texts = [];
    private readonly Dictionary<string, Node?> parsed = [];
    private readonly List<NamedFile> files = [];

    /// <summary>
    /// The pipeline, then its models, as they were read: by full path, or by <see cref="ShippedPrefix"/> and name.
    /// </summary>
    public IReadOnlyDictionary<string, byte[]> Texts => texts;

    public IReadOnlyList<NamedFile> Files => files;

    /// <summary>The hashes that need not be computed again. A run puts its journal's here.</summary>
    internal ConcurrentDictionary<string, KnownFile> Known { get; set; } = [];

    /// <summary>A YAML file; null if it has a mistake.</summary>
    /// <exception cref="IOException">With a message for the user.</exception>
    public Node? Parse(string path, Mistakes mistakes) =>
        Parse(Path.GetFullPath(path), path, () => SourceFile.Read(path), mistakes);

    /// <inheritdoc cref="Parse(string, Mistakes)"/>
    public Node? ParseShipped(string name, Func<byte[]> read, Mistakes mistakes) =>
        Parse(ShippedPrefix + name, name, read, mistakes);

    /// <summary>A text that is no YAML.</summary>
    /// <exception cref="IOException">With a message for the user.</exception>
    internal Source ReadText(string path)
    {
        string key = Path.GetFullPath(path);
        if (!texts.TryGetValue(key, out byte[]? bytes))
        {
            bytes = options.Texts.GetValueOrDefault(key) ?? SourceFile.Read(path);
            texts[key] = bytes;
        }

        return SourceFile.Decode(bytes, path);
    }

    /// <summary>To be called before the file is opened.</summary>
    /// <exception cref="MistakeException">If it is out of bounds.</exception>
    public void Add(NamedFile file)
    {
        if (!file.IsInstalled && IsOutOfBounds(file.FullPath))
        {
            throw new MistakeException(
                file.Mention.Place,
                $"{file.Mention} lies outside the archive",
                "An archive must hold all that its pipeline reads."
            );
        }

        options.Reading?.Invoke(file.FullPath);
        files.Add(file);
    }

    /// <summary>The SHA-256 of a file, which is read only if it may have changed.</summary>
    public Digest HashOf(string fullPath)
    {
        FileStamp before = FileStamp.Of(fullPath);
        if (Known.TryGetValue(fullPath, out KnownFile? known) && known.Stamp == before)
        {
            return known.Hash;
        }

        bool isSettled = before.IsSettled;
        Digest hash = Digest.OfFile(fullPath);
        if (isSettled && FileStamp.Of(fullPath) == before)
        {
            Known[fullPath] = new KnownFile(before, hash);
        }

        return hash;
    }

    private bool IsOutOfBounds(string fullPath)
    {
        if (options.Confinement is not { } folder)
        {
            return false;
        }

        return !fullPath.StartsWith(Path.GetFullPath(folder) + Path.DirectorySeparatorChar, StringComparison.Ordinal);
    }

    private Node? Parse(string key, string name, Func<byte[]> read, Mistakes mistakes)
    {
        if (!parsed.TryGetValue(key, out Node? root))
        {
            texts[key] = options.Texts.GetValueOrDefault(key) ?? read();
            root = YamlReader.Read(SourceFile.Decode(texts[key], name), mistakes);
            parsed[key] = root;
        }

        return root;
    }
}
