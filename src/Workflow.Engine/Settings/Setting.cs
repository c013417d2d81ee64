using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Settings;

/// <summary>
/// The one declaration of a setting. Validation, cache keys, <c>describe</c> and the reference page all read it.
/// </summary>
public sealed record Setting(string Name, Shape Shape, string Summary)
{
    public bool Required { get; init; }

    /// <summary>As a user would write it.</summary>
    public string? Default
    {
        get => DefaultValue?.Text;
        init => DefaultValue = value is null ? null : new Scalar(Snippet.Of(value, $"the default of '{Name}'"));
    }

    /// <summary>
    /// False where the text must not go into the key: it changes no number, or the kind keys what it stands for.
    /// </summary>
    public bool Keyed { get; init; } = true;

    /// <summary>Whether, with <c>like</c>, its entries add to the other stage's instead of replacing them.</summary>
    public bool Merges { get; init; }

    internal Scalar? DefaultValue { get; private init; }
}
