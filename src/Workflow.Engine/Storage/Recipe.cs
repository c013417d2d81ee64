using System.Security.Cryptography;
using System.Text;

namespace Workflow.Engine.Storage;

/// <summary>One thing that a result depends on.</summary>
/// <param name="Value">One that starts with '#' means nothing to a reader: a reason only says that it changed.</param>
public readonly record struct Ingredient(string Name, string Value);

/// <summary>
/// All that one point's result depends on: the kind and its revision, the parsed settings and equations, the seed if anything is
/// drawn, and the contents of the inputs. It holds no stage name, path, comment, order or time, so none of these reruns anything.
/// Its hash is the cache key. The ingredients are kept beside the result, since the reason for a rerun is their difference.
/// </summary>
public sealed class Recipe
{
    public Recipe(IEnumerable<Ingredient> ingredients)
    {
        var text = new StringBuilder();
        foreach ((string name, string value) in ingredients.OrderBy(ingredient => ingredient.Name, StringComparer.Ordinal))
        {
            Ingredients[name] = value;
            text.Append(name.Length).Append(' ').Append(name).Append(value.Length).Append(' ').Append(value);
        }

        Key = Hash(text.ToString());
    }

    public Dictionary<string, string> Ingredients { get; } = [];

    public string Key { get; }

    public static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    /// <summary>What differs from an earlier recipe.</summary>
    public IEnumerable<(string Name, string? Before, string? Now)> ChangesSince(IReadOnlyDictionary<string, string> earlier) =>
        Ingredients.Keys.Union(earlier.Keys)
            .Select(name => (Name: name, Before: earlier.GetValueOrDefault(name), Now: Ingredients.GetValueOrDefault(name)))
            .Where(change => change.Before != change.Now);
}
