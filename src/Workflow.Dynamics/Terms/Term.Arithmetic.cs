using Workflow.Numerics;

namespace Workflow.Dynamics.Terms;

public sealed partial class Term : IReal<Term>
{
    public static Term operator +(Term a, Term b) => Make(Op.Add, 0, a, b);

    public static Term operator -(Term a, Term b) => Make(Op.Subtract, 0, a, b);

    public static Term operator *(Term a, Term b) => Make(Op.Multiply, 0, a, b);

    public static Term operator /(Term a, Term b) => Make(Op.Divide, 0, a, b);

    public static Term operator -(Term a) => Make(Op.Negate, 0, a);

    public static Term operator &(Term a, Term b) => Make(Op.And, 0, a, b);

    public static Term operator |(Term a, Term b) => Make(Op.Or, 0, a, b);

    public static Term operator ^(Term a, Term b) => Make(Op.Xor, 0, a, b);

    public static Term operator ~(Term mask) => mask ^ Real.Mask(true).Value;

    public static Term operator <<(Term a, int bits) => Make(Op.ShiftLeft, bits, a);

    public static Term operator >>>(Term a, int bits) => Make(Op.ShiftRight, bits, a);

    public static Term RotateLeft(Term a, int bits) => Make(Op.RotateLeft, bits, a);

    public static Term AddBits(Term a, Term b) => Make(Op.AddBits, 0, a, b);

    public static Term Fma(Term a, Term b, Term c) => Make(Op.Fma, 0, a, b, c);

    public static Term Sqrt(Term a) => Make(Op.Sqrt, 0, a);

    public static Term Floor(Term a) => Make(Op.Floor, 0, a);

    public static Term Less(Term a, Term b) => Make(Op.Less, 0, a, b);

    public static Term Equal(Term a, Term b) => Make(Op.Equal, 0, a, b);

    public static Term Select(Term mask, Term whenSet, Term whenClear) => Make(Op.Select, 0, mask, whenSet, whenClear);

    static Term IReal<Term>.Scale(Term a, Term k) => Make(Op.Scale, 0, a, k);

    internal static Term Larger(Term a, Term b) => Make(Op.Larger, 0, a, b);

    internal static Term Smaller(Term a, Term b) => Make(Op.Smaller, 0, a, b);

    internal static Term NonZero(Term a) => Make(Op.NonZero, 0, a);

    internal static Term LessOrEqual(Term a, Term b) => Make(Op.LessOrEqual, 0, a, b);

    internal static Term Call(Function function, params Term[] args)
    {
        if (function == Function.Pow && args[1].Op == Op.Number && Functions.IsSmallWhole(args[1].Value))
        {
            return Exponentials.WholePower(args[0], (int)args[1].Value);
        }

        // As a comparison, it is known for a switch.
        return function == Function.Heaviside ? OneIf(LessOrEqual(0.0, args[0])) : Make(Op.Call, (int)function, args);
    }

    internal static Term Count(Op distribution, Term uniform, Term[] parameters) =>
        Make(distribution, 0, [uniform, .. parameters]);

    /// <summary>The first or the second of the two draws that a key and a counter give.</summary>
    internal static Term Draw(bool normal, (Term, Term) key, (Term, Term) counter, bool second = false) =>
        Make(normal ? Op.Normal : Op.Uniform, second ? 1 : 0, key.Item1, key.Item2, counter.Item1, counter.Item2);

    /// <summary>A mask as the language shows it: 1 or 0.</summary>
    internal static Term OneIf(Term mask) => Select(mask, 1.0, 0.0);

    /// <summary>A number as a mask: set unless it is 0.</summary>
    internal static Term IsTrue(Term number)
    {
        bool isMaskAsNumber = number.Op == Op.Select && number.Args[1].Is(1) && number.Args[2].Is(0);
        return isMaskAsNumber ? number.Args[0] : ~Equal(number, 0.0);
    }

    internal static Term Total(IEnumerable<Term> terms) => terms.Aggregate((Term)0.0, (sum, term) => sum + term);
}
