namespace Workflow.Tests.Faults;

/// <summary>
/// Past a limit comes a refusal. Without it, each of these would overflow the stack, fill the memory or never end.
/// </summary>
public class LimitTests
{
    private const string Small = "kind: simulate, model: cubic-map, duration: 5";

    private static readonly Dictionary<string, (Func<string> Pipeline, string Message)> Cases = new()
    {
        ["file"] = (() => new string('#', 17 << 20), "is larger than 16 MB"),
        ["nesting"] = (() => $"stages: {new string('[', 100_000)}", "nested more than 50 levels deep"),
        ["aliases"] = (
            () => "a0: &a0 [x, x, x, x]\n" + Repeat(30, n => $"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]", "\n"),
            "expands to more than 5000000 values"
        ),
        ["stages"] = (() => $"stages: {{{Repeat(10_001, n => $"s{n}: {{{Small}}}", ", ")}}}", "more than 10000 stages"),
        ["mistakes"] = (
            () => $"stages: {{s: {{{Small}, {Repeat(100_000, n => $"k{n}: 1", ", ")}}} }}",
            "200 mistakes found"
        ),
        ["grid"] = (
            () =>
                $"stages: {{s: {{{Small}, sweep: {{a: {{from: 0, to: 1, count: 1e7}}, b: {{from: 0, to: "
                + $"1, count: 1e7}} }} }} }}",
            "more than 10000000 points"
        ),
        ["brackets"] = (() => Map($"x[i](t+1) = {new string('(', 100_000)}1"), "more than 400 operations deep"),
        ["definitions"] = (
            () =>
                Map(
                    "q0[i] = x[i]\n"
                        + Repeat(3000, n => $"q{n + 1}[i] = q{n}[4 - i] + 1", "\n")
                        + "\nx[i](t+1) = q3000[i]"
                ),
            "nested too deeply"
        ),
        ["functions"] = (
            () =>
                Map(
                    "x[i](t+1) = f0(x[i])\nf40(u) = sin(u)\n"
                        + Repeat(40, n => $"f{n}(u) = f{n + 1}(f{n + 1}(u))", "\n")
                ),
            "nested too deeply"
        ),
        ["calls"] = (
            () =>
                Map(
                    "x[i](t+1) = f0(x[i])\nf40(u) = u\n"
                        + Repeat(40, n => $"f{n}(u) = f{n + 1}(u) + f{n + 1}(u + {n}.5)", "\n")
                ),
            "more than 1000000 operations"
        ),
        ["units"] = (() => Map("x[i,j](t+1) = x[i,j]", "1e9", "x[i,j]"), "the model is too large"),
        ["bins"] = (
            () =>
                Map("x[i](t+1) = -x[i]", "1000")[..^1]
                + ", h: {kind: histogram, from: s, variable: x, bins: 1e7, pool: false} }",
            "more than 100000000 bins"
        ),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void WhatIsTooLargeIsRefused(string name)
    {
        using var study = new Study(Cases[name].Pipeline());
        Ending run = study.Run();
        Assert.NotEqual(0, run.Code);
        Assert.Contains(Cases[name].Message, run.Messages);
    }

    [Theory]
    [InlineData("+", 0.25 * 3 * (1L << 50))]
    [InlineData("*", 0)]
    public void ASumOverARepeatedTermCostsWhatIsWritten(string operation, double expected)
    {
        using Study study = Study.Of(
            Map(
                "x[i](t+1) = sum(j, q0[i,j])\nq50[i,j] = x[i]*x[j]\n"
                    + Repeat(50, n => $"q{n}[i,j] = q{n + 1}[i,j] {operation} q{n + 1}[i,j]", "\n")
            )
        );
        Assert.Equal(expected, study.Column("s", "x")[^1], expected * 1e-12);
    }

    [Fact]
    public void PointsThatWouldNotFitIntoMemoryAreRefused()
    {
        using var study = new Study($"stages: {{s: {{{Small}, trials: 1e6}} }}");
        System.Diagnostics.ProcessStartInfo start = study.Running();
        start.Environment["DOTNET_GCHeapHardLimit"] = "0x40000000";
        Assert.Contains(
            "the pipeline has 1000000 points. They need about 2.3 GiB, and this machine has 1 GiB",
            Child.Run(start).Messages
        );
    }

    [Theory]
    [InlineData("stages: {../up: {kind: simulate, model: cubic-map, duration: 1} }")]
    [InlineData("stages: {/tmp/abs: {kind: simulate, model: cubic-map, duration: 1} }")]
    [InlineData("stages: {s: {kind: simulate, model: cubic-map, duration: 1, events: {/../../up: {when: t > 0} } } }")]
    [InlineData(
        "stages: {s: {kind: command, shell: 'true', outputs: {a.csv: {columns: [x]}, ../../up.csv: {columns: [x]} } } }"
    )]
    public void NoNameLeadsOutOfTheResults(string pipeline)
    {
        using var study = new Study(pipeline);
        Assert.Contains("cannot be the name of", study.Run().Messages);
        Assert.Single(Directory.GetFileSystemEntries(study.Folder));
    }

    [Fact]
    public void APipelineNamedWithDotsStaysWithinTheResults()
    {
        using var study = new Study();
        File.WriteAllText(study.PathOf("...yaml"), $"stages: {{s: {{{Small}}} }}");
        Child.Run(study.Program("run", "...yaml")).Succeeded();
        Assert.True(File.Exists(study.PathOf("results/pipeline/s.parquet")));
    }

    [Fact]
    public void AMappingWithoutAKeyIsAMistake()
    {
        using var study = new Study("stages:\n  events:\n    : spike: {when: v}\n");
        Assert.Contains("study.yaml:3:", study.Validate().Messages);
    }

    private static string Repeat(int count, Func<int, string> text, string separator) =>
        string.Join(separator, Enumerable.Range(0, count).Select(text));

    private static string Map(string equations, string size = "3", string variable = "x[i]") =>
        $"stages: {{s: {{kind: simulate, duration: 1, model: {{indices: {{i: {size}, j: {size}}}, initial: "
        + $"{{\"{variable}\": 0.5}}, equations: "
        + $"\"{equations.Replace("\n", "\\n", StringComparison.Ordinal)}\"}} }} }}";
}
