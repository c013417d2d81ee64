using System.Text;
using Workflow.Files.Text;
using Workflow.Numerics;

namespace Workflow.Tests.Files;

public class TextFileTests
{
    private const string Clean = "t,v|0,-65.5|0.5,0.001|1,20";

    [Theory]
    [InlineData("t,v\n0,-65.5\n0.5,1e-3\n1,20\n")]
    [InlineData("\uFEFFt,v\r\n0,-65.5\r\n0.5,1e-3\r\n1,20")]
    [InlineData("t,v\r0,-65.5\r0.5,1e-3\r1,20\r")]
    [InlineData("t;v\n0;-65,5\n0,5;1,0E-03\n1;20\n")]
    [InlineData("t\tv\n0\t-65,5\n0,5\t0,001\n1\t20\n")]
    [InlineData("0 -65,5\n0,5 0,001\n1 20\n")]
    [InlineData("t,v\n\"0\",\"-65,5\"\n\"0,5\",\"0,001\"\n\"1\",\"20\"\n")]
    [InlineData("  0.0   -65.5\n\t0.5 \t 1.0D-03  # a remark\n  1.0   +20.\n")]
    [InlineData("Cell 3, control\n\nrate,1000\n Time (ms) , V [mV] \n0, -65.5\n0.5, 0.001\n1, 20\n")]
    [InlineData("My cell\nTime (ms)   V (mV)\n0 -65.5\n0.5 0.001\n1 20\n")]
    [InlineData("sep=;\nT;V;\nms;mV;\n0;-65.5;\n;;\n\n0.5;.001;\n1;20;\n\n")]
    [InlineData("# a 5\" dish\n# t v\n0 -65.5\n# another 5\" dish\n0.5 0.001\n1 20\n")]
    [InlineData("t,v\n0,−65.5\n0.5,1e−3\n1,20\n")]
    [InlineData(",v,note,t\n0,-65.5,\"a, b\",0\n1,0.001,\"two\nlines\",0.5\n2,20,,1\n")]
    [InlineData("seconds|volts\n0|-65.5\n0.5|0.001\n1|20\n")]
    public void ATraceReadsTheSameHoweverItIsWritten(string text)
    {
        using Study study = Study.Loading(text, "columns: [t, v]");
        study.Run().Succeeded();
        Assert.Equal(Clean, study.Csv("d"));
    }

    [Theory]
    [InlineData("utf-8", "電位,−")]
    [InlineData("utf-16", "電位,−")]
    [InlineData("utf-16BE", "電位,−")]
    [InlineData("utf-32", "電位,−")]
    [InlineData("shift-jis", "電位,－")]
    [InlineData("windows-1252", "Température,–")]
    public void TheEncodingIsFound(string encoding, string nameAndMinus)
    {
        string name = nameAndMinus.Split(',')[0];
        string minus = nameAndMinus.Split(',')[1];
        foreach (string mark in encoding.StartsWith("utf", StringComparison.Ordinal) ? ["", "\uFEFF"] : new[] { "" })
        {
            using Study study = Study.Loading($"{mark}t,{name}\n0,{minus}65.5\n", encoding: encoding);
            study.Run().Succeeded();
            Assert.Equal($"t,{name}|0,-65.5", study.Csv("d"));
        }
    }

