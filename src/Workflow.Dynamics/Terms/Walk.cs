namespace Workflow.Dynamics.Terms;

/// <summary>
/// Walks a graph of terms, each distinct term once and without recursion: inlining makes graphs deep.
/// </summary>
internal static class Walk
{
    /// <summary>Arguments before their users. A term that is not to be entered is listed as a leaf.</summary>
    public static List<Term> PostOrder(IEnumerable<Term> roots, Func<Term, bool>? enter = null)
    {
        List<Term> order = [];
        HashSet<Term> seen = [];
        Stack<(Term Term, bool Entered)> pending = new(roots.Reverse().Select(root => (root, false)));
        while (pending.TryPop(out (Term Term, bool Entered) next))
        {
            if (next.Entered)
            {
                order.Add(next.Term);
            }
            else if (seen.Add(next.Term))
            {
                pending.Push((next.Term, true));
                if (enter is null || enter(next.Term))
                {
                    for (int i = next.Term.Args.Length - 1; i >= 0; i--)
                    {
                        pending.Push((next.Term.Args[i], false));
                    }
                }
            }
        }

        return order;
    }

    /// <summary>
    /// Gives each entered term a result made from those of its arguments. The others get <paramref name="leaf"/>.
    /// </summary>
    public static Term[] Fold(
        IReadOnlyList<Term> roots,
        Func<Term, bool> enter,
        Func<Term, Term> leaf,
        Func<Term, Term[], Term> combine
    )
    {
        Dictionary<Term, Term> results = [];
        bool Entered(Term term) => term.Args.Length > 0 && enter(term);
        foreach (Term term in PostOrder(roots, Entered))
        {
            results[term] = Entered(term) ? combine(term, [.. term.Args.Select(arg => results[arg])]) : leaf(term);
        }

        return [.. roots.Select(root => results[root])];
    }

    public static Term[] Substitute(IReadOnlyList<Term> roots, IReadOnlyDictionary<Term, Term> replacements) =>
        Fold(roots, _ => true, term => replacements.GetValueOrDefault(term, term), (term, args) => term.With(args));

    public static Term Substitute(this Term root, IReadOnlyDictionary<Term, Term> replacements) =>
        Substitute([root], replacements)[0];

    public static IEnumerable<Term> Leaves(IEnumerable<Term> roots, Op kind) =>
        PostOrder(roots).Where(term => term.Op == kind);

    /// <summary>Whether each element of a term reads a stored value only at that same element.</summary>
    public static bool ReadsInPlace(this Term root, Term stored) =>
        !PostOrder([root]).Any(term => term.Op.IsArrayOperation() && term.StoredValues().Contains(stored));

    public static HashSet<Term> StoredValues(this Term root) => [.. Leaves([root], Op.Stored)];
}
