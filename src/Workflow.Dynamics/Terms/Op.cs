namespace Workflow.Dynamics.Terms;

/// <summary>
/// The operation of a term. Its number is hashed into cache keys, so a number is never changed or used again: a new
/// operation takes the next free one.
/// </summary>
internal enum Op
{
    // Leaves. A point brings its inputs; stored values live in the machine's memory.
    Number = 0,
    Input = 1,
    Stored = 2,
    Index = 3,

    // One vector instruction each.
    Add = 4,
    Subtract = 5,
    Multiply = 6,
    Divide = 7,
    Negate = 8,
    Fma = 9,
    Sqrt = 10,
    Floor = 11,
    Less = 12,
    LessOrEqual = 13,
    Equal = 14,
    Select = 15,
    And = 16,
    Or = 17,
    Xor = 18,
    AddBits = 19,
    ShiftLeft = 20,
    ShiftRight = 21,
    RotateLeft = 22,

    // Lowered to the above.
    Call = 23,
    Uniform = 24,
    Normal = 25,

    // Between elements of arrays.
    Subscript = 26,
    At = 27,
    Sum = 28,
    WeightedSum = 29,

    /// <summary>A random order of an axis, for each element of the others. It is always a constant.</summary>
    Shuffle = 30,

    // A count from a uniform draw and the distribution's parameters.
    Poisson = 31,
    Binomial = 32,

    /// <summary>For each neuron, the sum over its synapses of one connection, in their order.</summary>
    SynapseSum = 33,

    // Looked up element by element: see Term.Past and Term.Signal.
    Past = 34,
    Signal = 35,

    /// <summary>Its argument, or what XPPAUT divides by in place of 0.</summary>
    NonZero = 36,

    // Made only by the lowering, for processors that have them: a 2^k, a > b ? a : b, and a < b ? a : b.
    Scale = 37,
    Larger = 38,
    Smaller = 39,
}

/// <summary>The families of operations. Nothing may depend on the order of their numbers.</summary>
internal static class OpFamilies
{
    /// <summary>Whether it reaches from one element of an array to others.</summary>
    public static bool IsArrayOperation(this Op op) =>
        op is Op.Subscript or Op.At or Op.Sum or Op.WeightedSum or Op.Shuffle or Op.SynapseSum;

    /// <summary>Whether each element of its result is computed from the same element of its arguments.</summary>
    public static bool IsElementwise(this Op op) =>
        op is not (Op.Number or Op.Input or Op.Stored or Op.Index)
        && !op.IsArrayOperation()
        && !op.IsCount()
        && !op.IsLookup();

    /// <summary>Whether it reads a variable's past, or a signal.</summary>
    public static bool IsLookup(this Op op) => op is Op.Past or Op.Signal;

    /// <summary>Whether it draws a count, which no vector instruction can.</summary>
    public static bool IsCount(this Op op) => op is Op.Poisson or Op.Binomial;

    public static bool IsComparison(this Op op) => op is Op.Less or Op.LessOrEqual or Op.Equal;
}
