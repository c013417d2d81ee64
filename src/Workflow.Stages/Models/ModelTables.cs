using Workflow.Dynamics.Interpreting;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Yaml;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>The <c>tables</c> of a model: functions that are given by their values at even steps.</summary>
internal static class ModelTables
{
    private static readonly Setting Range = new("range", Shape.Range, "The first argument and the last.")
    {
        Required = true,
    };
    private static readonly Setting Values = new(
        "values",
        Shape.List(Shape.Number),
        "Two or more, at even steps. Straight lines join them, and the first and last line go on beyond the range."
    )
    {
        Required = true,
    };

    public static readonly Setting Tables = new(
        "tables",
        Shape.Map(Shape.Group(Range, Values)),
        "Functions of one argument that are given by their values."
    );

    public static IEnumerable<(Scalar Name, Signal Signal, Ingredient Ingredient)> Read(
        Section? model,
        StageDraft draft
    )
    {
        foreach (Entry entry in model?.Entries(Tables).Where(entry => entry.Value is Mapping) ?? [])
        {
            var table = new Section((Mapping)entry.Value);
            double[] NumbersOf(Setting setting) =>
                [
                    .. table
                        .Scalars(setting)
                        .Select(number => draft.File.Parameters.Evaluate(number, setting.Name, Shape.Number)),
                ];
            double[] range = NumbersOf(Range);
            double[] values = NumbersOf(Values);
            if (range is not [var low, var high] || !(low < high) || values.Length < 2)
            {
                draft.Mistakes.Add(
                    entry.Key.Place,
                    $"the table '{entry.Key}' needs a range that rises, and two or more values",
                    "Write {range: [0, 1], values: [3, 5, 4]}."
                );
                continue;
            }

            double[] arguments = [.. values.Select((_, n) => low + (high - low) * n / (values.Length - 1))];
            var signal = new Signal(
                entry.Key.Text,
                "its argument",
                holds: false,
                new() { [0] = new Signal.Rows(arguments, values) }
            )
            {
                Extends = true,
            };
            string contents = string.Join(" ", range.Concat(values).Select(value => Numbers.Format(value)));
            yield return (entry.Key, signal, new Ingredient($"the table {entry.Key}", $"#{Digest.Of(contents)}"));
        }
    }
}
