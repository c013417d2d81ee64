namespace Workflow.Engine.Storage;

/// <summary>One named part of a cache key: a setting, an equation, the seed or an input.</summary>
/// <param name="Value">One that starts with '#' means nothing to a reader: a reason only says that it changed.</param>
public sealed record Ingredient(string Name, string Value);

/// <summary>
/// All that one point's result depends on: the kind and its revision, the parsed settings and equations, the seed if
/// anything is drawn, and the contents of the inputs. It holds no stage name, path, comment, order or time, so none of
/// these reruns anything. Its hash is the cache key. It is kept beside the result, since the reason for a rerun is the
/// difference of two recipes.
/// </summary>
internal sealed class Recipe(byte[] bytes)
{
    public byte[] Bytes { get; } = bytes;

    public Digest Key { get; } = Digest.Of(bytes);

    public static Recipe Of(List<Ingredient> ingredients)
    {
        // Two of one name, as a setting and a parameter may be, keep their order, so that they cannot change places.
        ingredients = [.. ingredients.OrderBy(ingredient => ingredient.Name, StringComparer.Ordinal)];
        byte[] bytes = Binary.Write(writer => writer.WriteList(ingredients, ingredient =>
            {
                writer.Write(ingredient.Name);
                writer.Write(ingredient.Value);
            }));
        return new Recipe(bytes);
    }

    /// <summary>What differs from an earlier recipe.</summary>
    public IEnumerable<(string Name, string? Before, string? Now)> ChangesSince(Recipe earlier)
    {
        Dictionary<string, string> before = earlier.Values();
        Dictionary<string, string> now = Values();
        return now
            .Keys.Union(before.Keys)
            .Select(name => (Name: name, Before: before.GetValueOrDefault(name), Now: now.GetValueOrDefault(name)))
            .Where(change => change.Before != change.Now);
    }

    public Dictionary<string, string> Values()
    {
        Ingredient[] ingredients = Binary.Read(Bytes, reader =>
            reader.ReadList(() => new Ingredient(reader.ReadString(), reader.ReadString()))
        );
        return ingredients
            .GroupBy(ingredient => ingredient.Name, ingredient => ingredient.Value)
            .ToDictionary(values => values.Key, values => string.Join(", ", values));
    }
}
