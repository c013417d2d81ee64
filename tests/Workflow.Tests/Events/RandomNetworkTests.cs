namespace Workflow.Tests.Events;

public class RandomNetworkTests
{
    public static TheoryData<int> Seeds => [.. Enumerable.Range(1, Rounds)];

    private static int Rounds =>
        int.TryParse(Environment.GetEnvironmentVariable("WORKFLOW_TEST_NETWORKS"), out int rounds) ? rounds : 16;

    [Theory]
    [MemberData(nameof(Seeds))]
    public void TheProductAgreesWithThePlainSimulator(int seed)
    {
        RandomNetwork network = RandomNetwork.Draw(seed);
        using Study study = Run(
            network,
            """
            stages:
              located: {kind: simulate, model: a.yaml, dt: 0.125, duration: 12, final: true}
              grid: {like: located, resets: grid, method: euler}
              halved: {like: located, dt: 0.0625, method: heun}
            """
        );

        AssertSame(new PlainSimulator(network, dt: 0.125).Run(), study, "grid");
        PlainSimulator exact = new PlainSimulator(network, dt: null).Run();
        AssertSame(exact, study, "located");
        AssertSame(exact, study, "halved");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void SynapsesAgreeWithThePlainSimulator(int seed)
    {
        RandomNetwork drawn = RandomNetwork.Draw(seed);
        RandomNetwork network = drawn with { Delay = Math.Ceiling(8 * drawn.Delay) / 8 };
        using Study study = Run(
            network,
            """
            stages:
              grid: {kind: simulate, model: c.yaml, method: euler, dt: 0.125, duration: 12, final: true}
              located: {like: grid, resets: located}
            """
        );

        AssertSame(new PlainSimulator(network, dt: 0.125).Run(), study, "grid");
        AssertSame(new PlainSimulator(network, dt: null).Run(), study, "located");
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void NeitherTheNumberingNorAnUnrelatedEventMatters(int seed)
    {
        RandomNetwork network = RandomNetwork.Draw(seed);
        using Study study = Run(
            network,
            $$"""
            stages:
              plain:
                {kind: simulate, model: a.yaml, resets: {{(seed % 2 == 0 ? "grid" : "located")}}, dt: 0.125,
                 duration: 12, final: true}
              reversed: {like: plain, model: b.yaml}
              counted:
                like: plain
                initial: {n: 0}
                events:
                  count: {rate: 3, do: n += 1}
                  look: {when: "mod(t + v[1], 0.7) < 0.3"}
            """
        );

        double[] v = study.Column("plain.final", "v");
        Near.Equal(v.Reverse(), study.Column("reversed.final", "v"), 1e-7);
        Near.Equal(v, study.Column("counted.final", "v"), 1e-7);
        Assert.Equal(study.Column("plain.spike", "t").Length, study.Column("reversed.spike", "t").Length);
    }

    private static Study Run(RandomNetwork network, string pipeline)
    {
        var study = new Study(pipeline);
        File.WriteAllText(study.PathOf("a.yaml"), network.ToYaml());
        File.WriteAllText(study.PathOf("b.yaml"), network.Reversed().ToYaml());
        File.WriteAllText(study.PathOf("c.yaml"), network.ToYaml(withSynapses: true));
        study.Run("--strict").Succeeded();
        return study;
    }

    private static void AssertSame(PlainSimulator expected, Study study, string stage)
    {
        var spikes = study.Column($"{stage}.spike", "i").Zip(study.Column($"{stage}.spike", "t")).Order().ToList();
        Assert.Equal(expected.Spikes.Order().Select(spike => spike.Unit + 1.0), spikes.Select(spike => spike.First));
        Near.Equal(
            expected.Spikes.Order().Select(spike => spike.Time),
            [.. spikes.Select(spike => spike.Second)],
            1e-7
        );
        Near.Equal(expected.V, study.Column($"{stage}.final", "v"), 1e-7);
        Assert.Equal(expected.Rises, study.Column($"{stage}.final", "rises")[0]);
    }
}
