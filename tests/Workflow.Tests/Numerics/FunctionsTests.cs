using Workflow.Numerics;

namespace Workflow.Tests.Numerics;

public class FunctionsTests
{
    /// <summary>The bounds, in units of the last place, allow one for the platform's own error.</summary>
    [Theory]
    [InlineData(Function.Sin, -10, 10, 2)]
    [InlineData(Function.Sin, -1e12, 1e12, 2)]
    [InlineData(Function.Cos, -10, 10, 2)]
    [InlineData(Function.Cos, -1e12, 1e12, 2)]
    [InlineData(Function.Tan, -100, 100, 4)]
    [InlineData(Function.Asin, -1, 1, 4)]
    [InlineData(Function.Acos, -1, 1, 4)]
    [InlineData(Function.Atan, -50, 50, 3)]
    [InlineData(Function.Sinh, -700, 700, 3)]
    [InlineData(Function.Cosh, -700, 700, 2)]
    [InlineData(Function.Tanh, -30, 30, 4)]
    [InlineData(Function.Exp, -745, 709.7, 1)]
    [InlineData(Function.Exprel, -700, 700, 4)]
    [InlineData(Function.Log, 0, 3, 1)]
    [InlineData(Function.Log, 0, 1e300, 1)]
    [InlineData(Function.Log, 0, 1e-305, 1)]
    [InlineData(Function.Log2, 0, 100, 1)]
    [InlineData(Function.Log10, 0, 100, 2)]
    public void ErrorIsAFewLastPlaces(Function function, double low, double high, double bound)
    {
        var random = new Random(1);
        double worst = Enumerable
            .Range(0, 30_000)
            .Select(n =>
                (low + (high - low) * random.NextDouble()) * (n % 3 == 0 ? Math.Pow(10, -8 * random.NextDouble()) : 1)
            )
            .Max(x => Ulps(Reference(function, x), function.Of(x)));
        Assert.InRange(worst, 0, bound);
    }

    /// <summary>The platform lacks these, so the values were computed with 40 digits.</summary>
    [Theory]
    [InlineData(Function.Erf, 1e-09, 1.1283791670955127e-09)]
    [InlineData(Function.Erf, 0.3, 0.3286267594591274)]
    [InlineData(Function.Erf, -0.999, -0.8422852702064969)]
    [InlineData(Function.Erf, 1.001, 0.8431154854780762)]
    [InlineData(Function.Erf, 3.3, 0.9999969422902035)]
    [InlineData(Function.Erfc, -2.5, 1.999593047982555)]
    [InlineData(Function.Erfc, 0.0, 1.0)]
    [InlineData(Function.Erfc, 0.47, 0.5062549491139179)]
    [InlineData(Function.Erfc, 1.9, 0.0072095707647425325)]
    [InlineData(Function.Erfc, 7.25, 1.1466900814815012e-24)]
    [InlineData(Function.Erfc, 26.1, 3.081217493314593e-298)]
    [InlineData(Function.Sech, -0.7, 0.796705459992875)]
    [InlineData(Function.Sech, 300.0, 1.0296400444824027e-130)]
    [InlineData(Function.Expm1, 1e-12, 1.0000000000005e-12)]
    [InlineData(Function.Expm1, -3.0, -0.950212931632136)]
    [InlineData(Function.Log1p, 1e-17, 1e-17)]
    [InlineData(Function.Log1p, -3e-09, -3.0000000045e-09)]
    [InlineData(Function.Log1p, -0.999, -6.907755278982136)]
    [InlineData(Function.Log1p, 1e+200, 460.51701859880916)]
    public void TheFurtherFunctionsAreAccurate(Function function, double x, double expected) =>
        Assert.InRange(Ulps(expected, function.Of(x)), 0, 4);

    [Fact]
    public void HypotNeitherOverflowsNorUnderflowsAndHeavisideIsOneAtZero()
    {
        Assert.Equal([0, 5], new[] { Function.Hypot.Of(0, 0), Function.Hypot.Of(-3, 4) });
        Assert.InRange(Ulps(5e300, Function.Hypot.Of(3e300, 4e300)), 0, 1);
        Assert.InRange(Ulps(5e-300, Function.Hypot.Of(3e-300, 4e-300)), 0, 1);
        Assert.Equal([0, 1, 1], new[] { -1e-300, 0, 2 }.Select(x => Function.Heaviside.Of(x)));
    }

