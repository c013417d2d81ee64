using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Planning;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

/// <summary>
/// Decides which values go into which table of a <c>simulate</c> stage. Populations and synapses do not share rows, so
/// a model with connections has a final table for each of its indices.
/// </summary>
internal sealed class RecordedTables(StageDraft draft, bool hasTrace)
{
    private readonly Node? traced = draft.Settings.Group(SimulateStage.Record)?[SimulateStage.Variables];

    public Node? Final { get; } = FinalOf(draft);

    public static Node? FinalOf(StageDraft draft) =>
        draft.Settings[SimulateStage.Final] is Scalar { Text: "false" } ? null : draft.Settings[SimulateStage.Final];

    public RecordedTable? Trace(SizedModel model)
    {
        if (!hasTrace)
        {
            return null;
        }

        Observable[] values = Named(model, traced) ?? ByIndices(model).FirstOrDefault([]);
        return Checked(new RecordedTable("", values), model, traced);
    }

    public RecordedTable[] AtEnd(SizedModel model)
    {
        List<RecordedTable> tables = [];
        if (Named(model, Final) is { } named)
        {
            tables.Add(Checked(new RecordedTable(SimulateStage.FinalTable, named), model, Final));
        }
        else if (Final is not null)
        {
            foreach (
                RecordedTable table in ByIndices(model)
                    .Select(values => new RecordedTable(SimulateStage.FinalTable, values))
            )
            {
                tables.Add(
                    tables.Count == 0 && table.Space.Inner?.Ends is null
                        ? table
                        : table with
                        {
                            Name = string.Join('-', table.Space.Axes.Select(axis => axis.Name)),
                        }
                );
            }
        }

        foreach (
            Scalar name in draft
                .Settings.Scalars(SimulateStage.SynapseTables)
                .Where(name => !tables.Exists(table => table.Name == name.Text))
        )
        {
            if (
                model.System.Connections.FirstOrDefault(connection => connection.Name == name.Text)
                is not { } connection
            )
            {
                draft.Mistakes.Add(
                    name.Place,
                    $"the model has no connection '{name}'",
                    Wording.Suggest(name.Text, model.System.Connections.Select(known => known.Name), "connections")
                );
                continue;
            }

            var synapses = new Space([connection.Axis]);
            tables.Add(
                new RecordedTable(
                    name.Text,
                    [.. Variables(model).Where(variable => variable.Value.Space.Equals(synapses))]
                )
                {
                    Space = synapses,
                }
            );
        }

        return [.. tables];
    }

    /// <summary>Null unless a list or a mapping names them.</summary>
    private static Observable[]? Named(SizedModel model, Node? list) =>
        list is Sequence or Mapping
            ? [.. ObservableSettings.Read(list).Select(model.Observe).OfType<Observable>()]
            : null;

    private static IEnumerable<Observable> Variables(SizedModel model) =>
        model
            .System.Variables.Where(variable => !variable.IsHidden)
            .Select(variable => new Observable(variable.Name, variable.Symbol));

    /// <summary>
    /// Every variable, in groups that share their rows. Those without an index go with the first neurons.
    /// </summary>
    private static Observable[][] ByIndices(SizedModel model)
    {
        Observable[] all = [.. Variables(model)];
        if (model.System.Connections.Count == 0)
        {
            return [all];
        }

        Space first = all.Select(variable => variable.Value.Space)
            .FirstOrDefault(space => space.Inner is { Ends: null }, Space.Scalar);
        return
        [
            .. all.GroupBy(variable => variable.Value.Space.IsScalar ? first : variable.Value.Space)
                .OrderBy(group => group.Key.Inner?.Ends is not null)
                .Select(group => group.ToArray()),
        ];
    }

    private RecordedTable Checked(RecordedTable table, SizedModel model, Node? list)
    {
        bool shareRows = table.Values.Length == 0 || table.Values.Any(value => value.Value.Space.Equals(table.Space));
        if (model.System.Connections.Count > 0 && !shareRows)
        {
            draft.Mistakes.Add(
                list!.Place,
                $"these values have different indices, and would make a row for each combination of {table.Space}",
                "Name values of one population or connection. 'final: true' and 'synapses' write a table for each."
            );
        }

        return table;
    }
}
