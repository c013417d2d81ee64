namespace Workflow.Numerics;

/// <summary>The built-in functions. Users write their names in lower case.</summary>
public enum Function
{
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Atan2,
    Sinh,
    Cosh,
    Tanh,
    Exp,
    Exprel,
    Log,
    Log2,
    Log10,
    Pow,
    Sqrt,
    Abs,
    Sign,
    Min,
    Max,
    Floor,
    Ceil,
    Round,
    Mod,
}
