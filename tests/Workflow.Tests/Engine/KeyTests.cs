using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Expressions.Diagnostics;
using Workflow.Stages;

namespace Workflow.Tests.Engine;

public class KeyTests
{
    /// <summary>
    /// Each slot with what may stand in it. Neighbouring slots are chosen so that their texts can run together.
    /// </summary>
    private static readonly (string Slot, string[] Choices)[] Slots =
    [
        ("RESET", ["-6", "-65", "-655"]),
        ("RECORD", ["{tag: 1}", "{tag: 51}", "{tag: 551}", "{tag: 5, b: 1}", "{tagb: 1}"]),
        ("DEAD", ["dead_time: 0", "dead_time: 1", "refractory: 1", "refractory: 1, hold: w", "trigger: edge"]),
        (
            "SECOND",
            [
                "every: 1",
                "every: 11",
                "every: 1, start: 11",
                "at: 1",
                "at: [1, 1]",
                "at: 11",
                "rate: 1",
                "rate: 1 + t",
                "rate: 2 + t",
                "after: spike",
                "after: spike, delay: 1",
                "at: 1, for: i",
            ]
        ),
        ("KICK", ["w += 1", "w += 1; w += 1", "w += 11", "w += poisson(1)"]),
        ("PARAMETER", ["2", "3"]),
        ("DURATION", ["2", "3"]),
    ];

    [Fact]
    public void NoTwoRandomEditsGiveOneKey()
    {
        const string Template = """
            stages:
              s:
                kind: simulate
                model:
                  parameters: {duration: PARAMETER}
                  indices: {i: 2}
                  initial: {v: 0, w: 0}
                  equations: dv/dt = 100*duration; dw/dt = -w
                  events:
                    spike: {when: v >= 30, do: v = RESET, record: RECORD, DEAD}
                    second: {SECOND, do: KICK}
                dt: 0.01
                duration: DURATION
            """;
        using var study = new Study();
        var random = new Random(1);
        string[] chosen = [.. Slots.Select(slot => slot.Choices[0])];
        Dictionary<Digest, string> texts = [];
        for (int pair = 0; pair < 1500; pair++)
        {
            int first = random.Next(Slots.Length - 1);
            foreach (int slot in new[] { first, random.Next(2) == 0 ? first + 1 : random.Next(Slots.Length) })
            {
                chosen[slot] = Slots[slot].Choices[random.Next(Slots[slot].Choices.Length)];
            }

            string text = Slots
                .Zip(chosen)
                .Aggregate(Template, (filled, slot) =>
                    filled.Replace(slot.First.Slot, slot.Second, StringComparison.Ordinal)
                );
            Digest key = KeyOf(study, text);
            texts.TryAdd(key, text);
            Assert.Equal(texts[key], text);
        }

        Assert.True(texts.Count > 800);
    }

    [Theory]
    [InlineData("{when: v >= 1, do: v = -65, record: {tag: 1}}", "{when: v >= 1, do: v = -6, record: {tag: 51}}")]
    [InlineData("{when: v >= 1, do: v = 0}", "{when: v >= 1, do: v = 0, trigger: edge}")]
    public void TheseEventsHaveDifferentKeys(string one, string other)
    {
        static string Text(string e) =>
            OneStage.Text($"initial: {{v: 0}}, equations: dv/dt = 1, events: {{e: {e}}}", "dt: 0.1, duration: 1");
        using var study = new Study();
        Assert.NotEqual(KeyOf(study, Text(one)), KeyOf(study, Text(other)));
    }

    [Fact]
    public void ASettingAndAParameterOfOneNameCannotChangePlaces()
    {
        static string Text(int parameter, int setting) =>
            OneStage.Text(
                $"parameters: {{duration: {parameter}}}, initial: {{v: 0}}, equations: dv/dt = duration",
                $"dt: 0.1, duration: {setting}"
            );
        using var study = new Study();
        Assert.NotEqual(KeyOf(study, Text(2, 3)), KeyOf(study, Text(3, 2)));
    }

    private static Digest KeyOf(Study study, string text)
    {
        study.Text = text;
        var mistakes = new Mistakes();
        Pipeline? pipeline = new Planner(StageKinds.All).Plan(study.PathOf("study.yaml"), [], mistakes);
        Assert.True(pipeline is not null, mistakes.ToString());
        return pipeline.Stages[0].RecipeAt(SweepPoint.Only, []).Key;
    }
}
