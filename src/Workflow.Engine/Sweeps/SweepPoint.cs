using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Workflow.Numerics;

namespace Workflow.Engine.Sweeps;

/// <summary>One combination of swept values, the trial among them. A stage without a sweep has one point with no values.</summary>
public sealed class SweepPoint(string[] names, double[] values)
{
    public const string Trial = "trial";

    public static readonly SweepPoint Only = new([], []);

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<double> Values => values;

    /// <summary>Tells points apart whatever the order of their names. A point without a trial is trial 1.</summary>
    public string Identity => field ??= string.Join(", ", Pairs.Where(pair => pair != (Trial, 1)).OrderBy(pair => pair.Name, StringComparer.Ordinal).Select(Print));

    private IEnumerable<(string Name, double Value)> Pairs => names.Zip(values);

    public double? Find(string name) => Array.IndexOf(names, name) is >= 0 and int index ? values[index] : null;

    /// <summary>Decides the point's random numbers.</summary>
    public UInt128 RandomKey(string seed) => BinaryPrimitives.ReadUInt128BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"{seed}\n{Identity}")));

    public override string ToString() => string.Join(", ", Pairs.Select(Print));

    private static string Print((string Name, double Value) pair) => $"{pair.Name} = {Numbers.Format(pair.Value)}";
}
