using Workflow.Dynamics.Models;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

/// <summary>The YAML form of a connection.</summary>
internal static class ConnectionSettings
{
    public static readonly Setting Table = new(
        "table",
        Shape.Table,
        "Or a stage's table, with a row for each synapse and a column for each of the two indices. "
            + "Its other columns give arrays over the connection."
    );

    private static readonly Setting From = new("from", Shape.Text, "The index of the sources.") { Required = true };
    private static readonly Setting To = new("to", Shape.Text, "The index of the targets.") { Required = true };
    private static readonly Setting Where = new(
        "where",
        Shape.Text,
        "The pairs that may be connected. Without it, all."
    );
    private static readonly Setting Probability = new(
        "probability",
        Shape.Text,
        "The chance of each such pair. Without this or one of the next three, all are connected."
    );
    private static readonly Setting InDegree = new(
        "indegree",
        Shape.Text,
        "Or how many different sources each target has."
    );
    private static readonly Setting OutDegree = new(
        "outdegree",
        Shape.Text,
        "Or how many different targets each source has."
    );

    private static readonly (Setting Setting, WiringRule Rule)[] Rules =
    [
        (Probability, WiringRule.Probability),
        (InDegree, WiringRule.InDegree),
        (OutDegree, WiringRule.OutDegree),
        (Table, WiringRule.Table),
    ];

    public static Shape OfOne { get; } = Shape.Group(From, To, Where, Probability, InDegree, OutDegree, Table);

    /// <summary>Null after a mistake.</summary>
    public static ConnectionText? Read(Entry entry, StageDraft draft)
    {
        Section? settings = entry.Value is Mapping mapping ? new Section(mapping) : null;
        if (settings?.Scalar(From) is not { } from || settings.Scalar(To) is not { } to)
        {
            return null;
        }

        (Setting Setting, WiringRule Rule)[] given = Array.FindAll(Rules, rule =>
            settings.Scalar(rule.Setting) is not null
        );
        if (given.Length > 1)
        {
            draft.Mistakes.Add(
                settings.PlaceOf(given[1].Setting),
                $"'{entry.Key}' has both '{given[0].Setting.Name}' and '{given[1].Setting.Name}'",
                "Keep one of the two."
            );
        }

        Input? table = settings.Scalar(Table) is { } reference ? draft.Input(reference) : null;
        string[] ends = [from.Text, to.Text];
        foreach (string absent in ends.Where(end => table is not null && table.Schema.IndexOf(end) < 0))
        {
            draft.Mistakes.Add(
                settings.PlaceOf(Table),
                $"'{table!.Name}' has no column '{absent}'",
                $"Its columns are: {string.Join(", ", table.Schema.Names)}. A 'table' stage can derive it."
            );
        }

        Snippet? amount = given.Length == 0 ? null : settings.Scalar(given[0].Setting)!.Snippet;
        return new ConnectionText(
            entry.Key.Snippet,
            from.Snippet,
            to.Snippet,
            settings.Scalar(Where)?.Snippet,
            given.FirstOrDefault().Rule,
            amount
        )
        {
            Columns = [.. table?.Schema.NumericValues.Except(ends) ?? []],
        };
    }
}
