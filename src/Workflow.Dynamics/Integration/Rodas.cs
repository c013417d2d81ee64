using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Integration;

/// <summary>
/// The L-stable Rosenbrock method Rodas5P, of orders 5 and 4, with a dense output of order 4 (Steinebach, "Construction
/// of Rosenbrock-Wanner method Rodas5P and numerical benchmarks within the Julia Differential Equations package").
/// Stage s solves (1/(gamma h) - J) k[s] = f(t + c[s] h, x + sum(a[s][j] k[j])) + sum(C[s][j] k[j])/h + d[s] h df/dt.
/// </summary>
internal static class Rodas
{
    public const int Stages = 8;
    public const double Gamma = 0.21193756319429014;

    private static readonly double[] Nodes =
    [
        0,
        0.6358126895828704,
        0.4095798393397535,
        0.9769306725060716,
        0.4288403609558664,
        1,
        1,
        1,
    ];

    private static readonly double[] D =
    [
        Gamma,
        -0.42387512638858027,
        -0.3384627126235924,
        1.8046452872882734,
        2.325825639765069,
        0,
        0,
        0,
    ];

    /// <summary>
    /// The weights of the solution. The last three rows of a are its beginnings, and its last stage is the error.
    /// </summary>
    private static readonly double[] B =
    [
        -7.502846399306121,
        2.561846144803919,
        -11.627539656261098,
        -0.18268767659942256,
        0.030198172008377946,
        1,
        1,
        1,
    ];

    private static readonly double[][] A =
    [
        [],
        [3],
        [2.849394379747939, 0.45842242204463923],
        [-6.954028509809101, 2.489845061869568, -10.358996098473584],
        [2.8029986275628964, 0.5072464736228206, -0.3988312541770524, -0.04721187230404641],
        B[..5],
        B[..6],
        B[..7],
    ];

    private static readonly double[][] C =
    [
        [],
        [-14.155112264123755],
        [-17.97296035885952, -2.859693295451294],
        [147.12150275711716, -1.41221402718213, 71.68940251302358],
        [165.43517024871676, -0.4592823456491126, 42.90938336958603, -5.961986721573306],
        [24.854864614690072, -3.0009227002832186, 47.4931110020768, 5.5814197821558125, -0.6610691825249471],
        [
            30.91273214028599,
            -3.1208243349937974,
            77.79954646070892,
            34.28646028294783,
            -19.097331116725623,
            -28.087943162872662,
        ],
        [
            37.80277123390563,
            -3.2571969029072276,
            112.26918849496327,
            66.9347231244047,
            -40.06618937091002,
            -54.66780262877968,
            -9.48861652309627,
        ],
    ];

    private static readonly double[][] H =
    [
        [
            25.948786856663858,
            -2.5579724845846235,
            10.433815404888879,
            -2.3679251022685204,
            0.524948541321073,
            1.1241088310450404,
            0.4272876194431874,
            -0.17202221070155493,
        ],
        [
            -9.91568850695171,
            -0.9689944594115154,
            3.0438037242978453,
            -24.495224566215796,
            20.176138334709044,
            15.98066361424651,
            -6.789040303419874,
            -6.710236069923372,
        ],
        [
            11.419903575922262,
            2.8879645146136994,
            72.92137995996029,
            80.12511834622643,
            -52.072871366152654,
            -59.78993625266729,
            -0.15582684282751913,
            4.883087185713722,
        ],
    ];

    /// <summary>The right side of one stage's linear system.</summary>
    /// <param name="k">The solutions of the earlier stages.</param>
    /// <param name="drifts">df/dt at the start.</param>
    public static Term[] RightSide(int stage, TrialStep step, IReadOnlyList<Term[]> k, Term[] firstSlope, Term[] drifts)
    {
        Term[] state = [.. step.Combine(A[stage], k).Zip(step.State, (change, x) => x + change)];
        Term[] rates = stage == 0 ? firstSlope : step.RatesAt(Nodes[stage], state);
        Term[] earlier = step.Combine(C[stage], k);
        return
        [
            .. rates.Select((rate, v) => rate + earlier[v] * (1.0 / step.Length) + step.Length * D[stage] * drifts[v]),
        ];
    }

    public static TrialResult[] Results(TrialStep step, IReadOnlyList<Term[]> k)
    {
        Term[] changes = step.Combine(B, k);
        Term[][] q = [.. H.Select(weights => step.Combine(weights, k))];

        // x + s change + s (1 - s)(q0 + s q1 + s^2 q2)
        return
        [
            .. step.State.Select(
                (x, v) =>
                    new TrialResult(
                        x + changes[v],
                        k[^1][v],
                        [changes[v] + q[0][v], q[1][v] - q[0][v], q[2][v] - q[1][v], -q[2][v]]
                    )
            ),
        ];
    }
}
