using System.Reflection.Emit;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Writes the arithmetic of a pass, and decides what its registers hold. A processor loads fewer vectors in a cycle
/// than it can combine, and waits some cycles for each result. So invariants stay in registers, and two turns of the
/// loop are interleaved where there is room. Neither changes an operation or its operands.
/// </summary>
internal sealed class PassBody
{
    /// <summary>Of the 32, those that the JIT does not need within an expression.</summary>
    private const int Registers = 28;

    /// <summary>
    /// The JIT keeps the order of statements but not that within one, so deeper expressions go through locals.
    /// </summary>
    private const int TallestTree = 5;

    /// <summary>In terms. The JIT keeps only so many locals in registers.</summary>
    private const int LargestInterleaved = 400;

    private readonly Pass pass;
    private readonly ILGenerator il;
    private readonly VectorInstructions vector;
    private readonly LocalBuilder alarm;
    private readonly IInnerLoop loop;
    private readonly List<Term> order;
    private readonly Dictionary<Term, int> uses;
    private readonly ILookup<Term, Operand> targets;
    private readonly ILookup<Buffer, Term> readers;
    private readonly Term[] hoisted;
    private readonly Dictionary<(Term Term, int Turn), LocalBuilder> locals = [];

    public PassBody(Pass pass, ILGenerator il, VectorInstructions vector, LocalBuilder alarm, IInnerLoop loop)
    {
        this.pass = pass;
        this.il = il;
        this.vector = vector;
        this.alarm = alarm;
        this.loop = loop;

        // The alarm comes first, so that it takes in each new value as that is stored.
        Term[] roots = [.. pass.Stores.Select(store => store.Value).Prepend(pass.Alarm).OfType<Term>()];
        order = Walk.PostOrder(roots, IsComputed);
        uses = order.Where(IsComputed).SelectMany(term => term.Args).Concat(roots).CountBy(term => term).ToDictionary();
        targets = pass.Stores.ToLookup(store => store.Value, store => store.Target);
        readers = pass.Operands.ToLookup(operand => operand.Value.Buffer, operand => operand.Key);

        int live = MostLive();
        bool hasRoomForTwo = 2 * live <= Registers && order.Count <= LargestInterleaved;
        TurnsAtOnce = loop.Turns >= 2 && hasRoomForTwo ? 2 : 1;

        // Hoisting pays only in a loop that goes round more than once.
        int spareRegisters = loop.Turns >= 2 * TurnsAtOnce ? Registers - TurnsAtOnce * live : 0;
        hoisted = [.. order.Where(IsInvariant).OrderByDescending(term => uses[term]).Take(spareRegisters)];
    }

    public int TurnsAtOnce { get; }

    /// <summary>Before the innermost loop.</summary>
    public void EmitInvariants()
    {
        foreach (Term term in hoisted)
        {
            KeepInLocal(term, 1);
        }
    }

    /// <summary>The body of the loop, for so many turns at once.</summary>
    public void Emit(int turns)
    {
        foreach ((Term, int) stale in locals.Keys.Where(local => !hoisted.Contains(local.Term)).ToList())
        {
            locals.Remove(stale);
        }

        Dictionary<Term, int> heights = [];
        foreach (Term term in order)
        {
            int height = IsComputed(term) ? 1 + term.Args.Max(arg => heights[arg]) : 0;
            bool isKept = NeedsLocal(term, height);
            heights[term] = isKept ? 0 : height;
            if (isKept)
            {
                KeepInLocal(term, turns);
            }

            foreach (Operand target in targets[term])
            {
                Store(term, target, turns);
            }
        }

        if (pass.Alarm is not null)
        {
            EmitAlarm(pass.Alarm, turns);
        }
    }

    private void EmitAlarm(Term mask, int turns)
    {
        for (int turn = 0; turn < turns; turn++)
        {
            il.Emit(OpCodes.Ldloc, alarm);
            Push(mask, turn);
            vector.Apply(Op.Or, 0);
            il.Emit(OpCodes.Stloc, alarm);
        }
    }

    private bool NeedsLocal(Term term, int height)
    {
        if (!IsComputed(term))
        {
            return IsLoadedOnce(term);
        }

        // A comparison stays within its expression, where the JIT can leave it in a mask register. One of two operands
        // is cheaper to repeat than to move out of there.
        if (term.Op.IsComparison())
        {
            return uses[term] > (term.Args.Any(IsComputed) ? 1 : 2);
        }

        return uses[term] > 1 || height >= TallestTree;
    }

    private bool IsComputed(Term term) => !pass.Operands.ContainsKey(term) && !term.Equals(Pass.Weight);

    private bool IsInvariant(Term term) =>
        pass.Operands.TryGetValue(term, out Operand? operand)
        && loop.IsInvariant(operand)
        && !pass.Writes.Contains(operand.Buffer);

    private bool IsLoadedOnce(Term operand) => uses[operand] > 1 && !IsInvariant(operand);

    /// <summary>The most values that one turn holds at a time.</summary>
    private int MostLive()
    {
        Dictionary<Term, int> usesLeft = new(uses);
        HashSet<Term> live = [];
        void Use(Term term, int times)
        {
            usesLeft[term] -= times;
            if (usesLeft[term] == 0)
            {
                live.Remove(term);
            }
        }

        int most = 1;
        foreach (Term term in order.Where(term => IsComputed(term) || IsLoadedOnce(term)))
        {
            if (IsComputed(term))
            {
                foreach (Term arg in term.Args)
                {
                    Use(arg, 1);
                }
            }

            live.Add(term);
            most = Math.Max(most, live.Count);
            Use(term, targets[term].Count());
        }

        return most;
    }

    /// <summary>What is overwritten is loaded first, since a later expression may still want it.</summary>
    private void Store(Term value, Operand target, int turns)
    {
        foreach (Term overwritten in readers[target.Buffer])
        {
            KeepInLocal(overwritten, turns);
        }

        for (int turn = 0; turn < turns; turn++)
        {
            loop.Address(target, turn);
            Push(value, turn);
            if (target.Buffer.HoldsBits)
            {
                vector.StoreBits();
            }
            else
            {
                vector.Store();
            }
        }
    }

    private void KeepInLocal(Term term, int turns)
    {
        for (int turn = 0; turn < turns && !locals.ContainsKey((term, turn)); turn++)
        {
            Push(term, turn);
            LocalBuilder local = il.DeclareLocal(vector.Vector);
            locals[(term, turn)] = local;
            il.Emit(OpCodes.Stloc, local);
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
}

/// <summary>What the body of a pass needs of the innermost loop around it.</summary>
internal interface IInnerLoop
{
    /// <summary>How many turns it usually takes.</summary>
    long Turns { get; }

    /// <summary>Whether an operand is the same in every turn.</summary>
    bool IsInvariant(Operand operand);

    /// <summary>Pushes an operand as it is some turns ahead. Null stands for the weight of a weighted sum.</summary>
    void Load(Operand? operand, int turn);

    /// <summary>Pushes the address from which <see cref="Load"/> would load.</summary>
    void Address(Operand? operand, int turn);
}
