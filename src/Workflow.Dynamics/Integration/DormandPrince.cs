using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Integration;

/// <summary>
/// The explicit pair of orders 5 and 4 of Dormand and Prince, "A family of embedded Runge-Kutta formulae", with the
/// dense output and the test for stiffness of Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations" I
/// and II. Its last slope is the next step's first.
/// </summary>
internal sealed class DormandPrince
{
    private static readonly double[] Nodes = [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1];

    private static readonly double[][] A =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    private static readonly double[] ErrorWeights =
    [
        71.0 / 57600,
        0,
        -71.0 / 16695,
        71.0 / 1920,
        -17253.0 / 339200,
        22.0 / 525,
        -1.0 / 40,
    ];

    private static readonly double[] QuarticWeights =
    [
        -12715105075.0 / 11282082432,
        0,
        87487479700.0 / 32700410799,
        -10690763975.0 / 1880347072,
        701980252875.0 / 199316789632,
        -1453857185.0 / 822651844,
        69997945.0 / 29380423,
    ];

    public DormandPrince(TrialStep step, Term[] firstSlope)
    {
        Term h = step.Length;
        List<Term[]> states = [];
        Slopes = [firstSlope];
        foreach ((double node, double[] row) in Nodes.Zip(A))
        {
            states.Add([.. step.Combine(row, Slopes).Zip(step.State, (slope, x) => Term.Fma(h, slope, x))]);
            Slopes.Add(step.RatesAt(node, states[^1]));
        }

        Term[] errors = step.Combine(ErrorWeights, Slopes);
        Term[] quartics = step.Combine(QuarticWeights, Slopes);
        Term[] changes = step.Combine(A[^1], Slopes);

        // Hermite's cubic, plus q s^2 (1 - s)^2.
        TrialResult ResultOf(int v)
        {
            Term first = h * firstSlope[v];
            Term cubic = h * (firstSlope[v] + Slopes[^1][v] - 2.0 * changes[v]);
            Term q = h * quartics[v];
            return new TrialResult(
                states[^1][v],
                h * errors[v],
                [first, h * changes[v] - first - cubic + q, cubic - 2.0 * q, q]
            );
        }

        Results = [.. step.State.Select((_, v) => ResultOf(v))];
        Differences =
        [
            .. step.State.Select((_, v) => (h * (Slopes[^1][v] - Slopes[^2][v]), states[^1][v] - states[^2][v])),
        ];
    }

    public List<Term[]> Slopes { get; }

    public TrialResult[] Results { get; }

    /// <summary>
    /// Between the last two stages, which have the same time. The ratio of their norms is about |h lambda|, for the
    /// largest eigenvalue of the Jacobian.
    /// </summary>
    public (Term OfSteps, Term OfStates)[] Differences { get; }
}
