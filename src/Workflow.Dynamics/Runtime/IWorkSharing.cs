namespace Workflow.Dynamics.Runtime;

/// <summary>Threads that may help with the passes of one large network.</summary>
internal interface IWorkSharing
{
    const int MostPieces = 64;

    /// <summary>In doubles: less is not worth sharing.</summary>
    const int SmallestShared = 8192;

    /// <summary>The items of a piece, out of so many.</summary>
    static (long First, long End) RangeOf(int piece, int pieces, long count) =>
        (count * piece / pieces, count * (piece + 1) / pieces);

    /// <summary>Asks for help, and gives the number of threads that have come, the caller included.</summary>
    int CountThreads();

    /// <summary>Runs every piece, and gives 0 unless one raised its alarm.</summary>
    /// <param name="piece">Is given a piece's number and that of all pieces, and gives its alarm.</param>
    int Share(Func<int, int, int> piece, int pieces);
}
