namespace Workflow.Dynamics.Terms;

/// <summary>The numbers of these go into cache keys: add new ones with care.</summary>
internal enum Op
{
    // Leaves. A point brings its inputs; stored values live in the machine's memory.
    Number,
    Input,
    Stored,
    Index,

    // One vector instruction each.
    Add,
    Subtract,
    Multiply,
    Divide,
    Negate,
    Fma,
    Sqrt,
    Floor,
    Less,
    LessOrEqual,
    Equal,
    Select,
    And,
    Or,
    Xor,
    AddBits,
    ShiftLeft,
    ShiftRight,
    RotateLeft,

    // Lowered to the above.
    Call,
    Uniform,
    Normal,

    // Between elements of arrays.
    Subscript,
    At,
    Sum,
    WeightedSum,

    /// <summary>A random order of an axis, for each element of the others. It is always a constant.</summary>
    Shuffle,
}

/// <summary>What it takes for a value to change.</summary>
internal enum Pace
{
    /// <summary>Nothing: it is made of numbers and indices.</summary>
    Literal,

    /// <summary>Another point.</summary>
    Fixed,

    /// <summary>Another step: the clock and the draws.</summary>
    Step,

    /// <summary>Another state, as within the stages of one step.</summary>
    State,
}
