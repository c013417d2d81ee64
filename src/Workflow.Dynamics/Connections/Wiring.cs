using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Connections;

/// <summary>
/// Draws the synapses of one connection at one point. Each neuron draws its own partners, so that nothing but the key
/// decides them. They are drawn twice, to be counted and then to be stored, which needs no memory but their own.
/// </summary>
internal sealed class Wiring
{
    /// <summary>Synapses are numbered by an int.</summary>
    public const double MostSynapses = 2e9;

    private const int Samples = 33;

    private readonly Connection connection;
    private readonly Interpreter interpreter;
    private readonly Axis choosers;
    private readonly Axis partners;
    private readonly (Real, Real) key;
    private readonly Func<double> isAllowed;
    private readonly Func<double> amount;
    private readonly PairRanges search;
    private readonly bool areRangesCommon;
    private readonly List<PairRange> ranges = [];
    private readonly List<int> chosen = [];
    private ulong[] marks = [];
    private bool hasRanges;

    public Wiring(Connection connection, int axes, IPointInputs point)
    {
        this.connection = connection;
        interpreter = new Interpreter(axes, [point], storage: null);
        (choosers, partners) =
            connection.Rule == WiringRule.InDegree
                ? (connection.To, connection.From)
                : (connection.From, connection.To);
        key = (interpreter.Evaluate(connection.Key.Item1), interpreter.Evaluate(connection.Key.Item2));
        isAllowed = interpreter.Prepare(connection.Where);
        amount = interpreter.Prepare(connection.Amount);
        Term chance = HasDegree ? 1.0 : connection.Amount;
        search = new PairRanges(connection.Where, chance, partners, interpreter);
        areRangesCommon = !connection.Where.Space.Union(chance.Space).Contains(choosers);
    }

    private bool HasDegree => connection.Rule is WiringRule.InDegree or WiringRule.OutDegree;

    private IEnumerable<int> SampledNeurons =>
        Enumerable.Range(0, Samples).Select(n => (int)(n * (choosers.Size - 1L) / (Samples - 1)));

    /// <summary>About how many synapses it has, from a few neurons. Those are checked too.</summary>
    /// <exception cref="PointFailedException">If a degree or a probability cannot be met.</exception>
    public double Estimate()
    {
        double sum = 0;
        foreach (int neuron in SampledNeurons)
        {
            FindRanges(neuron);
            sum += HasDegree ? Degree() : ranges.Sum(range => (range.End - range.First) * Checked(range.Probability));
        }

        return sum / Samples * choosers.Size;
    }

    /// <exception cref="PointFailedException">If a degree or a probability cannot be met.</exception>
    public Synapses Draw(CancellationToken cancellation)
    {
        bool choosesTargets = choosers == connection.From;
        var starts = new int[connection.From.Size + 1];
        long total = 0;
        for (int neuron = 0; neuron < choosers.Size; neuron++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<int> found = PartnersOf(neuron);
            total += found.Length;
            if (total > MostSynapses)
            {
                throw new PointFailedException(
                    $"the connection {connection.Name} has more than 2e9 synapses. Make it smaller"
                );
            }

            if (choosesTargets)
            {
                starts[neuron + 1] = found.Length;
            }
            else
            {
                foreach (int source in found)
                {
                    starts[source + 1]++;
                }
            }
        }

        for (int source = 1; source < starts.Length; source++)
        {
            starts[source] += starts[source - 1];
        }

        int[] targets = LargePages.Allocate<int>((int)total);
        int[] next = [.. starts];
        for (int neuron = 0; neuron < choosers.Size; neuron++)
        {
            cancellation.ThrowIfCancellationRequested();
            if (choosesTargets)
            {
                PartnersOf(neuron).CopyTo(targets.AsSpan(starts[neuron]));
            }
            else
            {
                Enter(PartnersOf(neuron), neuron, next, targets);
            }
        }

        return new Synapses(starts, targets, connection.To.Size);
    }

    /// <summary>The least value that a term of the two indices has at the synapses of a few neurons.</summary>
    public double LeastInSample(Term term)
    {
        double least = double.PositiveInfinity;
        foreach (int neuron in SampledNeurons)
        {
            foreach (int partner in PartnersOf(neuron))
            {
                interpreter.Indices[partners.Order] = partner + 1;
                least = Math.Min(least, interpreter.Evaluate(term));
            }
        }

        return least;
    }

