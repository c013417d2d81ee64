using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// The rewrites on the way to instructions. Each looks at a term and its arguments alone, never at how often a term is used,
/// so that recording one more quantity, or adding tangent equations, cannot change a trajectory.
/// </summary>
internal static class Lowering
{
    /// <summary>Replaces functions and draws by their arithmetic. Constants stay, since the interpreter computes them.</summary>
    public static Term[] Expand(IReadOnlyList<Term> terms) => Walk.Fold(terms, term => !term.IsConstant, term => term, (term, a) => term.Op switch
    {
        Op.Call => ((Function)term.Detail).Apply(a[0], a[^1]),
        Op.Uniform => Pick(Threefry.Uniforms((a[0], a[1]), (a[2], a[3])), term.Detail),
        Op.Normal => Pick(Threefry.Normals((a[0], a[1]), (a[2], a[3])), term.Detail),
        _ => term.With(a),
    });

    /// <summary>
    /// Speeds up the rates of a flow at the price of their last bit: a * b + c becomes one fused operation, and a division by a
    /// constant a product. Under a comparison or a rounding the last bit decides, so there nothing changes; nor does the time.
    /// </summary>
    public static Term[] Contract(IReadOnlyList<Term> rates) => Walk.Fold(rates, IsSmooth, term => term, (term, args) => (term.Op, args) switch
    {
        (Op.Divide, [var a, { IsConstant: true } b]) => a * (1.0 / b),
        (Op.Add, [var a, var b]) when IsProduct(b) => Term.Fma(b.Args[0], b.Args[1], a),
        (Op.Add, [var a, var b]) when IsProduct(a) => Term.Fma(a.Args[0], a.Args[1], b),

        // With a product on both sides, fusing one of them would keep a * x - a * x from being 0.
        (Op.Subtract, [var a, var b]) when IsProduct(a) && b.Op != Op.Multiply => Term.Fma(a.Args[0], a.Args[1], -b),
        (Op.Subtract, [var a, var b]) when IsProduct(b) && a.Op != Op.Multiply =>
            b.Args[1].IsConstant ? Term.Fma(b.Args[0], -b.Args[1], a) : Term.Fma(-b.Args[0], b.Args[1], a),
        _ => term.With(args),
    });

    private static bool IsSmooth(Term term) => term.Pace == Pace.State && term.Op switch
    {
        Op.Less or Op.LessOrEqual or Op.Equal => false,
        Op.Call => (Function)term.Detail is not (Function.Floor or Function.Ceil or Function.Round or Function.Mod or Function.Sign),
        _ => true,
    };

    private static bool IsProduct(Term term) => term is { Op: Op.Multiply, Pace: Pace.State };

    private static Term Pick((Term, Term) pair, int which) => which == 0 ? pair.Item1 : pair.Item2;
}
