using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Engine.Sweeps;

/// <summary>One combination of swept values, the trial among them. A stage without a sweep has one point with no values.</summary>
/// <param name="label">The text that a name stands for, if one does. Its value is then the text's code.</param>
public sealed class SweepPoint(string[] names, double[] values, (string Name, string Text)? label = null)
{
    public const string Trial = "trial";

    public static readonly SweepPoint Only = new([], []);

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<double> Values => values;

    public (string Name, string Text)? Label => label;

    /// <summary>Tells points apart whatever the order of their names. A point without a trial is trial 1.</summary>
    public string Identity => field ??= string.Join(", ", Pairs.Where(pair => pair != (Trial, 1)).OrderBy(pair => pair.Name, StringComparer.Ordinal).Select(Print));

    private IEnumerable<(string Name, double Value)> Pairs => names.Zip(values);

    public double? Find(string name) => Array.IndexOf(names, name) is >= 0 and int index ? values[index] : null;

    public string? TextOf(string name) => label?.Name == name ? label.Value.Text : null;

    /// <summary>Fills the first cells of a row.</summary>
    public void CopyTo(Row row)
    {
        for (int column = 0; column < names.Length; column++)
        {
            (row.Numbers[column], row.Texts[column]) = (values[column], TextOf(names[column]));
        }
    }

    /// <summary>Decides the point's random numbers.</summary>
    public UInt128 RandomKey(string seed) => BinaryPrimitives.ReadUInt128BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"{seed}\n{Identity}")));

    public override string ToString() => string.Join(", ", Pairs.Select(Print));

    private string Print((string Name, double Value) pair) => $"{pair.Name} = {TextOf(pair.Name) ?? Numbers.Format(pair.Value)}";
}
