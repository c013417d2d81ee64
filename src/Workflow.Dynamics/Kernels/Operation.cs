using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>One sweep over memory. A routine, such as a step, is a list of these.</summary>
internal abstract record Operation
{
    public abstract IEnumerable<Buffer> Reads { get; }

    public abstract IEnumerable<Buffer> Writes { get; }
}

/// <summary>How a pass finds a value.</summary>
/// <param name="Subscripts">
/// For each axis of the buffer, its position in terms of the pass's indices; null if they are the same.
/// </param>
/// <param name="Streams">Whether it moves on along a row, or stays the same for the whole row.</param>
/// <param name="Shift">How many elements to the side of the pass's own it lies.</param>
internal sealed record Operand(Buffer Buffer, IReadOnlyList<Term>? Subscripts, bool Streams, int Shift = 0)
{
    /// <summary>
    /// Operands that agree on this are the same distance into their buffers on every row, and share a pointer.
    /// </summary>
    public string RowKey
    {
        get
        {
            // The subscript along which it streams does not choose the row.
            IEnumerable<Term> rowSubscripts = Subscripts?.SkipLast(Streams ? 1 : 0) ?? [];
            return string.Join(
                " ",
                [Buffer.Space, Buffer.RowLength, Streams, .. rowSubscripts.Select(s => s.Fingerprint)]
            );
        }
    }
}

/// <summary>One loop of elementwise arithmetic over a space: the part that is compiled.</summary>
/// <param name="Space">Its rows run along <paramref name="Along"/>.</param>
/// <param name="Alarm">The pass tells whether any bit of it was set anywhere.</param>
internal sealed record Pass(
    Space Space,
    Axis? Along,
    List<(Operand Target, Term Value)> Stores,
    Term? Alarm,
    Dictionary<Term, Operand> Operands
) : Operation
{
    /// <summary>Stands for the weight in the pass of a weighted sum.</summary>
    public static readonly Term Weight = Term.Stored("(weight)", Space.Scalar);

    /// <summary>For a weighted sum, whose pass visits only the elements where this term's weight is not zero.</summary>
    public Term? WeightedSum { get; init; }

    /// <summary>Whether it computes what all lanes share, and so runs on the first frame only.</summary>
    public bool IsShared => Stores.Count > 0 && Stores[0].Target.Buffer.IsShared;

    /// <summary>How many operations it takes for one element.</summary>
    public int Size => Walk.PostOrder(Stores.Select(store => store.Value), IsComputed).Count(IsComputed);

    public override IEnumerable<Buffer> Reads => Operands.Values.Select(operand => operand.Buffer);

    public override IEnumerable<Buffer> Writes => Stores.Select(store => store.Target.Buffer);

    /// <summary>One operand for each pointer that a row needs.</summary>
    public List<Operand> Pointers() =>
        [
            .. Stores
                .Select(store => store.Target)
                .Concat(Operands.Values)
                .Where(operand => !operand.Buffer.Space.IsScalar)
                .DistinctBy(operand => operand.RowKey),
        ];

    private bool IsComputed(Term term) => !Operands.ContainsKey(term);
}

/// <summary>An operation that is not compiled: it fills one buffer from another, or from itself.</summary>
internal abstract record Move(Buffer Source, Buffer Target) : Operation
{
    public override IEnumerable<Buffer> Reads => [Source];

    public override IEnumerable<Buffer> Writes => [Target];
}

/// <summary>Draws a Poisson or binomial count for each element.</summary>
internal sealed record DrawCounts(Op Op, Buffer[] Arguments, Buffer Target) : Operation
{
    public override IEnumerable<Buffer> Reads => Arguments;

    public override IEnumerable<Buffer> Writes => [Target];
}

/// <summary>Reads a variable's past, or a signal, for each element.</summary>
internal sealed record LookUp(Term Term, Buffer[] Arguments, Buffer Target) : Operation
{
    public override IEnumerable<Buffer> Reads => Arguments;

    public override IEnumerable<Buffer> Writes => [Target];
}

internal sealed record Clear(Buffer Target) : Move(Target, Target);

internal sealed record FillHalo(Buffer Target, Edge Edge) : Move(Target, Target);

internal sealed record Reduce(Buffer Source, Axis Axis, Buffer Target) : Move(Source, Target);

/// <summary>Adds the value at each synapse to the neuron at one of its ends.</summary>
internal sealed record AddToNeurons(Buffer Source, Axis Connection, End End, Buffer Target) : Move(Source, Target);

/// <summary>Copies element by element, for subscripts that no pass can follow.</summary>
internal sealed record Gather(Buffer Source, IReadOnlyList<Term> Subscripts, Buffer Target) : Move(Source, Target);
