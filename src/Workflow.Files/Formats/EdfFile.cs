using System.Globalization;
using System.Text;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Arrays;
using Workflow.Numerics;

namespace Workflow.Files.Formats;

/// <summary>
/// The European Data Format (Kemp and others), with EDF+ and BioSemi's BDF of 24 bits. A header of text is followed by
/// records of equal duration, each with a stretch of every signal.
/// </summary>
internal sealed class EdfFile
{
    private const int HeaderSize = 256;

    // In an annotation: +ONSET [0x15 DURATION] 0x14 TEXT 0x14 ... 0x00.
    private const char BeforeDuration = '\u0015';
    private const char AfterField = '\u0014';

    private readonly string name;
    private readonly NumberType type;
    private readonly double duration;
    private readonly bool isDiscontinuous;
    private readonly List<Signal> signals = [];
    private readonly StreamArray records;
    private readonly Dictionary<int, Series> times = [];

    private EdfFile(Stream stream, string name)
    {
        this.name = name;
        Header header = Header.Read(stream, name, 0, HeaderSize);
        type = new NumberType(NumberKind.Signed, header.Text(1, 7) == "BIOSEMI" ? 3 : 2);
        isDiscontinuous = header.Text(195, 2) == "+D";
        duration = NumberOf(header.Text(244, 8));
        int count = (int)NumberOf(header.Text(252, 4));
        Header fields = Header.Read(stream, name, HeaderSize, (long)count * HeaderSize);
        long recordSize = 0;
        for (int n = 0; n < count; n++)
        {
            signals.Add(ReadSignal(fields, count, n, recordSize));
            recordSize += (long)signals[n].Samples * type.Size;
        }

        DataFile.Require(recordSize > 0, name, "it has no signal");

        // The count is -1 while a recording goes on.
        long start = HeaderSize * (count + 1L);
        long announced = (long)NumberOf(header.Text(236, 8));
        long present = (stream.Length - start) / recordSize;
        DataFile.Require(
            announced == -1 || announced == present,
            name,
            $"it announces {announced} records, and has {present}"
        );
        records = new StreamArray(stream, name, start, present, recordSize, itemSize: 1);
    }

    public static bool Begins(ReadOnlySpan<byte> start)
    {
        bool hasVersion = start.StartsWith("0       "u8) || start is [0xFF, (byte)'B', (byte)'I', (byte)'O', ..];
        return hasVersion
            && !start[..Math.Min(start.Length, HeaderSize)].ContainsAny((byte)'\n', (byte)'\r')
            && start.Length > 32;
    }

    public static PartedFile Open(Stream stream, string name)
    {
        var file = new EdfFile(stream, name);
        Signal[] measured = [.. file.signals.Where(signal => !signal.IsAnnotations)];
        FilePart[] channels = [.. measured.Select(file.PartOf)];
        FilePart[] annotations =
            measured.Length == file.signals.Count
                ? []
                : [new FilePart("annotations", "t, duration and text", _ => file.ReadAnnotations())];
        bool shareRate = measured.All(signal => signal.Samples == measured[0].Samples);
        return new PartedFile(name, [.. channels, .. annotations]) { Together = shareRate ? channels : [] };
    }

