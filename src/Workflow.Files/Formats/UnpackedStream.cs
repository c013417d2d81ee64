using System.IO.Hashing;

namespace Workflow.Files.Formats;

/// <summary>
/// Packed bytes, as a stream that can seek. A reader that goes forwards unpacks them as it goes. For one that keeps
/// going back, they are unpacked into a scratch file.
/// </summary>
/// <param name="open">Begins to unpack.</param>
/// <param name="length">Null if only unpacking tells it.</param>
/// <param name="crc">The CRC-32 of a zip's entry, which .NET does not check.</param>
internal sealed class UnpackedStream(string name, Func<Stream> open, long? length = null, uint? crc = null)
    : ReadOnlyStream
{
    private const int MostRestarts = 4;

    /// <summary>MATLAB pads its data with up to so many bytes.</summary>
    private const int Padding = 8;

    private readonly Crc32 hash = new();
    private Stream? source;
    private FileStream? scratch;
    private long unpacked;
    private int restarts;

    /// <summary>Keeps a reader from asking for the length, which would unpack everything.</summary>
    public bool IsReadOnce { get; init; }

    public override bool CanSeek => !IsReadOnce;

    public override long Length => length ?? DataFile.Guard(name, Spill).Length;

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = ReadAtPosition(buffer);
            Position += count;
            return count;
        }
        catch (InvalidDataException)
        {
            throw DataFile.Damaged(name, "it cannot be unpacked");
        }
    }

    protected override void Dispose(bool disposing)
    {
        source?.Dispose();
        scratch?.Dispose();
        base.Dispose(disposing);
    }

    private int ReadAtPosition(Span<byte> buffer)
    {
        bool goesBack = Position < unpacked;
        if (scratch is not null || (goesBack && restarts == MostRestarts))
        {
            Spill().Position = Position;
            return scratch!.Read(buffer);
        }

        if (source is null || goesBack)
        {
            Restart();
        }

        SkipTo(Position);
        int count = unpacked == Position ? Unpack(buffer) : 0;

        // A checksum is tested only by reading past the last byte.
        if (count > 0 && length - unpacked < Padding)
        {
            SkipTo(long.MaxValue);
        }

        return count;
    }

    private void Restart()
    {
        source?.Dispose();
        source = open();
        hash.Reset();
        unpacked = 0;
        restarts++;
    }

    private void SkipTo(long position)
    {
        byte[] skipped = unpacked < position ? new byte[1 << 16] : [];
        int count = 1;
        while (unpacked < position && count > 0)
        {
            count = Unpack(skipped.AsSpan(0, (int)Math.Min(skipped.Length, position - unpacked)));
        }
    }

    private int Unpack(Span<byte> buffer)
    {
        int count = source!.Read(buffer);
        unpacked += count;
        if (crc is not null)
        {
            hash.Append(buffer[..count]);
        }

        bool hasEnded = count == 0 && buffer.Length > 0;
        if (hasEnded && (unpacked < length || (crc is not null && hash.GetCurrentHashAsUInt32() != crc)))
        {
            throw new InvalidDataException("its checksum fails");
        }

        return count;
    }

    private FileStream Spill()
    {
        if (scratch is not null)
        {
            return scratch;
        }

        Restart();
        var options = new FileStreamOptions
        {
            Mode = FileMode.Open,
            Access = FileAccess.ReadWrite,
            Options = FileOptions.DeleteOnClose,
        };
        scratch = new FileStream(Path.GetTempFileName(), options);
        var block = new byte[1 << 20];
        for (int count = Unpack(block); count > 0; count = Unpack(block))
        {
            scratch.Write(block, 0, count);
        }

        return scratch;
    }
}
