using Workflow.Dynamics;
using Workflow.Dynamics.Connections;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Engine.Execution;
using Workflow.Engine.Tables;

namespace Workflow.Stages.Models;

/// <summary>A connection whose synapses are the rows of a table.</summary>
internal static class SynapseTable
{
    /// <summary>The synapses, ordered by source and then target, and each column's values in that order.</summary>
    /// <param name="columns">Those that the model reads.</param>
    public static (Synapses Synapses, Dictionary<string, Func<long, double>> Arrays) Read(
        Connection connection,
        Wiring wiring,
        Table table,
        string name,
        string[] columns
    )
    {
        int from = table.Schema.IndexOf(connection.From.Name);
        int to = table.Schema.IndexOf(connection.To.Name);
        int[] places = [.. columns.Select(table.Schema.IndexOf)];
        List<long> pairs = [];
        List<double>[] values = [.. columns.Select(_ => new List<double>())];
        foreach (Row row in table.Rows([from, to, .. places]))
        {
            int source = ArrayColumns.IndexIn(name, connection.From, row[from]);
            int target = ArrayColumns.IndexIn(name, connection.To, row[to]);
            if (!wiring.Allows(source, target))
            {
                continue;
            }

            pairs.Add((source - 1L) << 32 | (uint)(target - 1));
            for (int n = 0; n < places.Length; n++)
            {
                if (double.IsNaN(row[places[n]]))
                {
                    throw new StageException(
                        $"'{name}' has no value of {columns[n]} for the synapse from {source} to {target}. "
                            + "Fill it in, or leave the row out"
                    );
                }

                values[n].Add(row[places[n]]);
            }
        }

        int[] order = [.. Enumerable.Range(0, pairs.Count).OrderBy(row => pairs[row])];
        var starts = new int[connection.From.Size + 1];
        int[] targets = LargePages.Allocate<int>(order.Length);
        for (int synapse = 0; synapse < order.Length; synapse++)
        {
            starts[(pairs[order[synapse]] >> 32) + 1]++;
            targets[synapse] = (int)pairs[order[synapse]];
        }

        for (int source = 1; source < starts.Length; source++)
        {
            starts[source] += starts[source - 1];
        }

        Func<long, double> Column(List<double> column) => synapse => column[order[synapse]];

        return (new Synapses(starts, targets, connection.To.Size), columns.Zip(values.Select(Column)).ToDictionary());
    }
}