    [Theory]
    [InlineData(
        "Time (s),Mean rate [Hz],kind\n1,,a\n2,NaN,\n3,#N/A,b\n4,inf,c\n",
        "",
        "t,Mean_rate,kind|1,,a|2,,|3,,b|4,inf,c"
    )]
    [InlineData("a,b,c\n1,2,3\n", "columns: {v: 3, t: B}", "t,v|2,3")]
    [InlineData("v\n5\n6\n7\n8\n", "dt: 0.1", "t,v|0,5|0.1,6|0.2,7|0.3,8")]
    [InlineData("t,v\n6700,1\n13900,2\n", "scale: {t: 1e-6, v: -1000}", "t,v|0.0067,-1000|0.0139,-2000")]
    [InlineData("t,v\n1,1\n2,2\n3,3\n", "window: [2, 9]", "t,v|2,2|3,3")]
    [InlineData("t,v\n1,1\n1,2\n3,3\n", "", "t,v|1,1|1,2|3,3")]
    [InlineData("0,1\n5,6.5\n", "skip: 1, columns: [t, v]", "t,v|5,6.5")]
    [InlineData("1,234\n2,500\n", "decimal: comma", "t|1.234|2.5")]
    [InlineData("1,234\n2,500\n", "decimal: point", "t|1234|2500")]
    [InlineData("1,234\n2,500\n", "columns: [t, v]", "t,v|1,234|2,500")]
    [InlineData("t\n0,5\n2,500\n", "", "t|0.5|2.5")]
    [InlineData("t;v\n1.234,5;1\n", "decimal: comma", "t,v|1234.5,1")]
    [InlineData("neuron,t\n2,5\n0,7\n", "unit: neuron, units: [0, 3]", "neuron,t|3,5|1,7")]
    [InlineData("sweep,v\n1,5\n1,6\n2,7\n", "unit: sweep, dt: 2", "sweep,t,v|1,0,5|1,2,6|2,0,7")]
    [InlineData("Trains\n1 4.5\nNaN\n# none\n2\n", "holds: trains", "i,t|1,1|3,2|1,4.5")]
    [InlineData("1.5,4,9\n2,,\n", "holds: trains", "i,t|1,1.5|2,2|1,4|1,9")]
    [InlineData("t,v\n", "", "t,v")]
    [InlineData("v\n5\n\"\"\n7\n", "dt: 1", "t,v|0,5|1,|2,7")]
    [InlineData("t,v\n１,２．５\n", "", "t,v|1,2.5")]
    public void SettingsShapeTheTable(string text, string settings, string table)
    {
        using Study study = Study.Loading(text, settings);
        study.Run().Succeeded();
        Assert.Equal(table, study.Csv("d"));
    }

    [Theory]
    [InlineData("1,234\n2,500\n", "", "a.csv, line 1: '1,234' is ambiguous", "delimiter: comma")]
    [InlineData("t\n999\n1,234\n", "", "a.csv, line 3: '1,234' is ambiguous", "decimal: point")]
    [InlineData("t;v\n1;1,234\n", "", "a.csv, line 2: '1,234' is ambiguous", "decimal: comma")]
    [InlineData("t;v\n0.5;1,5\n", "", "line 2: '1,5' is ambiguous", "decimal")]
    [InlineData("t,v\n0,1.5\n1,2.5\n2,3.5\n3", "", "a.csv, line 5: it has 1 cell", "cut short")]
    [InlineData("t,v\n0,1.5\n1,2,5\n2,3.5\n3,4.5\n", "", "line 3: it has 3 cells", "'decimal'")]
    [InlineData("t,v\n0,1.5x\n1,2.5\n2,3.5\n", "", "line 2: '1.5x' is not a number", "Mend")]
    [InlineData("0,oops\n1,2.5\n2,3.5\n", "columns: [t, v]", "line 1: 'oops' is not a number", "skip")]
    [InlineData("t,v\n0,1.5\n1,2.5\n2,1.2.3\n", "", "line 4: '1.2.3' is not a number", "decimal")]
    [InlineData("t,v\n0,1\n#DIV/0!,2\n2,3\n", "", "line 3: '#DIV/0!' is not a number", "Mend")]
    [InlineData("0 1\n1 2\n", "", "it has 2 columns and no header", "columns: [t, v]")]
    [InlineData("t,volts,i\n0,1,2\n", "columns: [t, volt]", "no single column 'volt'", "Did you mean 'volts'")]
    [InlineData("volts,time\n0,1\n", "columns: [t, v]", "no single column 'v'", "volts, time")]
    [InlineData("t,v\n12:00:01,1\n", "", "'t' holds text", "'dt'")]
    [InlineData("t,v\n0,1\n", "dt: 1", "this file has its own times", "Remove 'dt'")]
    [InlineData("n,t\n0,1\n", "unit: n", "line 2: the unit 0 is no whole number from 1", "units: [0, 99]")]
    [InlineData("PK\u0003\u0004..", "", "a.csv: it cannot be read", "cut short")]
    [InlineData("{\"a\": 1}\n", "", "a.csv, line 1: no row of numbers", "'columns'")]
    [InlineData("Notes on the cell.\nIt was quiet, mostly.\n", "", "a.csv, line 1: no row of numbers", "'columns'")]
    [InlineData("SMR2\0\0\u0001\u0002", "", "a.csv: it is neither text", "Export")]
    public void WhatCouldBeMisreadIsRefused(string text, string settings, string cause, string remedy)
    {
        using Study study = Study.Loading(text, settings);
        Ending ending = study.Run();
        Assert.NotEqual(0, ending.Code);
        Assert.Contains(cause, ending.Messages);
        Assert.Contains(remedy, ending.Messages);
        Assert.Empty(study.Results);
    }

