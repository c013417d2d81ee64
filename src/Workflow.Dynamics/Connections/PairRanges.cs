using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Connections;

/// <summary>Neurons First to End - 1, from 0, each of which is chosen with at most some probability.</summary>
/// <param name="IsSure">Whether all of them are allowed, and have just that probability.</param>
internal readonly record struct PairRange(int First, int End, double Probability, bool IsSure);

/// <summary>
/// Finds the partners of one neuron without visiting them all. Interval arithmetic bounds the condition and the
/// probability over a range of partners. A range that can have none is dropped, and a doubtful one halved.
/// </summary>
internal sealed class PairRanges
{
    /// <summary>A range with fewer candidates is cheaper to try than to halve.</summary>
    private const double FewCandidates = 48;

    private readonly Axis partners;
    private readonly Term[] order;
    private readonly int[][] arguments;
    private readonly Func<double>?[] fixedValues;
    private readonly Bounds[] bounds;
    private readonly int where;
    private readonly int probability;

    /// <param name="partners">The index that varies. The other has the interpreter's value.</param>
    public PairRanges(Term allowed, Term chance, Axis partners, Interpreter interpreter)
    {
        bool Varies(Term term) => term.Space.Contains(partners);
        bool IsEntered(Term term) => Varies(term) && term.Op.IsElementwise();

        this.partners = partners;
        order = [.. Walk.PostOrder([allowed, chance], IsEntered)];
        arguments =
        [
            .. order.Select(term =>
                IsEntered(term) ? Array.ConvertAll(term.Args, arg => Array.IndexOf(order, arg)) : []
            ),
        ];
        fixedValues = [.. order.Select(term => Varies(term) ? null : interpreter.Prepare(term))];
        bounds = new Bounds[order.Length];
        where = Array.IndexOf(order, allowed);
        probability = Array.IndexOf(order, chance);
    }

    /// <summary>In ascending order.</summary>
    public void Find(List<PairRange> ranges)
    {
        ranges.Clear();
        for (int n = 0; n < order.Length; n++)
        {
            if (fixedValues[n] is { } value)
            {
                bounds[n] = Bounds.OfValue(value());
            }
        }

        Halve(0, partners.Size, ranges);
    }

    private void Halve(int first, int end, List<PairRange> ranges)
    {
        Bound(first, end);
        Bounds allowed = bounds[where];
        Bounds chance = bounds[probability];
        if (allowed == new Bounds(0, 0) || chance == new Bounds(0, 0))
        {
            return;
        }

        bool isSure = allowed == new Bounds(1, 1) && chance.IsOneValue;
        double most = chance.High <= 1 ? chance.High : 1;
        bool isEven = allowed == new Bounds(1, 1) && chance.Low >= most / 2;
        if (isSure || isEven || !((end - first) * most > FewCandidates))
        {
            ranges.Add(new PairRange(first, end, isSure ? chance.High : most, isSure));
            return;
        }

        int middle = first + (end - first) / 2;
        Halve(first, middle, ranges);
        Halve(middle, end, ranges);
    }

    private void Bound(int first, int end)
    {
        for (int n = 0; n < order.Length; n++)
        {
            if (fixedValues[n] is not null)
            {
                continue;
            }

            int[] a = arguments[n];
            bounds[n] = order[n].Op switch
            {
                Op.Index => new Bounds(first + 1, end),
                _ when a.Length == 0 => Bounds.Any,
                _ => Bounds.Of(order[n], bounds[a[0]], bounds[a[Math.Min(1, a.Length - 1)]], bounds[a[^1]]),
            };
        }
    }
}
