using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;

namespace Workflow.Dynamics.Running;

/// <summary>All that tells one point of a system from another.</summary>
public sealed class PointInputs
{
    private readonly Dictionary<string, double> numbers;
    private readonly Dictionary<string, Func<long, double>> arrays = [];

    /// <param name="randomKey">Decides every random number of the point.</param>
    public PointInputs(IEnumerable<KeyValuePair<string, double>> numbers, Clock clock, UInt128 randomKey)
    {
        Clock = clock;
        this.numbers = new(numbers)
        {
            [Draws.Key.Item1.Name] = BitConverter.UInt64BitsToDouble((ulong)randomKey),
            [Draws.Key.Item2.Name] = BitConverter.UInt64BitsToDouble((ulong)(randomKey >> 64)),
        };
        foreach ((Terms.Term input, double value) in clock.Inputs)
        {
            this.numbers[input.Name] = value;
        }
    }

    private PointInputs(PointInputs scalars, Dictionary<string, Func<long, double>> arrays) => (numbers, Clock, this.arrays) = (scalars.numbers, scalars.Clock, arrays);

    public Clock Clock { get; }

    /// <summary>The scalar inputs on which all these points agree.</summary>
    public static HashSet<string> Common(IReadOnlyList<PointInputs> points) =>
        [.. points[0].numbers.Where(first => points.All(p => BitConverter.DoubleToInt64Bits(p.numbers[first.Key]) == BitConverter.DoubleToInt64Bits(first.Value))).Select(input => input.Key)];

    /// <summary>With the inputs that are given element by element, by name.</summary>
    public PointInputs With(Dictionary<string, Func<long, double>> arrays) => new(this, this.arrays.Concat(arrays).ToDictionary());

    internal double ValueOf(string name, long element) => arrays.TryGetValue(name, out Func<long, double>? array) ? array(element) : numbers[name];
}

/// <summary>Why a point could not go on. The other points of its machine are not affected.</summary>
/// <param name="Diverged">Whether its state left the finite numbers, which a scan may accept as an answer.</param>
public sealed record PointFailure(string Message, bool Diverged = false);

internal sealed class PointFailedException(string message, bool diverged = false) : Exception(message)
{
    public PointFailure Failure { get; } = new(message, diverged);
}
