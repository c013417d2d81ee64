using System.Globalization;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Storage;

/// <summary>Some bytes in the store.</summary>
/// <param name="Pack">
/// The pack that holds them at <paramref name="Offset"/>, or empty if they are a file of their own.
/// </param>
internal sealed record Blob(Digest Hash, long Length, string Pack, long Offset)
{
    public bool IsPacked => Pack.Length > 0;

    public static Blob Read(BinaryReader reader) =>
        new(
            Hash: reader.ReadDigest(),
            Length: reader.Read7BitEncodedInt64(),
            Pack: string.Intern(reader.ReadString()),
            Offset: reader.Read7BitEncodedInt64()
        );

    public void Write(BinaryWriter writer)
    {
        writer.Write(Hash);
        writer.Write7BitEncodedInt64(Length);
        writer.Write(Pack);
        writer.Write7BitEncodedInt64(Offset);
    }
}

/// <param name="Output">The name of the output that it is.</param>
internal sealed record StoredFile(string Output, Blob Blob, Facts Facts)
{
    public static StoredFile Read(BinaryReader reader) =>
        new(reader.ReadString(), Blob.Read(reader), PointRecord.ReadFacts(reader));

    public void Write(BinaryWriter writer)
    {
        writer.Write(Output);
        Blob.Write(writer);
        PointRecord.WriteFacts(writer, Facts);
    }
}

/// <summary>One point's result. A point that is kept as a missing value has no files.</summary>
/// <param name="Recipe">Its hash is the record's key.</param>
internal sealed record PointRecord(Blob Recipe, StoredFile[] Files, IReadOnlyList<Remark> Remarks)
{
    // The bits of a byte among the facts. Without gaps or ids, the facts have the same bytes in every release.
    private const int HasUnits = 1;
    private const int HasGaps = 2;
    private const int HasIds = 4;

    public IEnumerable<Blob> Blobs => Files.Select(file => file.Blob).Prepend(Recipe);

    public StoredFile? this[string output] => Array.Find(Files, file => file.Output == output);

    public static PointRecord Read(BinaryReader reader) =>
        new(
            Blob.Read(reader),
            reader.ReadList(() => StoredFile.Read(reader)),
            reader.ReadList(() => Remark.Read(reader))
        );

    public static void WriteFacts(BinaryWriter writer, Facts facts)
    {
        writer.Write(facts.Start ?? double.NaN);
        writer.Write(facts.End ?? double.NaN);
        writer.Write(facts.Period ?? double.NaN);
        writer.WriteList(facts.Sizes, writer.Write7BitEncodedInt);
        int flags = facts.Units is null ? 0 : HasUnits;
        flags |= facts.Gaps.Count == 0 ? 0 : HasGaps;
        flags |= facts.Ids is null ? 0 : HasIds;
        writer.Write((byte)flags);
        writer.WriteList(facts.Units ?? [], writer.Write7BitEncodedInt);
        if (facts.Gaps.Count > 0)
        {
            writer.WriteList(facts.Gaps, gap =>
            {
                writer.Write(gap.Unit);
                writer.Write(gap.Start);
                writer.Write(gap.End);
            });
        }

        if (facts.Ids is not null)
        {
            writer.WriteList(facts.Ids, id => writer.Write(id.ToString(CultureInfo.InvariantCulture)));
        }
    }

    public void Write(BinaryWriter writer)
    {
        Recipe.Write(writer);
        writer.WriteList(Files, file => file.Write(writer));
        writer.WriteList(Remarks, remark => remark.Write(writer));
    }

    public static Facts ReadFacts(BinaryReader reader)
    {
        double? ReadOptional()
        {
            double value = reader.ReadDouble();
            return double.IsNaN(value) ? null : value;
        }

        double? start = ReadOptional();
        double? end = ReadOptional();
        double? period = ReadOptional();
        int[] sizes = reader.ReadList(reader.Read7BitEncodedInt);
        byte flags = reader.ReadByte();
        int[] units = reader.ReadList(reader.Read7BitEncodedInt);
        return new Facts
        {
            Start = start,
            End = end,
            Period = period,
            Sizes = sizes,
            Units = (flags & HasUnits) != 0 ? units : null,
            Gaps =
                (flags & HasGaps) != 0
                    ? reader.ReadList(() => new Gap(reader.ReadInt32(), reader.ReadDouble(), reader.ReadDouble()))
                    : [],
            Ids =
                (flags & HasIds) != 0
                    ? reader.ReadList(() => Int128.Parse(reader.ReadString(), CultureInfo.InvariantCulture))
                    : null,
        };
    }
}