    /// <summary>Whether 'where' allows a pair, counted from 1.</summary>
    public bool Allows(int source, int target)
    {
        interpreter.Indices[connection.From.Order] = source;
        interpreter.Indices[connection.To.Order] = target;
        return isAllowed() != 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void Enter(ReadOnlySpan<int> sources, int target, int[] next, int[] targets)
    {
        // Every write goes to another row, so the rows are asked for well ahead.
        const int Ahead = 32;
        int* start = LargePages.AddressOf(targets);
        for (int n = 0; n < sources.Length; n++)
        {
            if (Sse.IsSupported && n + Ahead < sources.Length)
            {
                Sse.Prefetch0(start + next[sources[n + Ahead]]);
            }

            targets[next[sources[n]]++] = target;
        }
    }

    /// <summary>Targets are in ascending order, and sources in any.</summary>
    private ReadOnlySpan<int> PartnersOf(int neuron)
    {
        var random = new RowStream(key, neuron);
        FindRanges(neuron);
        chosen.Clear();
        if (HasDegree)
        {
            ChooseByDegree(ref random);
        }
        else
        {
            foreach (PairRange range in ranges)
            {
                ChooseByChance(range, ref random);
            }
        }

        return CollectionsMarshal.AsSpan(chosen);
    }

    private void FindRanges(int neuron)
    {
        interpreter.Indices[choosers.Order] = neuron + 1;
        if (hasRanges && areRangesCommon)
        {
            return;
        }

        search.Find(ranges);
        hasRanges = true;
        if (HasDegree)
        {
            MakeRangesSure();
        }
    }

    /// <summary>A degree needs the number of allowed partners.</summary>
    private void MakeRangesSure()
    {
        PairRange[] found = [.. ranges];
        ranges.Clear();
        void Add(int first, int end)
        {
            if (ranges is [.., var last] && last.End == first)
            {
                ranges[^1] = last with { End = end };
            }
            else
            {
                ranges.Add(new PairRange(first, end, Probability: 1, IsSure: true));
            }
        }

        foreach (PairRange range in found)
        {
            if (range.IsSure)
            {
                Add(range.First, range.End);
                continue;
            }

            for (int partner = range.First; partner < range.End; partner++)
            {
                if (IsAllowed(partner))
                {
                    Add(partner, partner + 1);
                }
            }
        }
    }

    private bool IsAllowed(int partner)
    {
        interpreter.Indices[partners.Order] = partner + 1;
        return isAllowed() != 0;
    }

    private int Degree()
    {
        double degree = amount();
        int allowed = ranges.Sum(range => range.End - range.First);

        // A product such as 0.1*N may miss a whole number by rounding.
        double whole = Math.Round(degree);
        if (whole >= 0 && whole <= allowed && Math.Abs(degree - whole) <= 1e-9 * whole)
        {
            return (int)whole;
        }

        (string word, string others) = choosers == connection.To ? ("indegree", "sources") : ("outdegree", "targets");
        throw new PointFailedException(
            $"the {word} of {connection.Name} is {Numbers.Format(degree)} at {choosers.Name} = "
                + $"{interpreter.Indices[choosers.Order]}, which has {allowed} {others} to choose from. "
                + $"It must be a whole number from 0 to {allowed}"
        );
    }

    /// <summary>
    /// Floyd's sample without replacement (Bentley and Floyd, "A sample of brilliance"), marked in a set of bits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseByDegree(ref RowStream random)
    {
        int degree = Degree();
        int allowed = ranges.Sum(range => range.End - range.First);
        int words = (allowed + 63) / 64;
        if (marks.Length < words)
        {
            marks = new ulong[words];
        }

        CollectionsMarshal.SetCount(chosen, degree);
        Span<int> ranks = CollectionsMarshal.AsSpan(chosen);
        for (int n = 0; n < degree; n++)
        {
            int last = allowed - degree + n;
            int pick = random.NextBelow(last + 1);
            pick = (marks[pick >> 6] >> pick & 1) == 0 ? pick : last;
            marks[pick >> 6] |= 1UL << pick;
            ranks[n] = pick;
        }

        Unmark(ranks, words, sorts: choosers == connection.From || ranges.Count > 1);

        // From a rank among the allowed partners to a neuron.
        int range = 0;
        int before = 0;
        foreach (ref int rank in ranks)
        {
            while (rank - before >= ranges[range].End - ranges[range].First)
            {
                before += ranges[range].End - ranges[range].First;
                range++;
            }

            rank += ranges[range].First - before;
        }
    }

    /// <summary>Where the marks are dense enough, reading them is the quicker way to sort.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unmark(Span<int> ranks, int words, bool sorts)
    {
        if (!sorts || words > 16 * ranks.Length)
        {
            foreach (int rank in ranks)
            {
                marks[rank >> 6] = 0;
            }

            if (sorts)
            {
                ranks.Sort();
            }

            return;
        }

        int count = 0;
        for (int word = 0; word < words; word++)
        {
            for (ulong bits = marks[word]; bits != 0; bits &= bits - 1)
            {
                ranks[count++] = 64 * word + BitOperations.TrailingZeroCount(bits);
            }

            marks[word] = 0;
        }
    }

    /// <summary>
    /// The gap to the next candidate is geometric: floor(log(u)/log(1 - p)). A doubtful one is kept with its own share
    /// of p.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ChooseByChance(PairRange range, ref RowStream random)
    {
        double most = Checked(range.Probability);
        double perLog = most == 1 ? 0 : 1 / Function.Log1p.Of(-most);
        for (double partner = range.First; most > 0; partner++)
        {
            partner += most == 1 ? 0 : Math.Floor(Exponentials.Log<Real>(random.NextUniform()).Value * perLog);
            if (!(partner < range.End))
            {
                return;
            }

            if (range.IsSure || (IsAllowed((int)partner) && random.NextUniform() * most <= Checked(amount())))
            {
                chosen.Add((int)partner);
            }
        }
    }

    private double Checked(double probability) =>
        probability is >= 0 and <= 1
            ? probability
            : throw new PointFailedException(
                $"the probability of {connection.Name} is {Numbers.Format(probability)} at {choosers.Name} = "
                    + $"{interpreter.Indices[choosers.Order]}. It must lie from 0 to 1"
            );
}
