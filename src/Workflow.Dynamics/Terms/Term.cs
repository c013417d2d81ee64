using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;

namespace Workflow.Dynamics.Terms;

/// <summary>
/// A node of the checked expression graph: names resolved, functions and named quantities inlined. A term is identified
/// by a hash of its structure, so equal subexpressions are one in any dictionary, and a model's hash ignores its
/// layout.
/// </summary>
public sealed partial class Term : IEquatable<Term>
{
    private readonly UInt128 id;

    private Term(
        Op op,
        Term[] args,
        Space space,
        Variability variability,
        double value = 0,
        int detail = 0,
        string name = "",
        Axis? axis = null
    )
    {
        Op = op;
        Args = args;
        Space = space;
        Variability = variability;
        Value = value;
        Detail = detail;
        Name = name;
        Axis = axis;
        Depth = args.Length == 0 ? 0 : 1 + args.Max(arg => arg.Depth);

        id = Hash();
    }

    public Space Space { get; }

    /// <summary>The name of an input or of a stored value; empty for other terms.</summary>
    public string Name { get; }

    /// <summary>The number itself where the term is one, else its hash: for cache keys.</summary>
    public string Fingerprint => Op == Op.Number ? Numerics.Numbers.Format(Value) : $"#{id:x32}";

    internal Op Op { get; }

    internal Term[] Args { get; }

    internal Variability Variability { get; }

    /// <summary>The longest way down to a leaf.</summary>
    internal int Depth { get; }

    internal double Value { get; }

    /// <summary>The function of a call, the edge of a subscript, or the bits of a shift.</summary>
    internal int Detail { get; }

    /// <summary>The axis of an index, a subscript or a sum.</summary>
    internal Axis? Axis { get; }

    internal bool IsConstant => Variability <= Variability.PerPoint;

    public static implicit operator Term(double value) => new(Op.Number, [], Space.Scalar, Variability.Literal, value);

    public bool Equals(Term? other) => id == other?.id;

    public override bool Equals(object? obj) => Equals(obj as Term);

    public override int GetHashCode() => (int)id;

    internal static Term Input(string name, Space space) => new(Op.Input, [], space, Variability.PerPoint, name: name);

    internal static Term Stored(string name, Space space, Variability variability = Variability.PerState) =>
        new(Op.Stored, [], space, variability, name: name);

    internal static Term Index(Axis axis) => new(Op.Index, [], new Space([axis]), Variability.Literal, axis: axis);

    internal bool Is(double value) => Op == Op.Number && Value == value;

    /// <summary>The same operation on other arguments, simplified.</summary>
    internal Term With(Term[] args)
    {
        if (args.SequenceEqual(Args))
        {
            return this;
        }

        return Op switch
        {
            Op.Subscript => Subscript(args[0], Axis!, (Edge)Detail),
            Op.At => At(args[0], args[1..]),
            Op.Sum => Reduction(Axis!, args[0]),
            Op.WeightedSum => WeightedSum(Axis!, args[0], args[1]),
            Op.SynapseSum => SynapseSum(Axis!, (End)Detail, args[0]),
            _ => Make(Op, Detail, args),
        };
    }

    /// <summary>
    /// The bytes are part of every cache key: the value (8), the operation (4), the detail (4), each argument's hash
    /// (16), then the name and the axes as text.
    /// </summary>
    private UInt128 Hash()
    {
        const int HashSize = 16;
        byte[] text = Encoding.UTF8.GetBytes(Name + Axis?.Label + Space.Label);
        var bytes = new byte[HashSize * (1 + Args.Length) + text.Length];
        BinaryPrimitives.WriteDoubleLittleEndian(bytes, Value);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(8), (int)Op);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(12), Detail);
        for (int i = 0; i < Args.Length; i++)
        {
            BinaryPrimitives.WriteUInt128LittleEndian(bytes.AsSpan(HashSize * (1 + i)), Args[i].id);
        }

        text.CopyTo(bytes, bytes.Length - text.Length);
        return XxHash128.HashToUInt128(bytes);
    }

    private static Term Make(Op op, int detail, params Term[] args)
    {
        bool isDraw = op is Op.Uniform or Op.Normal;
        if (!isDraw && Array.TrueForAll(args, arg => arg.Op == Op.Number))
        {
            Term second = args[Math.Min(1, args.Length - 1)];
            return Primitives.Apply(op, detail, args[0].Value, second.Value, args[^1].Value).Value;
        }

        return Simplify(op, args)
            ?? new Term(op, args, SpaceOf(args), args.Max(arg => arg.Variability), detail: detail);
    }

    /// <summary>Only identities that change no finite value: a paper's order of operations is kept.</summary>
    private static Term? Simplify(Op op, Term[] args) =>
        (op, args) switch
        {
            (Op.Add or Op.Subtract, [var a, var b]) when b.Is(0) => a,
            (Op.Add, [var a, var b]) when a.Is(0) => b,
            (Op.Add, [var a, { Op: Op.Negate } b]) => a - b.Args[0],
            (Op.Add, [{ Op: Op.Negate } a, var b]) => b - a.Args[0],
            (Op.Subtract, [var a, var b]) when a.Is(0) => -b,
            (Op.Subtract, [var a, { Op: Op.Negate } b]) => a + b.Args[0],
            (Op.Multiply, [var a, var b]) when a.Is(0) || b.Is(0) => 0.0,
            (Op.Multiply or Op.Divide, [var a, var b]) when b.Is(1) => a,
            (Op.Multiply, [var a, var b]) when a.Is(1) => b,
            (Op.Negate, [{ Op: Op.Negate } a]) => a.Args[0],
            (Op.Select, [_, var a, var b]) when a.Equals(b) => a,
            (Op.Select, [{ Op: Op.Number } mask, var a, var b]) => mask.Value == 0 ? b : a,
            _ => null,
        };

    private static Space SpaceOf(IEnumerable<Term> terms) =>
        terms.Aggregate(Space.Scalar, (space, term) => space.Union(term.Space));
}
