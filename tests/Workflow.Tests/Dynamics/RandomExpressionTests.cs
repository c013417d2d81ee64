using System.Globalization;
using Workflow.Dynamics.Integration;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Tests.Dynamics;

/// <summary>
/// The oracle is the plain evaluator of settings, which walks the syntax and knows nothing of terms or kernels.
/// </summary>
public class RandomExpressionTests
{
    private static readonly double[] Points = [-2.31, -0.73, -0.11, 0.37, 0.93, 1.71, 3.14, 5.9, 0.01];

    [Fact]
    public void KernelsGiveTheOraclesBits()
    {
        var random = new Random(11);
        for (int round = 0; round < 12; round++)
        {
            string[] texts = [.. Enumerable.Range(0, 20).Select(_ => Grow(random, 4))];
            var rig = new Rig("x(t+1) = x", "x = p")
            {
                Points = Points,
                Options = new(Method.Euler) { VectorBits = 128 << (round % 3) },
            };
            foreach ((Trace trace, double x) in rig.Run(1, texts).Zip(Points))
            {
                Assert.All(texts.Zip(trace.Final), pair => Assert.Equal((pair.First, Oracle(pair.First, x)), pair));
            }
        }
    }

    /// <summary>One instruction that stands for several must agree on subnormals, infinities and signed zeros.</summary>
    [Theory]
    [InlineData(128)]
    [InlineData(256)]
    [InlineData(512)]
    public void KernelsGiveTheOraclesBitsAtTheEdges(int bits)
    {
        string[] texts = ["exp(x)", "exp(1/x)", "2^x", "tanh(x)", "max(x, -x)", "min(x, -x)", "max(log(x), 1)"];
        double[] points = [0, -1e300, -1074.5, -1040.3, -745.2, -745.1, -730.7, -708.4, 709.78, 709.79, 1023.9, 1e300];
        var rig = new Rig("x(t+1) = x", "x = p")
        {
            Points = points,
            Options = new(Method.Euler) { VectorBits = bits },
        };
        foreach ((Trace trace, double x) in rig.Run(1, texts).Zip(points))
        {
            Assert.Equal(texts.Select(text => Exactly(Oracle(text, x))), trace.Final.Select(Exactly));
        }

        static string Exactly(double value) => value.ToString("R", CultureInfo.InvariantCulture);
    }

    [Fact]
    public void RatesDifferFromTheOracleOnlyByRounding()
    {
        var random = new Random(12);
        for (int round = 0; round < 8; round++)
        {
            string[] texts = [.. Enumerable.Range(0, 10).Select(_ => Grow(random, 3))];
            var rig = new Rig(
                $"dx/dt = 0; {string.Join(";", texts.Select((text, n) => $"dy{n}/dt = {text}"))}",
                $"x = p; {string.Join(";", texts.Select((_, n) => $"y{n} = 0"))}"
            )
            {
                Points = Points,
                Options = new(Method.Euler),
            };
            foreach ((Trace trace, double x) in rig.Run(1).Zip(Points))
            {
                Assert.All(texts.Zip(trace.Final[1..]), pair =>
                    Near.Equal(Oracle(pair.First, x), pair.Second, 1e-12 * (1 + Math.Abs(pair.Second)))
                );
            }
        }
    }

    /// <summary>
    /// One step of x -> 100 x + f(x) stretches by 100 + f'(x), which keeps the sign of the derivative in sight.
    /// </summary>
    [Fact]
    public void DerivativesAgreeWithFiniteDifferences()
    {
        var random = new Random(13);
        int compared = 0;
        for (int round = 0; round < 250; round++)
        {
            string text = Grow(random, 3);
            double x = 4 * random.NextDouble() - 2;
            double Difference(double h) => (Oracle(text, x + h) - Oracle(text, x - h)) / (2 * h);
            if (Math.Abs(Difference(1e-5) - Difference(1e-4)) < 1e-5 && Math.Abs(Difference(1e-5)) is > 1e-3 and < 90)
            {
                double stretch = Math.Exp(
                    new Rig($"x(t+1) = 100*x + {text}", "x = p") { Points = [x] }
                        .Spectrum(1, 1)[0]
                        .Value
                );
                Assert.True(
                    Math.Abs(stretch - 100 - Difference(1e-5)) < 1e-6,
                    $"{text} at {x}: {stretch - 100}, not {Difference(1e-5)}"
                );
                compared++;
            }
        }

        Assert.InRange(compared, 100, 250);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1e-9, 0.5000000003333333)]
    [InlineData(0.099, 0.534258146867402)]
    public void ExprelHasASlopeAtItsRemovableSingularity(double x, double slope) =>
        Near.Equal(
            slope,
            Math.Exp(
                new Rig("x(t+1) = exprel(x)", "x = p") { Points = [x] }
                    .Spectrum(1, 1)[0]
                    .Value
            ),
            1e-13
        );

    private static double Oracle(string text, double x) =>
        Formula.Read(Snippet.Of(text, "test"), ["x"], new Mistakes())!.Evaluate(_ => x);

    /// <summary>Every function and operator, each kept inside its domain.</summary>
    private static string Grow(Random random, int depth)
    {
        if (depth == 0)
        {
            return random.Next(3) > 0 ? "x" : Numbers.Format(Math.Round(3 * random.NextDouble(), 2));
        }

        string[] forms =
        [
            "(A + B)",
            "(A - B)",
            "(A*B)",
            "(A*B + C)",
            "(A - B*C)",
            "(A/(1 + B^2))",
            "(A/0.3)",
            "(-A)",
            "(-A^2)",
            "(tanh(A)^3)",
            "((1 + A^2)^-2)",
            "((1.5 + sin(A))^tanh(B))",
            "sin(A)",
            "cos(A)",
            "tan(tanh(A))",
            "asin(sin(A)/2)",
            "acos(cos(A)/2)",
            "atan(A)",
            "atan2(A, 2 + sin(B))",
            "sinh(sin(A))",
            "cosh(cos(A))",
            "tanh(A)",
            "exp(-abs(A))",
            "exprel(sin(A))",
            "log(1 + A^2)",
            "log2(2 + cos(A))",
            "log10(2 + sin(A))",
            "sqrt(1 + A^2)",
            "abs(A)",
            "(sign(A)*B)",
            "min(A, B)",
            "max(A, B, C)",
            "(floor(A) + B)",
            "ceil(A)",
            "round(A)",
            "mod(A, 2 + sin(B))",
            "if(A < B, C, A)",
            "if(A >= 0 and not B > 1, B, C)",
            "((A <= 1 or B == C)*C)",
            "(-1 < A < 1)",
        ];
        string[] parts = [.. Enumerable.Range(0, 3).Select(_ => Grow(random, random.Next(4) == 0 ? 0 : depth - 1))];
        return string.Concat(
            forms[random.Next(forms.Length)].Select(c => c is >= 'A' and <= 'C' ? parts[c - 'A'] : $"{c}")
        );
    }
}
