using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Linear;

/// <summary>
/// Which unknowns each rate depends on. The unknowns are the elements of the variables, one variable after another.
/// </summary>
internal sealed class Sparsity
{
    /// <summary>With more entries than this, a stiff step would not pay.</summary>
    private const int MostEntries = 5_000_000;

    private readonly Interpreter interpreter;
    private readonly Dictionary<Term, int> firstUnknowns = [];
    private readonly Dictionary<Term, Term[]> sources = [];
    private readonly HashSet<int> found = [];
    private long visits;

    private Sparsity(Term[] seeds, Interpreter interpreter)
    {
        this.interpreter = interpreter;
        int count = 0;
        foreach (Term seed in seeds)
        {
            firstUnknowns[seed] = count;
            count += (int)seed.Space.Size;
        }
    }

    /// <summary>For each row its columns, ascending and with the diagonal; null if there are too many.</summary>
    /// <param name="products">The Jacobian times the seeds.</param>
    public static int[][]? Of(Term[] products, Term[] seeds, Interpreter interpreter)
    {
        var sparsity = new Sparsity(seeds, interpreter);
        List<int[]> rows = [];
        foreach ((Term product, Term seed) in products.Zip(seeds))
        {
            for (long element = 0; element < seed.Space.Size; element++)
            {
                sparsity.found.Clear();
                sparsity.found.Add(rows.Count);
                seed.Space.Locate(element, interpreter.Indices);
                sparsity.Visit(product);
                if (sparsity.visits > 4 * MostEntries)
                {
                    return null;
                }

                rows.Add([.. sparsity.found.Order()]);
            }
        }

        return [.. rows];
    }

    /// <summary>
    /// A colour for each column, such that no row has two of one colour. One product with the Jacobian then gives all
    /// the columns of a colour (Curtis, Powell and Reid, "On the estimation of sparse Jacobian matrices").
    /// </summary>
    public static int[] Colours(int[][] rows)
    {
        ILookup<int, int[]> rowsOf = rows.SelectMany(row => row, (row, column) => (row, column))
            .ToLookup(entry => entry.column, entry => entry.row);
        var colours = new int[rows.Length];
        var takenFor = new int[rows.Length];
        for (int column = 0; column < rows.Length; column++)
        {
            foreach (int[] row in rowsOf[column])
            {
                for (int n = 0; row[n] < column; n++)
                {
                    takenFor[colours[row[n]]] = column + 1;
                }
            }

            while (takenFor[colours[column]] == column + 1)
            {
                colours[column]++;
            }
        }

        return colours;
    }

    private void Visit(Term term)
    {
        foreach (Term source in SourcesOf(term))
        {
            visits++;
            if (source.Op == Op.Stored)
            {
                found.Add(firstUnknowns[source] + (int)source.Space.ElementAt(interpreter.Indices));
            }
            else if (source.Op == Op.At)
            {
                VisitElement(source);
            }
            else
            {
                VisitSum(source);
            }
        }
    }

    /// <summary>The seeds that a term reads in place, and the array operations through which it reads others.</summary>
    private Term[] SourcesOf(Term term)
    {
        if (!sources.TryGetValue(term, out Term[]? known))
        {
            known =
            [
                .. Walk.PostOrder([term], part => !part.Op.IsArrayOperation())
                    .Where(part =>
                        (part.Op == Op.Stored || part.Op.IsArrayOperation())
                        && part.StoredValues().Overlaps(firstUnknowns.Keys)
                    ),
            ];
            sources[term] = known;
        }

        return known;
    }

    private void VisitElement(Term at)
    {
        int[] before = [.. interpreter.Indices];
        int[] positions = [.. at.Args[1..].Select(subscript => (int)interpreter.Evaluate(subscript))];
        if (!positions.Contains(0))
        {
            foreach ((Term subscript, int position) in at.Args[1..].Zip(positions))
            {
                interpreter.Indices[subscript.Axis!.Order] = position;
            }

            Visit(at.Args[0]);
            before.CopyTo(interpreter.Indices, 0);
        }
    }

    private void VisitSum(Term sum)
    {
        Axis axis = sum.Axis!;
        int before = interpreter.Indices[axis.Order];
        (int[]? order, int first, int end) =
            sum.Op == Op.SynapseSum
                ? interpreter
                    .Point.SynapsesOf(axis)
                    .Of((End)sum.Detail, interpreter.Indices[Term.AxisAt(axis, (End)sum.Detail).Order] - 1)
                : (null, 0, axis.Size);
        for (int n = first; n < end && visits <= 4 * MostEntries; n++)
        {
            interpreter.Indices[axis.Order] = (order?[n] ?? n) + 1;
            if (sum.Op != Op.WeightedSum || interpreter.Evaluate(sum.Args[0]) != 0)
            {
                Visit(sum.Args[^1]);
            }
        }

        interpreter.Indices[axis.Order] = before;
    }
}
