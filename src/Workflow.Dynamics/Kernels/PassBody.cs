using System.Reflection.Emit;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Writes the arithmetic of a pass, and decides what its registers hold. A processor loads fewer vectors in a cycle than it can
/// combine, and waits some cycles for each result. So invariants stay in registers, and two turns of the loop are interleaved
/// where there is room. Neither changes an operation or its operands.
/// </summary>
internal sealed class PassBody
{
    /// <summary>Of the 32, those that the JIT does not need within an expression.</summary>
    private const int Registers = 28;

    /// <summary>The JIT keeps the order of statements but not that within one, so deeper expressions go through locals.</summary>
    private const int TallestTree = 5;

    /// <summary>In terms. The JIT keeps only so many locals in registers.</summary>
    private const int LargestInterleaved = 400;

    private readonly Pass pass;
    private readonly ILGenerator il;
    private readonly VectorInstructions vector;
    private readonly LocalBuilder alarm;
    private readonly Loop loop;
    private readonly List<Term> order;
    private readonly Dictionary<Term, int> uses;
    private readonly ILookup<Term, Operand> targets;
    private readonly ILookup<Buffer, Term> readers;
    private readonly Term[] hoisted;
    private readonly Dictionary<(Term Term, int Turn), LocalBuilder> locals = [];

    public PassBody(Pass pass, ILGenerator il, VectorInstructions vector, LocalBuilder alarm, Loop loop)
    {
        (this.pass, this.il, this.vector, this.alarm, this.loop) = (pass, il, vector, alarm, loop);

        // The alarm comes first, so that it takes in each new value as that is stored.
        Term[] roots = [.. pass.Stores.Select(store => store.Value).Prepend(pass.Alarm).OfType<Term>()];
        order = Walk.PostOrder(roots, IsComputed);
        uses = order.Where(IsComputed).SelectMany(term => term.Args).Concat(roots).CountBy(term => term).ToDictionary();
        targets = pass.Stores.ToLookup(store => store.Value, store => store.Target);
        readers = pass.Operands.ToLookup(operand => operand.Value.Buffer, operand => operand.Key);

        int live = MostLive();
        TurnsAtOnce = loop.Turns >= 2 && 2 * live <= Registers && order.Count <= LargestInterleaved ? 2 : 1;
        hoisted = [.. order.Where(IsInvariant).OrderByDescending(term => uses[term]).Take(loop.Turns >= 2 * TurnsAtOnce ? Registers - TurnsAtOnce * live : 0)];
    }

    public int TurnsAtOnce { get; }

    /// <summary>Before the innermost loop.</summary>
    public void EmitInvariants() => Array.ForEach(hoisted, term => Remember(term, 1));

    public void Emit(int turns)
    {
        locals.Keys.Where(local => !hoisted.Contains(local.Term)).ToList().ForEach(local => locals.Remove(local));
        Dictionary<Term, int> heights = [];
        foreach (Term term in order)
        {
            // A comparison stays within its expression, where the JIT can leave it in a mask register.
            int height = IsComputed(term) ? 1 + term.Args.Max(arg => heights[arg]) : 0;
            bool isKept = IsComputed(term) ? uses[term] > 1 || (height >= TallestTree && term.Op is not (Op.Less or Op.LessOrEqual or Op.Equal)) : IsLoadedOnce(term);
            heights[term] = isKept ? 0 : height;
            if (isKept)
            {
                Remember(term, turns);
            }

            foreach (Operand target in targets[term])
            {
                Store(term, target, turns);
            }
        }

        for (int turn = 0; turn < turns && pass.Alarm is not null; turn++)
        {
            il.Emit(OpCodes.Ldloc, alarm);
            Push(pass.Alarm, turn);
            vector.Apply(Op.Or, 0);
            il.Emit(OpCodes.Stloc, alarm);
        }
    }

    private bool IsComputed(Term term) => !pass.Operands.ContainsKey(term) && !term.Equals(Pass.Weight);

    private bool IsInvariant(Term term) => pass.Operands.TryGetValue(term, out Operand? operand) && loop.IsInvariant(operand) && !pass.Writes.Contains(operand.Buffer);

    private bool IsLoadedOnce(Term operand) => uses[operand] > 1 && !IsInvariant(operand);

    /// <summary>The most values that one turn holds at a time.</summary>
    private int MostLive()
    {
        (Dictionary<Term, int> left, HashSet<Term> live, int most) = (new(uses), [], 1);
        foreach (Term term in order.Where(term => IsComputed(term) || IsLoadedOnce(term)))
        {
            live.ExceptWith(IsComputed(term) ? term.Args.Where(arg => --left[arg] == 0) : []);
            live.Add(term);
            most = Math.Max(most, live.Count);
            live.ExceptWith((left[term] -= targets[term].Count()) == 0 ? [term] : []);
        }

        return most;
    }

    /// <summary>What is overwritten is loaded first, since a later expression may still want it.</summary>
    private void Store(Term value, Operand target, int turns)
    {
        readers[target.Buffer].ToList().ForEach(old => Remember(old, turns));
        for (int turn = 0; turn < turns; turn++)
        {
            loop.Address(target, turn);
            Push(value, turn);
            vector.Store();
        }
    }

    private void Remember(Term term, int turns)
    {
        for (int turn = 0; turn < turns && !locals.ContainsKey((term, turn)); turn++)
        {
            Push(term, turn);
            il.Emit(OpCodes.Stloc, locals[(term, turn)] = il.DeclareLocal(vector.Vector));
        }
    }

    private void Push(Term term, int turn)
    {
        if (locals.TryGetValue((term, hoisted.Contains(term) ? 0 : turn), out LocalBuilder? local))
        {
            il.Emit(OpCodes.Ldloc, local);
        }
        else if (!IsComputed(term))
        {
            loop.Load(pass.Operands.GetValueOrDefault(term), turn);
        }
        else
        {
            foreach (Term arg in term.Args)
            {
                Push(arg, turn);
                if (VectorInstructions.IsOnIntegers(term.Op))
                {
                    vector.AsIntegers();
                }
            }

            vector.Apply(term.Op, term.Detail);
        }
    }

    /// <summary>What the body needs of the innermost loop.</summary>
    /// <param name="Turns">How many it usually takes.</param>
    /// <param name="Load">Pushes an operand, or else the weight, as it is some turns ahead.</param>
    internal sealed record Loop(long Turns, Func<Operand, bool> IsInvariant, Action<Operand?, int> Load, Action<Operand, int> Address);
}
