using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using Workflow.Engine.Tables;
using Workflow.Files.Formats;

namespace Workflow.Tests.Files;

/// <summary>The files are those of tests/recordings, whose make.py shows what they hold.</summary>
public class FormatTests
{
    internal static readonly string Folder = Path.Combine(Study.Repository, "tests", "recordings");

    private const string Sweeps = "sweep,t,Vm,Im|1,0,-50,-5|1,5e-5,-30,-10|2,0,-10,-15|2,5e-5,10,-20";
    private const string Matrix = "i,j,value|1,1,1|1,2,2|1,3,3|2,1,4|2,2,5|2,3,6";

    [Theory]
    [InlineData("trace.csv.gz", "", "t,v|0,1.5|1,2.5")]
    [InlineData("padded.npy", "", "t,n,v|0.5,1,-7|1.5,2,8")]
    [InlineData("packed.npz", "part: [t, v]", "t,v|0,1|0.5,2|1,3")]
    [InlineData("packed.npz", "columns: {t: t, u: v}", "t,u|0,1|0.5,2|1,3")]
    [InlineData("packed.npz", "part: v, dt: 2", "t,v|0,1|2,2|4,3")]
    [InlineData("packed.npz", "part: W, holds: matrix", Matrix)]
    [InlineData("packed.npz", "part: W, columns: [t, v]", "t,v|1,4|2,5|3,6")]
    [InlineData(
        "stored.npz",
        "part: [ids, big]",
        "ids,big|720575940600000001,18446744073709551615|720575940600000002,3|720575940600000001,0"
    )]
    [InlineData("version1.abf", "", Sweeps)]
    [InlineData("version2.abf", "", Sweeps)]
    [InlineData(
        "version2.abf",
        "columns: [v, i], scale: 1000",
        "sweep,t,v,i|1,0,-50,-5|1,0.05,-30,-10|2,0,-10,-15|2,0.05,10,-20"
    )]
    [InlineData("version2.abf", "part: Im, columns: [t, i], window: [0, 1e-5]", "sweep,t,i|1,0,-5|2,0,-15")]
    [InlineData("gaps.edf", "part: EEG Fz", "t,EEG_Fz|0,5|0.25,-10|10,15|10.25,-20")]
    [InlineData("gaps.edf", "columns: [t, Temp]", "t,Temp|0,37|10,37.5")]
    [InlineData("gaps.edf", "part: annotations", "t,duration,text|10.25,0.5,'=lights")]
    [InlineData("plain.h5", "part: /a/W, holds: matrix", Matrix)]
    [InlineData("plain.h5", "part: v", "v|1|-2|3")]
    [InlineData("plain.h5", "part: events", "t,n|0.5,7")]
    [InlineData("session.nwb", "part: LFP", "t,LFP_1,LFP_2|2,6,-19|2.001,16,-39|2.002,26,-59|2.003,36,-79")]
    [InlineData("session.nwb", "part: speed", "t,speed|0.1,1|0.2,2|0.7,4")]
    [InlineData(
        "session.nwb",
        "part: CurrentClampSeries",
        "sweep,t,data|0,0,0.01|0,0.1,0.03|1,0,-0.02|1,0.1,-0.04|1,0.2,-0.06"
    )]
    [InlineData("session.nwb", "part: units", "unit,t|7,1|3,2|3,3|7,3|7,9")]
    [InlineData("session.nwb", "part: units/table", "id,quality|7,good|0,noise|3,good")]
    [InlineData("book.xlsx", "part: Trace", "t,Vm|0,-65.1|0.5,|1,0.7999999999999999")]
    [InlineData("book.xlsx", "part: cells", "id,note,ok|720575940600000001,\"a 5\"\" dish, broken\",1|7,'+/+,0")]
    [InlineData(
        "pages2.parquet",
        "",
        "small,middle,wide,id,half,tiny|1.25,1.25,1.25,720575940600000001,1.5,1|"
            + "-3.5,-3.5,-3.5,720575940600000002,,-2|0.07,0.07,0.07,5,-2,3"
    )]
    public void AFileReadsAsItWasWrittenAlsoInGzip(string file, string settings, string table)
    {
        using Study study = Loading(file, settings);
        study.Run("--strict").Succeeded();
        Assert.Equal(table, study.Csv("d"));
        if (!file.EndsWith(".gz", StringComparison.Ordinal))
        {
            using (var packed = new GZipStream(File.Create(study.PathOf("data")), CompressionLevel.Fastest))
            {
                packed.Write(File.ReadAllBytes(Path.Combine(Folder, file)));
            }

            Assert.Equal(1, study.Run("--strict").Succeeded()["d"].Computed);
            Assert.Equal(table, study.Csv("d"));
        }
    }

