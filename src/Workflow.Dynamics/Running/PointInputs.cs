using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Running;

/// <summary>All that tells one point of a system from another: its parameters, its step and its random key.</summary>
public sealed class PointInputs : IPointInputs
{
    private readonly Dictionary<string, double> numbers;
    private readonly Dictionary<string, Func<long, double>> arrays = [];
    private readonly Dictionary<string, Synapses> connections = [];

    private IReadOnlyList<Signal> signals = [];

    /// <param name="randomKey">Decides every random number of the point.</param>
    public PointInputs(IEnumerable<KeyValuePair<string, double>> numbers, Clock clock, UInt128 randomKey)
    {
        Clock = clock;
        this.numbers = new(numbers)
        {
            [Draws.Key.Item1.Name] = BitConverter.UInt64BitsToDouble((ulong)randomKey),
            [Draws.Key.Item2.Name] = BitConverter.UInt64BitsToDouble((ulong)(randomKey >> 64)),
        };
        this.numbers.TryAdd(Draws.Generation.Name, 0);
        foreach ((Term input, double value) in clock.Inputs)
        {
            this.numbers[input.Name] = value;
        }
    }

    private PointInputs(PointInputs scalars, Dictionary<string, Func<long, double>> arrays)
    {
        numbers = scalars.numbers;
        Clock = scalars.Clock;
        connections = new(scalars.connections);
        signals = scalars.signals;
        this.arrays = arrays;
    }

    public Clock Clock { get; }

    IReadOnlyList<Signal> IPointInputs.Signals => signals;

    private Dictionary<string, double> Numbers
    {
        init => numbers = value;
    }

    /// <summary>The scalar inputs on which all these points agree.</summary>
    public static HashSet<string> Common(IReadOnlyList<PointInputs> points)
    {
        bool IsCommon(string name) => points.All(point => point.BitsOf(name) == points[0].BitsOf(name));
        return [.. points[0].numbers.Keys.Where(IsCommon)];
    }

    /// <summary>With the inputs that are given element by element, by name.</summary>
    public PointInputs With(Dictionary<string, Func<long, double>> arrays) =>
        new(this, this.arrays.Concat(arrays).ToDictionary());

    internal PointInputs WithSignals(IReadOnlyList<Signal> given) => new(this, arrays) { signals = given };

    internal PointInputs WithNumbers(IEnumerable<(string Name, double Value)> others)
    {
        PointInputs changed = new(this, arrays) { Numbers = new(numbers) };
        foreach ((string name, double value) in others)
        {
            changed.numbers[name] = value;
        }

        return changed;
    }

    internal bool Has(string number) => numbers.ContainsKey(number);

    internal PointInputs With(Axis connection, Synapses synapses)
    {
        PointInputs connected = With(
            new()
            {
                [Term.EndOf(connection, End.Source).Name] = synapse => synapses.Sources[synapse] + 1,
                [Term.EndOf(connection, End.Target).Name] = synapse => synapses.Targets[synapse] + 1,
            }
        );
        connected.connections[connection.Name] = synapses;
        return connected;
    }

    Synapses IPointInputs.SynapsesOf(Axis connection) => connections[connection.Name];

    double IPointInputs.ValueOf(string name, long element) =>
        arrays.TryGetValue(name, out Func<long, double>? array) ? array(element) : numbers[name];

    private long BitsOf(string name) => BitConverter.DoubleToInt64Bits(numbers[name]);
}
