namespace Workflow.Numerics;

/// <summary>
/// The built-in functions. Users write their names in lower case. The numbers are hashed into cache keys, so they never
/// change.
/// </summary>
public enum Function
{
    Sin = 0,
    Cos = 1,
    Tan = 2,
    Asin = 3,
    Acos = 4,
    Atan = 5,
    Atan2 = 6,
    Sinh = 7,
    Cosh = 8,
    Tanh = 9,
    Exp = 10,
    Exprel = 11,
    Log = 12,
    Log2 = 13,
    Log10 = 14,
    Pow = 15,
    Sqrt = 16,
    Abs = 17,
    Sign = 18,
    Min = 19,
    Max = 20,
    Floor = 21,
    Ceil = 22,
    Round = 23,
    Mod = 24,
    Erf = 25,
    Erfc = 26,
    Sech = 27,
    Heaviside = 28,
    Expm1 = 29,
    Log1p = 30,
    Hypot = 31,
}
