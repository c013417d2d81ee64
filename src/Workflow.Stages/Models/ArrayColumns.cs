using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>
/// A model's parameters and initial values that come from tables. A column gives the array of its name, and the columns
/// named like the array's indices say which element. An element without a row is 0, so a list of edges gives a sparse
/// matrix.
/// </summary>
internal static class ArrayColumns
{
    public static IEnumerable<string> ColumnsOf(Input table) => table.Schema.NumericValues;

    public static void Check(Input[] tables, SizedModel model, StageDraft draft)
    {
        foreach (Term array in model.Arrays.Keys)
        {
            Connection? connection = model.System.Connections.FirstOrDefault(known => array.Space.Contains(known.Axis));
            if (connection is not null && !connection.Text.Columns.Contains(array.Name))
            {
                draft.Mistakes.Add(
                    draft.Settings.PlaceOf(ModelSettings.From),
                    $"'from' cannot give {array.Name}, whose synapses may be others here",
                    $"Make the connection from that table, as in  {connection.Name}: {{from: {connection.From.Name}, "
                        + $"to: {connection.To.Name}, table: STAGE.{connection.Name}}}"
                );
            }
        }

        foreach (Input table in tables)
        {
            Place place = Array
                .Find(draft.Settings.Scalars(ModelSettings.From), reference => reference.Text == table.Name)!
                .Place;
            Term[] given = [.. ArraysFromTables(model).Where(array => ColumnsOf(table).Contains(array.Name))];
            if (given.Length == 0)
            {
                draft.Mistakes.Add(
                    place,
                    $"no column of '{table.Name}' sets a parameter or a variable of the model",
                    $"Its columns are: {string.Join(", ", table.Schema.Names)}. "
                        + "A 'table' stage can derive one under the name that the model uses."
                );
            }

            foreach (Term array in given)
            {
                foreach (Axis axis in array.Space.Axes.Where(axis => table.Schema.IndexOf(axis.Name) < 0))
                {
                    draft.Mistakes.Add(
                        place,
                        $"the shapes differ: {array.Name} has the index {axis.Name}, "
                            + $"but '{table.Name}' has no such column",
                        "A 'table' stage can derive it."
                    );
                }
            }
        }
    }

    /// <summary>
    /// A column that sets nothing is usual. It is a slip if it nearly names a value, or a matrix is left all 0.
    /// </summary>
    public static void WarnOfUnused(Input[] tables, SizedModel model, StageDraft draft)
    {
        static bool IsMeant(Declaration value, string column, Input table)
        {
            bool isEmptyMatrix =
                value is { Kind: NameKind.Parameter, Indices.Count: > 1, Body: Number { Value: 0 } }
                && value.Indices.All(index => table.Schema.IndexOf(index.Text) >= 0);
            return value.Name.Text != column
                && (isEmptyMatrix || value.Name.Text.Equals(column, StringComparison.OrdinalIgnoreCase));
        }

        string[] used =
        [
            .. ArraysFromTables(model).Select(array => array.Name),
            .. model.System.Axes.Select(axis => axis.Name),
        ];
        foreach (Input table in tables)
        {
            foreach (string column in ColumnsOf(table).Except(used))
            {
                if (model.Defaults.FirstOrDefault(value => IsMeant(value, column, table)) is { } unset)
                {
                    draft.Mistakes.Warn(
                        Topic.Input,
                        draft.Settings.PlaceOf(ModelSettings.From),
                        $"the column '{column}' of '{table.Name}' sets nothing, and {unset.Name} keeps its default",
                        "A column must have the very name. A 'table' stage can add it, as in  derive: "
                            + $"{{{unset.Name}: {column}}}"
                    );
                }
            }
        }
    }

    /// <summary>By name, each array of a model at one point, whether it is written out or comes from a table.</summary>
    public static Dictionary<string, Func<long, double>> Read(Input[] tables, SizedModel model, Job job)
    {
        Dictionary<string, Func<long, double>> arrays = [];
        foreach ((Term array, double[]? written) in model.Arrays.Where(array => array.Key.Space.Inner?.Ends is null))
        {
            if (written is not null)
            {
                arrays.Add(array.Name, element => written[element]);
                continue;
            }

            Input table = tables.First(table => ColumnsOf(table).Contains(array.Name));
            Dictionary<long, double> values = ReadElements(table, array, model, job);
            RequireComplete(table, array, model, values.Count);
            arrays.Add(array.Name, element => values.GetValueOrDefault(element));
        }

        return arrays;
    }

    /// <summary>A table's cell as the value of an index.</summary>
    public static int IndexIn(string table, Axis axis, double cell)
    {
        if (cell == 0)
        {
            throw new StageException(
                $"'{table}' has a row with {axis.Name} = 0, so it seems to be counted from 0, and a model "
                    + "counts from 1. Put a 'table' stage between them that adds 1 to each index, as in  "
                    + $"derive: {{{axis.Name}: {axis.Name} + 1}}"
            );
        }

        double index = axis.Land(cell, Edge.None);
        return double.IsNaN(index)
            ? throw new StageException(
                $"'{table}' has a row with {axis.Name} = {Numbers.Format(cell)}, "
                    + $"but in the model {axis.Name} runs from 1 to {axis.Size}. Make the sizes agree"
            )
            : (int)index;
    }

    /// <summary>Those over a connection come from that connection's own table.</summary>
    private static IEnumerable<Term> ArraysFromTables(SizedModel model) =>
        model
            .Arrays.Where(array => array.Value is null && array.Key.Space.Inner?.Ends is null)
            .Select(array => array.Key);

    private static Dictionary<long, double> ReadElements(Input table, Term array, SizedModel model, Job job)
    {
        Dictionary<long, double> values = [];
        var indices = new int[model.System.Axes.Count];
        int column = table.Schema.IndexOf(array.Name);
        (Axis Axis, int Column)[] axes = [.. array.Space.Axes.Select(axis => (axis, table.Schema.IndexOf(axis.Name)))];
        foreach (Row row in job.Read(table).Rows())
        {
            foreach ((Axis axis, int at) in axes)
            {
                indices[axis.Order] = IndexIn(table.Name, axis, row[at]);
            }

            long element = array.Space.ElementAt(indices);
            double value = row[column];
            if (double.IsNaN(value) || values.GetValueOrDefault(element, value) != value)
            {
                string problem = double.IsNaN(value) ? "a missing value" : "several values";
                throw new StageException(
                    $"'{table.Name}' has {problem} for {array.Space.Describe(array.Name, element)}. "
                        + "Pick one row for it with a 'table' stage, or read a table STAGE.final"
                );
            }

            values.TryAdd(element, value);
        }

        return values;
    }

    /// <summary>Only a parameter with indices may be sparse.</summary>
    private static void RequireComplete(Input table, Term array, SizedModel model, int given)
    {
        bool isVariable = model.System.Variables.Any(variable => variable.Name == array.Name);
        if (given != array.Space.Size && (isVariable || array.Space.IsScalar))
        {
            throw new StageException(
                $"'{table.Name}' gives {given} of the {array.Space.Size} values of {array.Name}. Make the sizes agree"
            );
        }
    }
}
