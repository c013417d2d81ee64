using System.Text;

namespace Workflow.Files.Text;

/// <summary>What the user says about a text file. What is null is guessed.</summary>
/// <param name="Delimiter">A space stands for any run of white space.</param>
/// <param name="Names">The list of columns, if one is given.</param>
/// <param name="Trains">Whether each line is a train of spikes.</param>
/// <param name="Counted">
/// Whether a row's place tells its time or its unit, so that an empty one might have been meant to count.
/// </param>
internal sealed record TextOptions(
    char? Delimiter,
    char? Decimal,
    Encoding? Encoding,
    int Skip,
    IReadOnlyList<string> Names,
    bool Trains,
    bool Counted
);
