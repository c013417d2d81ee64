using Workflow.Expressions;

namespace Workflow.Files.Xpp;

/// <summary>
/// The names of a translation: the file's own where they are free, and new ones for arrays and indices.
/// </summary>
internal sealed class XppNames
{
    private static readonly string[] Reserved = ["dt", "xi", "and", "or", "π", "ξ"];
    private static readonly string[] ReservedFunctions =
    [
        .. BuiltIns.FunctionNames,
        "rand",
        "randn",
        "shuffle",
        "sum",
        "poisson",
        "binomial",
    ];

    private readonly HashSet<string> taken = ["t", "pi", "trial", .. Reserved, .. ReservedFunctions];
    private readonly HashSet<string> arguments;
    private readonly Dictionary<string, string> changed = [];
    private readonly OrderedDictionary<string, (string Name, int Size)> indices = [];

    /// <summary>Renames those that mean something else in a model.</summary>
    /// <param name="spellings">Names to write in this letter case.</param>
    public XppNames(XppModel model, IEnumerable<string> spellings)
    {
        string[] own =
        [
            .. model.Definitions.SelectMany(definition => definition.Arguments.Prepend(definition.Name)).Distinct(),
        ];
        taken.UnionWith(model.Definitions.Select(definition => definition.Name));
        arguments = [.. model.Definitions.SelectMany(definition => definition.Arguments)];
        foreach (
            string spelling in spellings.Where(spelling => own.Contains(spelling.ToLowerInvariant()) && spelling != "T")
        )
        {
            changed.TryAdd(spelling.ToLowerInvariant(), spelling);
        }

        foreach (string name in own)
        {
            bool isCalled = model.Names.GetValueOrDefault(name)?.IsCalled == true;
            if (
                Reserved.Contains(name)
                || (isCalled && ReservedFunctions.Contains(name))
                || name.StartsWith("xi_", StringComparison.Ordinal)
            )
            {
                changed[name] = Of(name) != name ? Of(name) : Fresh(name);
            }
        }
    }

    public IEnumerable<(string Name, int Size)> Indices => indices.Values;

    public string Of(string name) => changed.GetValueOrDefault(name, name);

    /// <summary>A name that is not taken yet.</summary>
    /// <param name="isArray">An argument of the same name cannot hide an array.</param>
    public string Fresh(string wish, bool isArray = false)
    {
        // xi and xi_NAME are white noise.
        string name = wish == "xi" || wish.StartsWith("xi_", StringComparison.Ordinal) ? $"_{wish}" : wish;
        while ((!isArray && arguments.Contains(name)) || !taken.Add(name))
        {
            name += "_";
        }

        return name;
    }

    /// <summary>One for each purpose and size.</summary>
    public string Index(string purpose, int size)
    {
        string key = $"{purpose} {size}";
        if (!indices.TryGetValue(key, out var index))
        {
            IEnumerable<string> wishes = "jklmnipqr"
                .Select(letter => $"{letter}")
                .Concat(Enumerable.Range(1, int.MaxValue).Select(number => $"j{number}"));
            index = (wishes.Except(arguments).First(taken.Add), size);
            indices[key] = index;
        }

        return index.Name;
    }
}