    [Theory]
    [InlineData("3\n1\n3\n2\n", "", "out of order, first at line 2")]
    [InlineData("3\n1\n3\n2\n", "", "1 duplicate spike left out")]
    [InlineData("1\n2\n3", "", "no line end")]
    [InlineData("t\n1\nNaN\n2\n3\n", "", "1 row without a time")]
    [InlineData("1\n2\n3\n", "", "as 'window'")]
    public void SpikesAreCleanedWithANote(string text, string settings, string note)
    {
        using Study study = Study.Loading(text, settings);
        Assert.Contains(note, study.Run().Succeeded().Messages);
        Assert.Equal("t|1|2|3", study.Csv("d"));
    }

    [Fact]
    public void ALateLineMustFitTheGuess()
    {
        using Study study = Study.Loading(
            $"t;v\n{string.Concat(Enumerable.Range(0, 50_000).Select(n => $"{n};1\n"))}50000;1,5\n"
        );
        Assert.Contains("line 50002: '1,5' is not a number. Set 'decimal'", study.Run().Messages);
    }

    [Fact]
    public void EveryNumberReadsToTheNearestDouble()
    {
        var random = new Random(1);
        for (int n = 0; n < 100_000; n++)
        {
            string digits = string.Concat(Enumerable.Range(0, random.Next(1, 19)).Select(_ => random.Next(10)));
            string text =
                (n % 2 == 0 ? "-" : "")
                + digits.Insert(random.Next(digits.Length + 1), ".")
                + (n % 3 == 0 ? $"{"eE"[n % 2]}{"+-"[random.Next(2)]}{random.Next(40):00}" : "");
            Assert.Equal(Numbers.Parse(text), Cell.Parse(text, '.', grouped: false));
            Assert.Equal(Numbers.Parse(text), Cell.Parse(text.Replace('.', ','), ',', grouped: false));
        }
    }

    [Fact]
    public void AMutatedFileGivesATableOrAMessage()
    {
        var random = new Random(2);
        byte[] marks = [.. ",;\t \n\r\"#.-e0"u8, 0, 0x81, 0xFF];
        using Study study = Study.Loading("");
        for (int round = 0; round < 300; round++)
        {
            byte[] bytes = Encoding.UTF8.GetBytes(
                round % 2 == 0 ? "# c\nt,v,w\n0,1.5,a\n1,2.5,b\n2,3.5,c\n" : "1 2,5\n3 4,5\n5 6\n"
            );
            Enumerable
                .Range(0, random.Next(1, 5))
                .ToList()
                .ForEach(_ => bytes[random.Next(bytes.Length)] = marks[random.Next(marks.Length)]);
            File.WriteAllBytes(study.PathOf("a.csv"), bytes[..random.Next(bytes.Length / 2, bytes.Length + 1)]);
            study.Text =
                $"stages: {{d: {{kind: load, file: "
                + $"a.csv, {(round % 2 == 0 ? "" : round % 4 == 1 ? "holds: trains" : "columns: [t, v]")}}} }}";
            Ending ending = study.Run();
            Assert.True(
                ending.Code == 0
                    || (
                        ending.Messages.Contains("a.csv", StringComparison.Ordinal)
                        && !ending.Messages.Contains("fault in", StringComparison.Ordinal)
                    ),
                $"{Convert.ToHexString(bytes)}: {ending.Messages}"
            );
        }
    }
}
