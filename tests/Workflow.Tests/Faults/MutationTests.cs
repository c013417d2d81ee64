using System.Text;
using System.Text.RegularExpressions;
using Workflow.Stages.Models;

namespace Workflow.Tests.Faults;

/// <summary>Whatever is done to a file, its reader ends in a result or a diagnostic.</summary>
public partial class MutationTests
{
    private static readonly int Rounds = int.Parse(
        Environment.GetEnvironmentVariable("WORKFLOW_TEST_MUTATIONS") ?? "200",
        null
    );

    private static readonly string[] Intruders =
    [
        "",
        " ",
        "\n",
        "\t",
        "\r",
        "\0",
        "\uFEFF",
        "😀",
        "[",
        "]",
        "{",
        "}",
        "(",
        ")",
        "\"",
        "'",
        ",",
        ";",
        ":",
        ": ",
        "- ",
        "#",
        "&a ",
        "*a",
        "<<",
        "|",
        "!!",
        "=",
        "^",
        "/",
        ".",
        "-",
        "0",
        "-1",
        "0.5",
        "1e308",
        "1e-320",
        "1e99999",
        "2147483648",
        "nan",
        "inf",
        "null",
        "true",
        "t",
        "i",
        "xi",
        "pi",
        "rand()",
        "sum(",
        "if(",
        "[i]",
        "[0]",
        "[]",
        "{}",
        "..",
    ];

    [Fact]
    public async Task APipelineGivesMistakesOrIsValid()
    {
        string[] pipelines =
        [
            .. "quickstart chapter2 chaotic-neuron map-chain squid-axon pulse-memory"
                .Split(' ')
                .Select(name => File.ReadAllText(Path.Combine(Study.Repository, "pipelines", $"{name}.yaml"))),
        ];
        await Mutate(pipelines, (study, text) =>
        {
            study.Text = text;
            return study.Validate();
        });
    }

    [Fact]
    public async Task EquationsGiveMistakesOrRun() =>
        await Mutate([.. ModelFile.ShippedNames.Select(name => ModelFile.Shipped(name)!.Text)], (study, text) =>
        {
            study.Text =
                "stages: {s: {kind: simulate, model: m.yaml, method: heun, dt: 0.5, duration: 1, resets: "
                + "grid, final: true} }";
            File.WriteAllText(study.PathOf("m.yaml"), text);
            return study.Run("--jobs", "1");
        });

    [Fact]
    public async Task ATextTableGivesMistakesOrLoads()
    {
        string[] tables =
        [
            "t,v,label\n0,1.5,a\n1,-2e3,\"b,c\"\n2,,d\n",
            "# cell 4\ntime (ms);U (mV)\n0,0;-65,1\n0,1;-64,9\n",
            "1 2 3\n4 5\n\n6\n",
            "n\tt\n1\t0.5\n2\t0.25\n1\t0.75\n",
        ];
        string[] settings = ["", "", "holds: trains", "unit: n, holds: spikes", "dt: 0.1"];
        await Mutate(tables, (study, text) =>
        {
            study.Text = $"stages: {{d: {{kind: load, file: a.txt, {settings[text.Length % settings.Length]} }} }}";
            File.WriteAllBytes(
                study.PathOf("a.txt"),
                (
                    text.Length % 7 == 0 ? Encoding.Latin1
                    : text.Length % 7 == 1 ? Encoding.Unicode
                    : Encoding.UTF8
                ).GetBytes(text)
            );
            return study.Run("--jobs", "1");
        });
    }

    private static async Task Mutate(string[] originals, Func<Study, string, Ending> read)
    {
        using var study = new Study();
        var random = new Random(1);
        HashSet<bool> outcomes = [];
        List<string> faults = [];
        for (int round = 0; round < Rounds; round++)
        {
            List<string> words = [.. Word().Matches(originals[round % originals.Length]).Select(word => word.Value)];
            List<string> edits = [];
            for (int count = random.Next(1, 4); count > 0; count--)
            {
                int at = random.Next(words.Count);
                string other =
                    random.Next(3) == 0 ? words[random.Next(words.Count)] : Intruders[random.Next(Intruders.Length)];
                words[at] = random.Next(12) switch
                {
                    < 7 => other,
                    < 11 => other + words[at],
                    _ => string.Concat(Enumerable.Repeat(words[at] + other, 3000)),
                };
                edits.Add(string.Concat(words.Skip(at - 8).Take(16).Select(word => word[..Math.Min(word.Length, 20)])));
            }

            string story = $"Round {round}: {string.Join(" | ", edits).ReplaceLineEndings("\\n")}";
            Task<Ending> reading = Task.Run(() => read(study, string.Concat(words)));
            Assert.True(
                await Task.WhenAny(reading, Task.Delay(TimeSpan.FromSeconds(60))) == reading,
                $"It hangs. {story}"
            );
            Ending ending = await reading;
            outcomes.Add(ending.Code == 0);
            faults.AddRange(
                ending
                    .Messages.Split('\n')
                    .Where(line =>
                        line.Contains("a fault in workflow itself", StringComparison.Ordinal)
                        || line.Contains("out of memory", StringComparison.Ordinal)
                    )
                    .Take(1)
                    .Select(line => $"{story}\n  {line}")
            );
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
        Assert.Equal(2, outcomes.Count);
    }

    [GeneratedRegex(@"[\w.]+|\s+|.")]
    private static partial Regex Word();
}
