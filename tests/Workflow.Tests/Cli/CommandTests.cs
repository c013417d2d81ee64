using System.Diagnostics;
using System.Globalization;

namespace Workflow.Tests.Cli;

public class CommandTests
{
    private const string Pipeline = """
        params: {x0: 0.30000000000000004}
        stages:
          hold: {kind: simulate, model: {initial: {x: x0, y: 1e-3}, equations: "x(t+1) = x; y(t+1) = y/3e20"},
            duration: 1}
          spikes: {kind: spikes, from: hold, variable: x, threshold: 1}
        """;

    [Fact]
    public void SeventeenDigitsSurviveInAnyLocale()
    {
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat.NumberDecimalSeparator = ",";
        odd.NumberFormat.NumberGroupSeparator = ".";
        odd.NumberFormat.NegativeSign = "−";
        CultureInfo.CurrentCulture = odd;
        using Study study = Study.Of(Pipeline);
        Assert.Equal(
            "t,x,y|0,0.30000000000000004,0.001|1,0.30000000000000004,3.3333333333333334e-24",
            study.Csv("hold")
        );
    }

    [Fact]
    public void ShowPrintsTheStartOfATable()
    {
        using Study study = Study.Of(Pipeline);
        Assert.Equal(
            "t    x      y\n0  0.3  0.001\n(1 of 2 rows; --csv prints all)\n",
            study.Call("show", study.ResultOf("hold.parquet"), "--rows", "1").Output
        );
    }

    [Fact]
    public void GraphShowsWhatReadsWhat()
    {
        using var study = new Study(Pipeline);
        Assert.Contains(
            "  \"hold\" -> \"spikes\"\n",
            study.Call("graph", study.PathOf("study.yaml")).Succeeded().Output
        );
    }

    [Theory]
    [InlineData("", "cycle-histogram")]
    [InlineData("", "inferior-olive")]
    [InlineData("simulate", "record.every")]
    [InlineData("inferior-olive", "dx/dt = y")]
    public void DescribeExplainsKindsAndModels(string topic, string expected)
    {
        using var study = new Study();
        Assert.Contains(
            expected,
            study.Call(["describe", .. topic.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Succeeded().Output
        );
    }

    [Theory]
    [InlineData("", "name a command")]
    [InlineData("rnu", "Did you mean 'run'?")]
    [InlineData("run", "'workflow run --help'")]
    [InlineData("run @stduy.yaml", "there is no file stduy.yaml. Did you mean 'study.yaml'?")]
    [InlineData("run @study.yaml spike", "unknown stage 'spike'. Did you mean 'spikes'?")]
    [InlineData("run @study.yaml --dryrun", "unknown option '--dryrun'. Did you mean '--dry-run'?")]
    [InlineData("run @study.yaml --jobs 0", "--jobs must be from 1")]
    [InlineData("run @study.yaml --set x1=2", "the pipeline has no param 'x1'")]
    [InlineData("run @study.yaml --set x0", "--set takes a name and a value")]
    [InlineData("run @study.yaml --set x0=1,5", "0.5, not 0,5")]
    [InlineData("show @study.yaml", "study.yaml, line 4: it has 1 cell")]
    [InlineData("describe simulat", "Did you mean 'simulate'?")]
    public void AWrongCallEndsWithTwoAndARemedy(string call, string message)
    {
        using var study = new Study(Pipeline);
        Ending ending = study.Call([
            .. call.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(word => word[0] == '@' ? study.PathOf(word[1..]) : word),
        ]);
        Assert.Contains(message, ending.Messages);
        Assert.Equal((2, ""), (ending.Code, ending.Output));
    }

    /// <summary>The real program, on a runtime that is told to use less and less of the processor.</summary>
    [Theory]
    [InlineData("DOTNET_EnableAVX512")]
    [InlineData("DOTNET_EnableAVX2")]
    public void NarrowerProcessorsGiveTheSameFiles(string switchedOff)
    {
        using Study study = Study.Of(
            File.ReadAllText(Path.Combine(Study.Repository, "pipelines", "quickstart.yaml"))
                .Replace("5000", "300", StringComparison.Ordinal)
        );
        SortedDictionary<string, string> here = study.Results;
        Directory.Delete(study.ResultOf(""), recursive: true);
        ProcessStartInfo start = study.Program("run", "study.yaml");
        start.Environment[switchedOff] = "0";
        using Process process = Process.Start(start)!;
        Assert.Contains("Done after", process.StandardError.ReadToEnd());
        Assert.Equal(here, study.Results);
    }
}