    [Theory]
    [InlineData("level5.mat")]
    [InlineData("packed.mat")]
    [InlineData("hdf5.mat")]
    public void EveryVersionOfMatlabReadsAlike(string file)
    {
        using Study study = Loading(
            file,
            "part: W, holds: matrix}, r: {like: d, part: [rec.t, v], holds: trace}, "
                + "s: {kind: load, file: data, part: trains}, i: {kind: intervals, from: s"
        );
        study.Run("--strict").Succeeded();
        Assert.Equal(Matrix, study.Csv("d"));
        Assert.Equal("t,v|0,-3|0.5,4", study.Csv("r"));
        Assert.Equal("unit,t|1,0.5|3,1|1,2", study.Csv("s"));
        Assert.Equal([2, 0, 1], study.Column("i", "count"));
    }

    [Theory]
    [InlineData("packed.npz", "", "it has 3 parts: t, v, W", "'part'")]
    [InlineData("book.xlsx", "", "it has 2 parts: Trace, Cells", "'part'")]
    [InlineData("gaps.edf", "", "it has 3 parts: EEG Fz, Temp, annotations", "'part'")]
    [InlineData("gaps.edf", "part: [EEG Fz, Temp]", "do not share their rows", "a stage of its own")]
    [InlineData("level5.mat", "part: z", "no table (complex numbers)", "real numbers")]
    [InlineData("level5.mat", "part: train", "no single part 'train'", "Did you mean 'trains'")]
    [InlineData("plain.h5", "part: far", "a link to another file", "'part'")]
    [InlineData("plain.h5", "part: virtual", "lie in other files", "Load those")]
    [InlineData("padded.npy", "part: t", "it has no parts", "'columns'")]
    public void WhatCannotBeReadIsNamed(string file, string settings, string cause, string remedy)
    {
        using Study study = Loading(file, settings);
        string messages = study.Validate().Messages;
        Assert.Contains(cause, messages);
        Assert.Contains(remedy, messages);
    }

    [Fact]
    public void SilentUnitsAndObservedIntervalsDecideTheRates()
    {
        using Study study = Loading("session.nwb", "part: units}, i: {kind: intervals, from: d");
        study.Run("--strict").Succeeded();
        Assert.Equal([0, 3, 7], study.Column("i", "unit"));
        Assert.Equal([0, 2 / 5.0, 3 / 10.0], study.Column("i", "rate"));
    }

    [Fact]
    public void AShortSweepIsNotSilentAfterItsEnd()
    {
        using Study study = Loading(
            "session.nwb",
            "part: CurrentClampSeries}, s: {kind: spikes, from: d, variable: data, threshold: 0.02}, "
                + "i: {kind: intervals, from: s"
        );
        study.Run().Succeeded();
        Assert.Equal([10, 0], study.Column("i", "rate"));
    }

    [Fact]
    public void PhysicalUnitsReachTheDescriptionAndTheAxes()
    {
        using Study study = Loading("version1.abf", "scale: {t: 1000, Im: 3}}, f: {kind: plot, from: d, x: t, y: Vm");
        study.Run().Succeeded();
        using var table = new ParquetFile(study.ResultOf("d.parquet"));
        Assert.Contains("\"physical_units\":{\"t\":\"ms\",\"Vm\":\"mV\"}", table.Metadata("workflow"));
        Assert.Contains("(mV)", File.ReadAllText(study.ResultOf("f.svg")));
    }