    private double NumberOf(string field)
    {
        bool isNumber = double.TryParse(
            field.Replace(',', '.'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        );
        DataFile.Require(isNumber && double.IsFinite(value), name, $"it has '{field}' where a number belongs");
        return value;
    }

    /// <summary>The header has each field for all the signals, and then the next field.</summary>
    private Signal ReadSignal(Header fields, int count, int n, long offset)
    {
        string Field(int at, int length) => fields.Text(at * count + n * length, length);

        double samples = NumberOf(Field(216, 8));
        DataFile.Require(samples is >= 1 and < int.MaxValue, name, $"it announces {samples} samples in a record");
        var signal = new Signal(Field(0, 16), Field(96, 8), (int)samples, offset);
        if (signal.IsAnnotations)
        {
            return signal;
        }

        double physicalLow = NumberOf(Field(104, 8));
        double digitalLow = NumberOf(Field(120, 8));
        double gain = (NumberOf(Field(112, 8)) - physicalLow) / (NumberOf(Field(128, 8)) - digitalLow);
        return signal with { Gain = gain, Zero = physicalLow - gain * digitalLow };
    }

    private FilePart PartOf(Signal signal)
    {
        long length = records.RowCount * signal.Samples;
        SeriesTable Table(ReadOptions _)
        {
            DataFile.Require(
                double.IsFinite(signal.Gain) && duration > 0,
                name,
                $"its signal '{signal.Label}' has no scale or no sampling rate"
            );
            Series values = new SignalSeries(this, signal, length)
                .Measured(signal.Unit)
                .Scaled(signal.Gain, signal.Zero);
            if (!times.TryGetValue(signal.Samples, out Series? time))
            {
                time = TimesAt(signal.Samples);
                times[signal.Samples] = time;
            }

            return new SeriesTable(name, [time, values]);
        }

        string unit = signal.Unit.Length > 0 ? $", in {signal.Unit}" : "";
        return new FilePart(
            signal.Label,
            $"{Wording.Count(length, "sample")} at {Numbers.Format(signal.Samples / duration, 7)} Hz{unit}",
            Table
        );
    }

    /// <summary>Where records may have gaps between them, the first annotation of each tells when it begins.</summary>
    private Series TimesAt(int samples)
    {
        double rate = Numbers.Round(samples / duration, 12);
        if (!isDiscontinuous)
        {
            return new SampleTimes(records.RowCount * samples, rate);
        }

        List<Series> pieces = [];
        for (long record = 0; record < records.RowCount; record++)
        {
            pieces.Add(new SampleTimes(samples, rate, Start: OnsetOf(record)));
        }

        return new JoinedSeries(SampleTimes.Seconds, pieces);
    }

    private double OnsetOf(long record) => NumberOf(AnnotationsIn(record).FirstOrDefault()?[0] ?? "");

    /// <summary>The fields of each: its timing, and then its texts.</summary>
    private IEnumerable<string[]> AnnotationsIn(long record) =>
        signals
            .Where(signal => signal.IsAnnotations)
            .Select(signal =>
                Encoding.UTF8.GetString(
                    records.ReadRows(record, 1).Slice((int)signal.Offset, signal.Samples * type.Size)
                )
            )
            .SelectMany(text => text.Split('\0', StringSplitOptions.RemoveEmptyEntries))
            .Select(list => list.Split(AfterField));

    private SeriesTable ReadAnnotations()
    {
        // The samples of a continuous file are timed from its first record, which may begin within a second.
        double start = isDiscontinuous || records.RowCount == 0 ? 0 : OnsetOf(0);
        List<double> onsets = [];
        List<double> durations = [];
        List<string> texts = [];
        for (long record = 0; record < records.RowCount; record++)
        {
            foreach (string[] fields in AnnotationsIn(record))
            {
                string[] timing = fields[0].Split(BeforeDuration);
                foreach (string text in fields.Skip(1).Where(text => text.Length > 0))
                {
                    onsets.Add(NumberOf(timing[0]) - start);
                    durations.Add(timing.Length > 1 ? NumberOf(timing[1]) : double.NaN);
                    texts.Add(text);
                }
            }
        }

        Series[] series =
        [
            HeldSeries.Of(SampleTimes.Seconds, onsets),
            HeldSeries.Of(new Column("duration"), durations).Measured("s"),
            HeldSeries.Of("text", texts),
        ];
        return new SeriesTable(name, series) { Holds = Content.Other };
    }

    /// <param name="Samples">In one record.</param>
    /// <param name="Offset">Where in a record they begin.</param>
    private sealed record Signal(string Label, string Unit, int Samples, long Offset, double Gain = 1, double Zero = 0)
    {
        public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";
    }

    private sealed record SignalSeries(EdfFile File, Signal Signal, long Length)
        : Series(new Column(Signal.Label), Length)
    {
        public override long BytesPerRow => File.records.RowSize / Signal.Samples;

        public override void Read(long start, Cells into)
        {
            (long first, long within) = Math.DivRem(start, Signal.Samples);
            int count = (int)((within + into.Count - 1) / Signal.Samples + 1);
            ReadOnlySpan<byte> bytes = File.records.ReadRows(first, count);
            int size = File.type.Size;
            int done = 0;
            for (int record = 0; record < count; record++)
            {
                int taken = (int)Math.Min(Signal.Samples - within, into.Count - done);
                long at = record * File.records.RowSize + Signal.Offset + within * size;
                File.type.Decode(bytes[(int)at..], size, into.Slice(done, taken));
                done += taken;
                within = 0;
            }
        }
    }
}
