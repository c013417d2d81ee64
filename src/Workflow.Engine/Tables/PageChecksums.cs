using System.IO.Hashing;
using Parquet.Meta;

namespace Workflow.Engine.Tables;

/// <summary>
/// Checks the CRC-32 that a writer may put into the header of each page, which the library ignores. Headers are
/// structs in Thrift's compact protocol.
/// </summary>
internal static class PageChecksums
{
    // Fields of PageHeader in parquet.thrift.
    private const int StoredSizeField = 3;
    private const int ChecksumField = 4;

    private const int DeepestNesting = 8;

    private enum FieldType
    {
        Stop,
        True,
        False,
        Byte,
        Int16,
        Int32,
        Int64,
        Double,
        Binary,
        Struct = 12,
    }

    /// <exception cref="InvalidDataException">If a page is not what was written.</exception>
    public static void Verify(Stream stream, ColumnMetaData chunk)
    {
        long start = chunk.DictionaryPageOffset is > 0 and long first
            ? Math.Min(first, chunk.DataPageOffset)
            : chunk.DataPageOffset;
        using var reader = new BinaryReader(stream, System.Text.Encoding.UTF8, leaveOpen: true);
        stream.Position = start;
        while (stream.Position < start + chunk.TotalCompressedSize)
        {
            Dictionary<int, long> header = ReadStruct(reader, depth: 0);
            if (!header.TryGetValue(ChecksumField, out long checksum))
            {
                return;
            }

            long size = Math.Min(header[StoredSizeField], stream.Length - stream.Position);
            if (Crc32.HashToUInt32(reader.ReadBytes((int)size)) != (uint)checksum)
            {
                throw new InvalidDataException(
                    $"a page of the column '{chunk.PathInSchema[0]}' fails its checksum, so the file is damaged"
                );
            }
        }
    }

    /// <summary>Gives the whole numbers among its fields, by their ids, and passes over the rest.</summary>
    private static Dictionary<int, long> ReadStruct(BinaryReader reader, int depth)
    {
        Dictionary<int, long> numbers = [];
        int id = 0;
        for (byte tag = reader.ReadByte(); tag != (byte)FieldType.Stop; tag = reader.ReadByte())
        {
            // The high half of the tag is the step from the last id. If it is 0, the id follows.
            id = tag >> 4 == 0 ? (int)ReadZigZag(reader) : id + (tag >> 4);
            switch ((FieldType)(tag & 0x0F))
            {
                case FieldType.True or FieldType.False:
                    break;
                case FieldType.Int16 or FieldType.Int32 or FieldType.Int64:
                    numbers[id] = ReadZigZag(reader);
                    break;
                case FieldType.Binary:
                    reader.BaseStream.Seek((uint)reader.Read7BitEncodedInt(), SeekOrigin.Current);
                    break;
                case FieldType.Struct when depth < DeepestNesting:
                    ReadStruct(reader, depth + 1);
                    break;
                default:
                    throw new InvalidDataException("the header of a page is damaged");
            }
        }

        return numbers;
    }

    private static long ReadZigZag(BinaryReader reader)
    {
        long coded = reader.Read7BitEncodedInt64();
        return (coded >>> 1) ^ -(coded & 1);
    }
}