    [Fact]
    public void ShowListsThePartsAndPrintsOne()
    {
        using var study = new Study();
        string file = Path.Combine(Folder, "gaps.edf");
        Assert.StartsWith("EEG Fz       4 samples at 4 Hz, in uV\n", study.Call("show", file).Output);
        Assert.EndsWith(",=lights\n", study.Call("show", file, "--part", "annotations", "--csv", "--exact").Output);
    }

    [Theory]
    [InlineData("file: sorted", "unit")]
    [InlineData("file: [sorted/spike_clusters.npy, sorted/spike_times.npy]", "unit")]
    [InlineData("file: sorted/spike_times.npy, unit: cluster", "cluster")]
    public void ASortersFilesArePairedKeyedAndArchived(string settings, string index)
    {
        using var study = new Study($"stages: {{d: {{kind: load, {settings}}} }}");
        Directory.CreateDirectory(study.PathOf("sorted"));
        File.WriteAllBytes(study.PathOf("sorted/spike_times.npy"), Numpy<ulong>("<u8", "(4, 1)", [30, 60, 60, 150]));
        File.WriteAllBytes(study.PathOf("sorted/spike_clusters.npy"), Numpy<int>("<i4", "(4,)", [0, 5, 0, 5]));
        study.Run().Succeeded();
        Assert.Equal($"{index},t|0,30|0,60|5,60|5,150", study.Csv("d"));
        File.WriteAllText(study.PathOf("sorted/params.py"), "dtype = 'int16'\r\nsample_rate = 300.\r\n");
        study.Run().Succeeded();
        Assert.Equal($"{index},t|0,0.1|0,0.2|5,0.2|5,0.5", study.Csv("d"));
        study.Archive().Succeeded();
        study.Call("verify", study.PathOf("study.zip"), "--rerun").Succeeded();
    }

    [Fact]
    public void APageThatFailsItsChecksumIsRefused()
    {
        // A dictionary page of two bytes: its type, its sizes and its CRC-32, in Thrift's compact protocol.
        using var page = new MemoryStream();
        using var writer = new BinaryWriter(page);
        int crc = (int)System.IO.Hashing.Crc32.HashToUInt32([7, 9]);
        writer.Write([0x15, 4, 0x15, 4, 0x15, 4, 0x15]);
        writer.Write7BitEncodedInt((crc << 1) ^ (crc >> 31));
        writer.Write([0, 7, 9]);
        var chunk = new Parquet.Meta.ColumnMetaData { TotalCompressedSize = page.Length, PathInSchema = ["v"] };
        PageChecksums.Verify(page, chunk);
        page.GetBuffer()[page.Length - 1] ^= 1;
        Assert.Contains(
            "'v' fails its checksum",
            Assert.Throws<InvalidDataException>(() => PageChecksums.Verify(page, chunk)).Message
        );
    }

    internal static byte[] Numpy<T>(string type, string shape, T[] values)
        where T : unmanaged
    {
        string header = $"{{'descr': '{type}', 'fortran_order': False, 'shape': {shape}, }}".PadRight(117) + "\n";
        return
        [
            .. NumpyFile.Magic,
            1,
            0,
            118,
            0,
            .. Encoding.ASCII.GetBytes(header),
            .. MemoryMarshal.AsBytes(values.AsSpan()),
        ];
    }

    /// <summary>The copy has no ending, so that only its contents tell its format.</summary>
    private static Study Loading(string file, string settings)
    {
        var study = new Study($"stages: {{d: {{kind: load, file: data, {settings}}} }}");
        File.Copy(Path.Combine(Folder, file), study.PathOf("data"));
        return study;
    }
}
