using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Models;

/// <summary>
/// A model's parameters and initial values that come from tables. A column gives the array of its name, and the columns named
/// like the array's indices say which element. An element without a row is 0, so a list of edges gives a sparse matrix.
/// </summary>
internal static class ArrayColumns
{
    public static IEnumerable<string> Offered(Input table) => table.Schema.NumericValues;

    public static void Check(Input[] tables, SizedModel model, StageDraft draft)
    {
        foreach (Input table in tables)
        {
            Place place = Array.Find(draft.Settings.Scalars(ModelPoints.From), reference => reference.Text == table.Name)!.Place;
            Term[] given = [.. Wanted(model).Where(array => Offered(table).Contains(array.Name))];
            if (given.Length == 0)
            {
                draft.Mistakes.Add(place, $"no column of '{table.Name}' sets a parameter or a variable of the model", $"Its columns are: {string.Join(", ", table.Schema.Names)}. A 'table' stage can derive one under the name that the model uses.");
            }

            foreach ((Term array, Axis axis) in given.SelectMany(array => array.Space.Axes.Select(axis => (array, axis))).Where(use => table.Schema.IndexOf(use.axis.Name) < 0))
            {
                draft.Mistakes.Add(place, $"the shapes differ: {array.Name} has the index {axis.Name}, but '{table.Name}' has no such column", "A 'table' stage can derive it.");
            }
        }
    }

    public static Dictionary<string, Func<long, double>> Read(Input[] tables, SizedModel model, Job job) => model.Arrays.ToDictionary(
        array => array.Key.Name,
        array => array.Value is { } written ? element => written[element] : Read(Array.Find(tables, table => Offered(table).Contains(array.Key.Name))!, array.Key, model, job));

    private static IEnumerable<Term> Wanted(SizedModel model) => model.Arrays.Where(array => array.Value is null).Select(array => array.Key);

    private static Func<long, double> Read(Input table, Term array, SizedModel model, Job job)
    {
        Dictionary<long, double> values = [];
        var indices = new int[model.System.Axes.Count];
        int column = table.Schema.IndexOf(array.Name);
        (Axis Axis, int Column)[] axes = [.. array.Space.Axes.Select(axis => (axis, table.Schema.IndexOf(axis.Name)))];
        foreach (Row row in job.Read(table).Rows())
        {
            foreach ((Axis axis, int at) in axes)
            {
                indices[axis.Order] = axis.Land(row[at], Edge.None) is >= 1 and double index
                    ? (int)index
                    : throw new StageException($"'{table.Name}' has a row with {axis.Name} = {Numbers.Format(row[at])}, but in the model {axis.Name} runs from 1 to {axis.Size}. Make the sizes agree");
            }

            long element = array.Space.ElementAt(indices);
            if (double.IsNaN(row[column]) || (!values.TryAdd(element, row[column]) && values[element] != row[column]))
            {
                throw new StageException($"'{table.Name}' has {(double.IsNaN(row[column]) ? "a missing value" : "several values")} for {array.Space.Describe(array.Name, element)}. Pick one row for it with a 'table' stage, or read a table STAGE.final");
            }
        }

        bool isVariable = model.System.Variables.Any(variable => variable.Name == array.Name);
        return values.Count == array.Space.Size || (!isVariable && !array.Space.IsScalar)
            ? element => values.GetValueOrDefault(element)
            : throw new StageException($"'{table.Name}' gives {values.Count} of the {array.Space.Size} values of {array.Name}. Make the sizes agree");
    }
}
