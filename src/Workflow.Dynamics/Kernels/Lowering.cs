using System.Runtime.Intrinsics.X86;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The rewrites on the way to instructions. Each looks at a term and its arguments alone, never at how often a term is
/// used, so that recording one more quantity, or adding tangent equations, cannot change a trajectory.
/// </summary>
internal static class Lowering
{
    /// <summary>
    /// Replaces functions and draws by their arithmetic. Constants stay, since the interpreter computes them.
    /// </summary>
    public static Term[] Expand(IReadOnlyList<Term> terms)
    {
        Term[] expanded = Walk.Fold(terms, term => !term.IsConstant, term => term, ExpandOne);
        return Walk.Fold(expanded, term => !term.IsConstant, term => term, ChooseInstruction);
    }

    /// <summary>
    /// Speeds up the rates of a flow at the price of their last bit: a * b + c becomes one fused operation, and a
    /// division by a constant a product. Under a comparison or a rounding the last bit decides, so there nothing
    /// changes; nor does the time.
    /// </summary>
    public static Term[] Contract(IReadOnlyList<Term> rates) => Walk.Fold(rates, IsSmooth, term => term, ContractOne);

    private static Term ExpandOne(Term term, Term[] args) =>
        term.Op switch
        {
            Op.Call => ((Function)term.Detail).Apply(args[0], args[^1]),
            Op.NonZero => Primitives.NonZero(args[0]),
            Op.Uniform or Op.Normal => Primitives.Draw<Term>(
                term.Op,
                term.Detail,
                (args[0], args[1]),
                (args[2], args[3])
            ),
            _ => term.With(args),
        };

    /// <summary>What this processor does in one instruction, with the same bits as the others in several.</summary>
    private static Term ChooseInstruction(Term term, Term[] args)
    {
        if (term.Op == Op.Scale && !Avx512F.VL.IsSupported)
        {
            return Exponentials.ScaleInHalves(args[0], args[1]);
        }

        if (term.Op == Op.Select && Avx.IsSupported && args[0] is { Op: Op.Less, Args: [var a, var b] })
        {
            if (args[1].Equals(b) && args[2].Equals(a))
            {
                return Term.Larger(b, a);
            }

            if (args[1].Equals(a) && args[2].Equals(b))
            {
                return Term.Smaller(a, b);
            }
        }

        return term.With(args);
    }

    private static Term ContractOne(Term term, Term[] args) =>
        (term.Op, args) switch
        {
            (Op.Divide, [{ Op: Op.Negate } a, { IsConstant: true } b]) => a.Args[0] * -(1.0 / b),
            (Op.Divide, [var a, { IsConstant: true } b]) => a * (1.0 / b),
            (Op.Add, [var a, var b]) when IsProduct(b) => Term.Fma(b.Args[0], b.Args[1], a),
            (Op.Add, [var a, var b]) when IsProduct(a) => Term.Fma(a.Args[0], a.Args[1], b),

            // With a product on both sides, fusing one of them would keep a * x - a * x from being 0.
            (Op.Subtract, [var a, var b]) when IsProduct(a) && b.Op != Op.Multiply => Term.Fma(
                a.Args[0],
                a.Args[1],
                -b
            ),
            (Op.Subtract, [var a, var b]) when IsProduct(b) && a.Op != Op.Multiply => SubtractProduct(
                a,
                b.Args[0],
                b.Args[1]
            ),
            _ => term.With(args),
        };

    /// <summary>a - x y. The sign goes to a constant factor, where it costs nothing.</summary>
    private static Term SubtractProduct(Term a, Term x, Term y) =>
        y.IsConstant ? Term.Fma(x, -y, a) : Term.Fma(-x, y, a);

    private static bool IsSmooth(Term term) => term.Variability == Variability.PerState && !term.CanJump();

    private static bool IsProduct(Term term) => term is { Op: Op.Multiply, Variability: Variability.PerState };
}
