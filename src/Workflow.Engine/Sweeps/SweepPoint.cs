using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Workflow.Engine.Tables;
using Workflow.Numerics;

namespace Workflow.Engine.Sweeps;

/// <summary>
/// One combination of swept values, the trial among them. A stage without a sweep has one point with no values.
/// </summary>
/// <param name="label">The text that a name stands for, if one does. Its value is then the text's code.</param>
public sealed class SweepPoint(string[] names, double[] values, (string Name, string Text)? label = null)
{
    public const string Trial = "trial";

    /// <summary>The one point of a stage that sweeps nothing.</summary>
    public static readonly SweepPoint Only = new([], []);

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<double> Values => values;

    public (string Name, string Text)? Label => label;

    /// <summary>Tells points apart whatever the order of their names. A point without a trial is trial 1.</summary>
    public string Identity =>
        field ??= string.Join(
            ", ",
            names.Where(name => name != Trial || Find(name) != 1).Order(StringComparer.Ordinal).Select(Print)
        );

    public double? Find(string name)
    {
        int index = Array.IndexOf(names, name);
        return index < 0 ? null : values[index];
    }

    public string? TextOf(string name) => label?.Name == name ? label.Value.Text : null;

    /// <summary>Fills the first cells of a row.</summary>
    public void CopyTo(Row row)
    {
        for (int column = 0; column < names.Length; column++)
        {
            row.Numbers[column] = values[column];
            row.Texts[column] = TextOf(names[column]);
        }
    }

    /// <summary>Decides the point's random numbers.</summary>
    public UInt128 RandomKey(string seed) =>
        BinaryPrimitives.ReadUInt128BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"{seed}\n{Identity}")));

    public override string ToString() => string.Join(", ", names.Select(Print));

    internal static SweepPoint Read(BinaryReader reader, string[] names)
    {
        double[] values = Array.ConvertAll(names, _ => reader.ReadDouble());
        bool hasLabel = reader.ReadBoolean();
        return new SweepPoint(names, values, hasLabel ? (reader.ReadString(), reader.ReadString()) : null);
    }

    /// <summary>Without its names.</summary>
    internal void Write(BinaryWriter writer)
    {
        foreach (double value in values)
        {
            writer.Write(value);
        }

        writer.Write(label is not null);
        if (label is var (name, text))
        {
            writer.Write(name);
            writer.Write(text);
        }
    }

    /// <summary>The point of an input that has only some of its names.</summary>
    internal SweepPoint Project(string[] some) =>
        new(some, Array.ConvertAll(some, name => Find(name)!.Value), some.Contains(label?.Name) ? label : null);

    private string Print(string name) => $"{name} = {TextOf(name) ?? Numbers.Format(Find(name)!.Value)}";
}
