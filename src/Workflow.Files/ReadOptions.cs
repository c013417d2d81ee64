using System.Text;

namespace Workflow.Files;

/// <summary>What the user says about a file. What is null is guessed.</summary>
internal sealed record ReadOptions
{
    /// <summary>A space stands for any run of white space.</summary>
    public char? Delimiter { get; init; }

    public char? Decimal { get; init; }

    public Encoding? Encoding { get; init; }

    public int? Skip { get; init; }

    /// <summary>The list of columns, if one is given.</summary>
    public IReadOnlyList<string> Names { get; init; } = [];

    /// <summary>The names or numbers in the file of all the columns that are asked for.</summary>
    public IReadOnlyList<string> Sources { get; init; } = [];

    /// <summary>The columns that hold text.</summary>
    public IReadOnlyList<string> Texts { get; init; } = [];

    public IReadOnlyList<string> Parts { get; init; } = [];

    /// <summary>Whether each line is a train of spikes.</summary>
    public bool Trains { get; init; }

    public bool Matrix { get; init; }

    /// <summary>Whether the time comes from a sampling interval.</summary>
    public bool HasDt { get; init; }

    /// <summary>
    /// Whether a row's place tells its time or its unit, so that an empty one might have been meant to count.
    /// </summary>
    public bool Counted => Trains || HasDt || Matrix;
}
