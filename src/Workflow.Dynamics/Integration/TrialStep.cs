using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Integration;

/// <summary>A step that may be rejected, as terms.</summary>
/// <param name="Start">Its position, as is <paramref name="End"/>.</param>
/// <param name="Length">Their difference, unless the step is too short for positions to show it.</param>
internal sealed record TrialStep(Term[] State, Term[] Rates, Term Start, Term End, Term Length)
{
    /// <summary>The rates at a part of the step, in another state.</summary>
    public Term[] RatesAt(double part, Term[] state) => At(part, state, Rates);

    public Term[] At(double part, Term[] state, Term[] terms)
    {
        Dictionary<Term, Term> stage = State.Zip(state).ToDictionary();
        stage[Clock.Position] = part == 1 ? End : Start + Length * part;
        stage[Term.IsLate] = part > 0 ? 1.0 : 0.0;
        return Walk.Substitute(terms, stage);
    }

    /// <summary>For each variable, the sum of weights[s] stages[s].</summary>
    public Term[] Combine(IEnumerable<double> weights, IReadOnlyList<Term[]> stages)
    {
        Term[] sums = [.. State.Select(_ => (Term)0.0)];
        foreach ((int stage, double weight) in weights.Index().Where(entry => entry.Item != 0))
        {
            for (int v = 0; v < sums.Length; v++)
            {
                sums[v] = sums[v].Is(0) ? weight * stages[stage][v] : Term.Fma(weight, stages[stage][v], sums[v]);
            }
        }

        return sums;
    }
}

/// <summary>What a trial step gives for one variable.</summary>
/// <param name="Dense">c1 to c4 of its dense output, x + c1 s + c2 s^2 + c3 s^3 + c4 s^4 at the part s.</param>
internal sealed record TrialResult(Term Next, Term Error, Term[] Dense);
