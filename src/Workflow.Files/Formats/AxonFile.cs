using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;
using Workflow.Numerics;

namespace Workflow.Files.Formats;

/// <summary>
/// Axon's ABF 1 and 2, which pCLAMP writes. The samples of all channels are interleaved, sweep after sweep, in blocks
/// of
/// 512 bytes. The comments give the names of the fields in Axon's headers.
/// </summary>
internal static class AxonFile
{
    private const int BlockSize = 512;
    private const int MostChannels = 16;
    private const double MicrosecondsPerSecond = 1e6;

    // Values of nOperationMode.
    private const int EventsOfVariableLength = 1;
    private const int GapFree = 3;

    public static bool Begins(ReadOnlySpan<byte> start) =>
        (start.StartsWith("ABF "u8) || start.StartsWith("ABF2"u8))
        && start[..Math.Min(start.Length, 32)].Contains((byte)0);

    public static PartedFile Open(Stream stream, string name)
    {
        Header first = Header.Read(stream, name, 0, BlockSize);
        Layout layout = first.Text(0, 4) == "ABF2" ? ReadVersion2(first, stream, name) : ReadVersion1(stream, name);
        DataFile.Require(layout.Interval is > 0 and < double.PositiveInfinity, name, "it has no sampling interval");
        NumberType type = layout.IsFloat ? new(NumberKind.Float, 4) : new(NumberKind.Signed, 2);
        long rows = layout.Samples / layout.Channels.Length;
        var array = new StreamArray(stream, name, layout.DataStart, rows, layout.Channels.Length, type.Size);
        long[] lengths = SweepLengths(layout, rows, stream, name);
        var time = new JoinedSeries(
            SampleTimes.Seconds,
            [.. lengths.Select(length => new SampleTimes(length, MicrosecondsPerSecond, layout.Interval))]
        );
        Series[] index =
            layout.Mode == GapFree ? [] : [JoinedSeries.SweepNumbers(lengths.Select((length, n) => (n + 1.0, length)))];
        string sweeps = index.Length == 0 ? "" : $" in {Wording.Count(lengths.Length, "sweep")}";
        string rate = Numbers.Format(MicrosecondsPerSecond / layout.Interval, 7);
        string contents = $"{Wording.Count(rows, "sample")}{sweeps} at {rate} Hz";

        FilePart PartOf(Channel channel, int n)
        {
            DataFile.Require(
                layout.IsFloat || (double.IsNormal(channel.Gain) && double.IsFinite(channel.Offset)),
                name,
                "a channel has no scale factor"
            );
            string title = channel.Name.Length > 0 ? channel.Name : $"channel{n + 1}";
            Series stored = array.Down(title, type, n * type.Size).Measured(channel.Unit);
            Series values = layout.IsFloat ? stored : stored.Scaled(channel.Gain, channel.Offset);
            return new FilePart(title, $"{contents}, in {channel.Unit}", _ => new SeriesTable(
                name,
                [time, values, .. index]
            ));
        }

        FilePart[] parts = [.. layout.Channels.Select(PartOf)];
        return new PartedFile(name, parts) { Together = parts };
    }

    private static Layout ReadVersion1(Stream stream, string name)
    {
        // Version 1.6 made the header longer, and moved the gains that an amplifier telegraphs.
        bool isExtended = Header.Read(stream, name, 0, BlockSize).TypedSingle(4) >= 1.6;
        Header header = Header.Read(stream, name, 0, isExtended ? 6144 : 2048);
        int count = header.Int16(120); // nADCNumChannels
        DataFile.Require(count is >= 1 and <= MostChannels, name, $"it announces {count} channels");
        double interval = header.TypedSingle(122); // fADCSampleInterval, between two channels
        double second = header.TypedSingle(126); // fADCSecondSampleInterval
        if (second != 0 && second != interval)
        {
            throw DataFile.Fault(
                name,
                "its sampling rate changes within a sweep",
                "Export it from Clampfit as ATF, which has the times"
            );
        }

        double TelegraphedGain(int adc)
        {
            if (isExtended)
            {
                // nTelegraphEnable and fTelegraphAdditGain
                return header.Int16(4512 + 2 * adc) == 1 ? header.Single(4576 + 4 * adc) : 1;
            }

            // nAutosampleEnable, nAutosampleADCNum and fAutosampleAdditGain
            return header.Int16(262) == 1 && header.Int16(264) == adc ? header.Single(268) : 1;
        }

        Channel ChannelAt(int n)
        {
            int adc = header.Int16(410 + 2 * n); // nADCSamplingSeq
            DataFile.Require(adc is >= 0 and < MostChannels, name, $"it announces an input {adc}");
            double voltsPerCount = header.Single(244) / header.Int32(252); // fADCRange and lADCResolution

            // fADCProgrammableGain, fInstrumentScaleFactor and fSignalGain
            double voltsPerUnit =
                header.Single(730 + 4 * adc) * header.Single(922 + 4 * adc) * header.Single(1050 + 4 * adc);
            double offset = header.Single(986 + 4 * adc) - header.Single(1114 + 4 * adc); // fInstrumentOffset
            return new Channel(
                header.Text(442 + 10 * adc, 10),
                header.Text(602 + 8 * adc, 8),
                voltsPerCount / (voltsPerUnit * TelegraphedGain(adc)),
                offset
            );
        }

        bool isFloat = header.Int16(100) == 1; // nDataFormat
        int ignored = header.Int16(14) * (isFloat ? 4 : 2); // nNumPointsIgnored
        return new Layout([.. Enumerable.Range(0, count).Select(ChannelAt)], isFloat)
        {
            Mode = header.Int16(8),
            Samples = header.Int32(10),
            Sweeps = header.Int32(16),
            DataStart = (long)header.Int32(40) * BlockSize + ignored,
            Interval = interval * count,
            Synch = new Section((long)header.Int32(92) * BlockSize, 8, header.Int32(96)),
        };
    }

