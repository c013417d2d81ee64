namespace Workflow.Files.Arrays;

/// <summary>A stretch of one column, to be filled. It is a view: slices share their cells.</summary>
internal sealed class Cells
{
    private readonly Cells? whole;
    private readonly double[] numbers;
    private readonly int offset;
    private string?[]? texts;

    public Cells(int count)
    {
        numbers = new double[count];
        Count = count;
    }

    private Cells(Cells whole, int offset, int count)
    {
        this.whole = whole;
        numbers = whole.numbers;
        this.offset = offset;
        Count = count;
    }

    public int Count { get; }

    public Span<double> Numbers => numbers.AsSpan(offset, Count);

    public bool HasTexts => (whole ?? this).texts is not null;

    /// <summary>Text, or the digits of a long integer.</summary>
    public string? TextAt(int n) => (whole ?? this).texts?[offset + n];

    public void SetText(int n, string? text)
    {
        Cells owner = whole ?? this;
        owner.texts ??= new string?[numbers.Length];
        owner.texts[offset + n] = text;
    }

    public void ClearTexts() => texts = null;

    public Cells Slice(int start, int count) => new(whole ?? this, offset + start, count);
}
