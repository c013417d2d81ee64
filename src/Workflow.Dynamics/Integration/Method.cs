using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Integration;

/// <summary>
/// An explicit Runge-Kutta method, as its Butcher tableau. White noise is held over the step as N(0,1)/sqrt(dt), which
/// makes <see cref="Euler"/> the Euler-Maruyama scheme (Ito) and <see cref="Heun"/> the stochastic Heun scheme
/// (Stratonovich).
/// </summary>
/// <remarks>
/// k[i] = f(t + c[i] h, x + h sum(a[i][j] k[j])) with c[i] = sum(a[i]), and the step ends at x + h sum(b[i] k[i]). See
/// Hairer, Nørsett and Wanner, "Solving Ordinary Differential Equations I", and for the noise Kloeden and Platen,
/// "Numerical Solution of Stochastic Differential Equations".
/// </remarks>
public sealed class Method
{
    public static readonly Method Euler = new(
        "euler",
        a:
        [
            [],
        ],
        b: [1],
        order: 1
    );
    public static readonly Method Heun = new(
        "heun",
        a:
        [
            [],
            [1],
        ],
        b: [0.5, 0.5],
        order: 2
    );
    public static readonly Method Rk4 = new(
        "rk4",
        a:
        [
            [],
            [0.5],
            [0, 0.5],
            [0, 0, 1],
        ],
        b: [1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6],
        order: 4
    );

    /// <summary>
    /// x + h f exprel(h df/dx), for each element with all the others held. It is exact for a linear decay, as of a gate
    /// or a conductance (MacGregor, "Neural and Brain Modeling"). It reads noise as Ito does.
    /// </summary>
    internal static readonly Method Exponential = new(
        "exponential",
        a:
        [
            [],
        ],
        b: [1],
        order: 1
    );

    private readonly double[][] a;
    private readonly double[] b;

    private Method(string name, double[][] a, double[] b, int order)
    {
        Name = name;
        Order = order;
        this.a = a;
        this.b = b;
    }

    public static IReadOnlyList<Method> All => [Euler, Heun, Rk4, Exponential];

    public string Name { get; }

    internal int Order { get; }

    /// <summary>Where in the step each stage lies, c, and its weight, b.</summary>
    internal IEnumerable<(double Node, double Weight)> Stages => a.Select(row => row.Sum()).Zip(b);

    /// <summary>
    /// The solution within a step, as the coefficients of a polynomial in its part: a straight line, or for RK4
    /// Hermite's cubic with its first and last slope. Their errors are of the order of the method's own.
    /// </summary>
    internal Term[] Polynomial(Term start, Term end, Term firstSlope, Term lastSlope, Term length)
    {
        Term h = length * Clock.Dt;
        Term change = end - start;
        Term cubic = h * (firstSlope + lastSlope) - 2.0 * change;
        return Order <= 2 ? [start, change] : [start, h * firstSlope, change - h * firstSlope - cubic, cubic];
    }

    /// <summary>
    /// One step from <paramref name="start"/> at <paramref name="position"/>, over <paramref name="length"/> steps of
    /// dt.
    /// </summary>
    internal (List<Term[]> Slopes, Term[] End) Step(
        Term[] variables,
        Term[] rates,
        Term[] start,
        Term position,
        Term length
    )
    {
        Term h = length * Clock.Dt;
        List<Term[]> slopes = [];
        if (this == Exponential)
        {
            rates =
            [
                .. rates.Select(
                    (rate, n) => n < variables.Length ? rate * ExponentialFactor.Of(rate, variables[n], h) : rate
                ),
            ];
        }

        Term[] Advance(double[] weights)
        {
            Term[] state = [.. start];
            foreach ((int stage, double weight) in weights.Index().Where(entry => entry.Item != 0))
            {
                for (int v = 0; v < state.Length; v++)
                {
                    state[v] = Term.Fma(h * weight, slopes[stage][v], state[v]);
                }
            }

            return state;
        }

        foreach (double[] row in a)
        {
            Dictionary<Term, Term> stage = variables.Zip(Advance(row)).ToDictionary();
            stage[Clock.Position] = position + length * row.Sum();
            stage[Term.IsLate] = row.Length > 0 ? 1.0 : 0.0;
            slopes.Add(Walk.Substitute(rates, stage));
        }

        return (slopes, Advance(b));
    }
}
