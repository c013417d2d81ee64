namespace Workflow.Numerics;

/// <summary>
/// Finds and applies the built-in functions. They are ours because the platform's differ between systems, and the
/// runtime's vector forms give a lane other bits depending on its neighbours.
/// </summary>
public static class Functions
{
    private static readonly Dictionary<string, Function> ByName = Enum.GetValues<Function>()
        .ToDictionary(f => f.ToString().ToLowerInvariant());

    public static IEnumerable<string> Names => ByName.Keys;

    public static Function? Find(string name) => ByName.TryGetValue(name, out Function found) ? found : null;

    public static int Arity(this Function function) =>
        function is Function.Atan2 or Function.Pow or Function.Min or Function.Max or Function.Mod or Function.Hypot
            ? 2
            : 1;

    /// <summary>Whether x^exponent, with the exponent written as a number, is computed by multiplying.</summary>
    public static bool IsSmallWhole(double exponent) => double.IsInteger(exponent) && Math.Abs(exponent) <= 16;

    /// <summary>The function's value at one point. A function of one argument ignores <paramref name="b"/>.</summary>
    public static double Of(this Function function, double a, double b = 0) => function.Apply<Real>(a, b).Value;

    /// <summary>A function of one argument ignores <paramref name="b"/>.</summary>
    public static T Apply<T>(this Function function, T a, T b)
        where T : IReal<T> =>
        function switch
        {
            Function.Sin => Trigonometry.SinCos(a).Sin,
            Function.Cos => Trigonometry.SinCos(a).Cos,
            Function.Tan => Trigonometry.Tan(a),
            Function.Asin => Trigonometry.Asin(a),
            Function.Acos => Trigonometry.Acos(a),
            Function.Atan => Trigonometry.Atan(a),
            Function.Atan2 => Trigonometry.Atan2(a, b),
            Function.Sinh => Exponentials.Sinh(a),
            Function.Cosh => Exponentials.Cosh(a),
            Function.Tanh => Exponentials.Tanh(a),
            Function.Exp => Exponentials.Exp(a),
            Function.Exprel => Exponentials.Exprel(a),
            Function.Log => Exponentials.Log(a),
            Function.Log2 => Exponentials.Log2(a),
            Function.Log10 => Exponentials.Log10(a),
            Function.Pow => Exponentials.Power(a, b),
            Function.Sqrt => T.Sqrt(a),
            Function.Abs => Floats.Abs(a),
            Function.Sign => Floats.Sign(a),
            Function.Min => Floats.Min(a, b),
            Function.Max => Floats.Max(a, b),
            Function.Floor => T.Floor(a),
            Function.Ceil => -T.Floor(-a),
            Function.Round => Floats.Round(a),
            Function.Mod => Floats.Mod(a, b),
            Function.Erf => ErrorFunction.Erf(a),
            Function.Erfc => ErrorFunction.Erfc(a),
            Function.Sech => 1.0 / Exponentials.Cosh(a),
            Function.Heaviside => Floats.Heaviside(a),
            Function.Expm1 => Exponentials.Expm1(a),
            Function.Log1p => Exponentials.Log1p(a),
            Function.Hypot => Floats.Hypot(a, b),
            _ => throw new ArgumentOutOfRangeException(nameof(function)),
        };
}