    [Fact]
    public void FunctionsOfTwoArgumentsAreAccurate()
    {
        var random = new Random(2);
        for (int n = 0; n < 20_000; n++)
        {
            double x = 20 * random.NextDouble();
            double y = 60 * random.NextDouble() - 30;
            Assert.InRange(Ulps(Math.Pow(x, y), Function.Pow.Of(x, y)), 0, 1);
            Assert.InRange(Ulps(Math.Atan2(y, x - 10), Function.Atan2.Of(y, x - 10)), 0, 3);
        }
    }

    [Fact]
    public void PowersAndLogarithmsOfRoundNumbersAreExact()
    {
        for (int k = 0; k <= 22; k++)
        {
            Assert.Equal(Numbers.Parse($"1e{k}"), Function.Pow.Of(10, k));
            Assert.Equal(k, Function.Log10.Of(Numbers.Parse($"1e{k}")));
            Assert.Equal(Math.ScaleB(1, 40 * k), Function.Pow.Of(2, 40 * k));
            Assert.Equal(-k, Function.Log2.Of(Math.ScaleB(1, -k)));
        }
    }

    [Theory]
    [InlineData(Function.Exp, 710, 0, double.PositiveInfinity)]
    [InlineData(Function.Exp, double.NegativeInfinity, 0, 0)]
    [InlineData(Function.Exprel, 0, 0, 1)]
    [InlineData(Function.Log, 0, 0, double.NegativeInfinity)]
    [InlineData(Function.Log, -1, 0, double.NaN)]
    [InlineData(Function.Log, double.PositiveInfinity, 0, double.PositiveInfinity)]
    [InlineData(Function.Tanh, -1e300, 0, -1)]
    [InlineData(Function.Sinh, -1000, 0, double.NegativeInfinity)]
    [InlineData(Function.Sin, 1e20, 0, double.NaN)]
    [InlineData(Function.Pow, -1, 7, -1)]
    [InlineData(Function.Pow, -2, 0.5, double.NaN)]
    [InlineData(Function.Pow, 0, 0, 1)]
    [InlineData(Function.Pow, 0, 2.5, 0)]
    [InlineData(Function.Mod, -1, 3, 2)]
    [InlineData(Function.Mod, 1, -3, -2)]
    [InlineData(Function.Mod, 0.3, 0.1, 0.09999999999999998)]
    [InlineData(Function.Round, -2.5, 0, -3)]
    [InlineData(Function.Round, 0.49999999999999994, 0, 0)]
    [InlineData(Function.Sign, 0, 0, 0)]
    [InlineData(Function.Max, 1, double.NaN, double.NaN)]
    [InlineData(Function.Acos, -1, 0, Math.PI)]
    public void EdgesAreRight(Function function, double a, double b, double expected) =>
        Assert.Equal(expected, function.Of(a, b));

    [Fact]
    public void NotANumberComesThroughEveryFunction() =>
        Assert.All(Enum.GetValues<Function>(), function => Assert.Equal(double.NaN, function.Of(double.NaN, 1.5)));

    /// <summary>A known answer published with the generator.</summary>
    [Fact]
    public void ThreefryGivesItsKnownAnswer()
    {
        (Real a, Real b) = Threefry.Block<Real>((0, 0), (0, 0));
        Assert.Equal((0xf167b032c3b480bd, 0xe91f9fee4b7a6fb5), (a.Bits, b.Bits));
    }

    private static double Ulps(double expected, double actual) =>
        expected == actual ? 0
        : Math.Abs(expected - actual) / (Math.BitIncrement(Math.Abs(expected)) - Math.Abs(expected))
            is >= 0
                and double ulps
            ? ulps
        : double.MaxValue;

    private static double Reference(Function function, double x) =>
        function switch
        {
            Function.Exprel => Math.Abs(x) > 1
                ? (Math.Exp(x) - 1) / x
                : Enumerable.Range(2, 25).Reverse().Aggregate(1.0, (sum, n) => 1 + sum * x / n),
            _ => (double)typeof(Math).GetMethod(function.ToString(), [typeof(double)])!.Invoke(null, [x])!,
        };
}
