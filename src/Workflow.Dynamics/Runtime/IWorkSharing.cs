namespace Workflow.Dynamics.Runtime;

/// <summary>Threads that may help with the passes of one large network.</summary>
internal interface IWorkSharing
{
    /// <summary>Into how many pieces shared work is cut.</summary>
    const int Pieces = 16;

    /// <summary>In doubles: less is not worth sharing.</summary>
    const int SmallestShared = 8192;

    /// <summary>The items of a piece, out of so many.</summary>
    static (long First, long End) RangeOf(int piece, long count) =>
        (count * piece / Pieces, count * (piece + 1) / Pieces);

    /// <summary>Asks for help, and tells whether any has come. Without it, work is quicker in one piece.</summary>
    bool HasHelpers();

    /// <summary>Runs every piece, and gives 0 unless one raised its alarm.</summary>
    /// <param name="piece">Is given a piece's number, and gives its alarm.</param>
    int Share(Func<int, int> piece, int pieces = Pieces);
}