    private static Layout ReadVersion2(Header first, Stream stream, string name)
    {
        const int StringsHeader = 44;
        Section SectionAt(int at) => new((long)first.UInt32(at) * BlockSize, first.UInt32(at + 4), first.Int64(at + 8));

        Header Entry(Section section, int n) =>
            Header.Read(stream, name, section.Start + n * section.Size, section.Size);

        Header protocol = Entry(SectionAt(76), 0);
        Section inputs = SectionAt(92);
        string[] strings = ["", .. Entry(SectionAt(220), 0).Texts(StringsHeader)];
        Section data = SectionAt(236);
        DataFile.Require(inputs.Count is >= 1 and <= MostChannels, name, $"it announces {inputs.Count} channels");

        Channel ChannelAt(int n)
        {
            Header adc = Entry(inputs, n);
            double voltsPerCount = protocol.Single(110) / protocol.Int32(118); // fADCRange and lADCResolution

            // fADCProgrammableGain, fInstrumentScaleFactor and fSignalGain
            double voltsPerUnit = adc.Single(28) * adc.Single(40) * adc.Single(48);
            double telegraphed = adc.Int16(2) == 1 ? adc.Single(6) : 1; // fTelegraphAdditGain
            double offset = adc.Single(44) - adc.Single(52); // fInstrumentOffset and fSignalOffset
            return new Channel(
                strings[adc.Int32(74)].Trim(),
                strings[adc.Int32(78)].Trim(),
                voltsPerCount / (voltsPerUnit * telegraphed),
                offset
            );
        }

        return new Layout([.. Enumerable.Range(0, (int)inputs.Count).Select(ChannelAt)], IsFloat: first.Int16(30) == 1)
        {
            Mode = protocol.Int16(0),
            Samples = data.Count,
            Sweeps = first.Int32(12),
            DataStart = data.Start,
            Interval = protocol.TypedSingle(2),
            Synch = SectionAt(316),
        };
    }

    /// <summary>The synch array has the start and the length of each sweep.</summary>
    private static long[] SweepLengths(Layout layout, long rows, Stream stream, string name)
    {
        long[] lengths = [rows];
        if (layout.Mode == EventsOfVariableLength && layout.Synch.Count > 0)
        {
            Header synch = Header.Read(stream, name, layout.Synch.Start, checked(8 * layout.Synch.Count));
            lengths =
            [
                .. Enumerable
                    .Range(0, (int)layout.Synch.Count)
                    .Select(n => synch.UInt32(8 * n + 4) / layout.Channels.Length),
            ];
        }
        else if (layout.Mode != GapFree && layout.Sweeps > 0 && layout.Sweeps <= rows)
        {
            lengths = [.. Enumerable.Repeat(rows / layout.Sweeps, layout.Sweeps)];
        }

        DataFile.Require(lengths.Sum() == rows, name, $"its sweeps do not add up to its {rows} samples");
        return lengths;
    }

    private sealed record Channel(string Name, string Unit, double Gain, double Offset);

    private sealed record Section(long Start, long Size, long Count);

    private sealed record Layout(Channel[] Channels, bool IsFloat)
    {
        public required int Mode { get; init; }

        /// <summary>Of all channels and sweeps together.</summary>
        public required long Samples { get; init; }

        public required int Sweeps { get; init; }

        public required long DataStart { get; init; }

        /// <summary>In microseconds, between two samples of a channel.</summary>
        public required double Interval { get; init; }

        public required Section Synch { get; init; }
    }
}
