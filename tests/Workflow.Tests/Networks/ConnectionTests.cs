namespace Workflow.Tests.Networks;

public class ConnectionTests
{
    [Theory]
    [InlineData("where: i <= 60 and i != j, indegree: 7", "j", 50)]
    [InlineData("where: i != j, outdegree: 7", "i", 80)]
    public void EachNeuronHasItsDegree(string rule, string end, int neurons)
    {
        using Study study = OneStage.Strictly(Wired("i: 80, j: 50", rule));
        (double I, double J)[] pairs = PairsOf(study);

        Assert.Equal(
            Enumerable.Repeat(7, neurons),
            study.Column("s.E", end).CountBy(n => n).Select(count => count.Value)
        );
        Assert.Equal(pairs.Distinct().Order(), pairs);
        Assert.DoesNotContain(pairs, pair => pair.I == pair.J || (end == "j" && pair.I > 60));
    }

    [Fact]
    public void ADegreeFavoursNoSource()
    {
        using Study study = OneStage.Strictly(Wired("i: 200, j: 1000", "indegree: 50"));
        double[] outDegrees = [.. study.Column("s.E", "i").CountBy(i => i).Select(count => (double)count.Value)];

        // Binomial(1000, 1/4). The variance of 200 of them is known to 10%.
        Near.Equal(187.5, outDegrees.Variance(), 60);
    }

    [Fact]
    public void AProbabilityMayFallWithTheDistance()
    {
        using Study study = OneStage.Strictly(
            Wired("i: 20000, j: 20000", "where: i != j, probability: 0.8*exp(-abs(i - j)/3)")
        );
        Dictionary<double, int> counts = PairsOf(study).CountBy(pair => pair.J - pair.I).ToDictionary();

        Assert.False(counts.ContainsKey(0));
        foreach (int distance in new[] { -12, -3, -1, 1, 2, 7, 20 })
        {
            double expected = (20000 - Math.Abs(distance)) * 0.8 * Math.Exp(-Math.Abs(distance) / 3.0);
            Near.Equal(expected, counts[distance], 4 * Math.Sqrt(expected));
        }
    }

    [Fact]
    public void AConditionCostsItsSynapsesAndNotItsPairs()
    {
        using Study study = OneStage.Strictly(
            Wired("i: 1e5, j: 1e5", "where: 'abs(i - j) == 1 or abs(i - j) == 99999'")
        );
        (double I, double J)[] pairs = PairsOf(study);

        Assert.Equal(200_000, pairs.Length);
        Assert.Equal([(1, 2), (1, 100_000), (2, 1), (2, 3)], pairs[..4]);
    }

    [Fact]
    public void TheSynapsesDependOnTheSeedAndThePointAlone()
    {
        string text = Wired("i: 40, j: 40", "probability: p")
            .Replace("indices:", "parameters: {p: 0.2}, indices:", StringComparison.Ordinal);
        string Swept(string values) =>
            text.Replace("dt: 1,", $"dt: 1, sweep: {{p: {values}}},", StringComparison.Ordinal);
        using Study alone = OneStage.Strictly(Swept("[0.3]"));
        using Study among = OneStage.Strictly(Swept("[0.3, 0, 0.5]"));
        using Study reseeded = OneStage.Strictly($"seed: 9\n{Swept("[0.3]")}");

        Assert.Equal(
            PairsOf(alone),
            PairsOf(among).Zip(among.Column("s.E", "p")).Where(row => row.Second == 0.3).Select(row => row.First)
        );
        Assert.NotEqual(PairsOf(alone), PairsOf(reseeded));
    }

    [Fact]
    public void ATableGivesSynapsesAndTheirArrays()
    {
        using Study study = FromTable("i,j,g\n3,1,0.5\n1,2,2\n3,1,0.25\n2,1,8\n");
        study.Run("--strict").Succeeded();

        Assert.Equal([3 * 0.75 + 2 * 8, 2], study.Column("s.final", "x"));
    }

    [Theory]
    [InlineData("i,j,g\n1,3,1\n", "j = 3")]
    [InlineData("i,j,g\n0,1,1\n", "counted from 0")]
    [InlineData("i,j,g\n1,1,\n1,2,1\n", "no value of g for the synapse from 1 to 1")]
    [InlineData("i,k,g\n1,1,1\n", "has no column 'j'")]
    public void AWrongTableIsRefused(string rows, string message)
    {
        using Study study = FromTable(rows);
        Ending ending = study.Run();

        Assert.NotEqual(0, ending.Code);
        Assert.Contains(message, ending.Messages + ending.Output);
    }

    [Fact]
    public void LearntWeightsFeedAnotherStage()
    {
        using Study study = OneStage.Strictly(
            """
            stages:
              learn:
                kind: simulate
                model:
                  indices: {i: 6, j: 4}
                  connections: {E: {from: i, to: j, indegree: 3}}
                  initial: {"w[E]": i + 10*j}
                  equations: dw[E]/dt = 1
                dt: 0.5
                duration: 1
                record: {variables: [w], every: 0.5}
                synapses: [E]
              use:
                kind: simulate
                model:
                  indices: {i: 6, j: 4}
                  connections: {G: {from: i, to: j, table: learn.E}}
                  initial: {"x[j]": "sum(G, w[G] - i)"}
                  equations: dx[j]/dt = 0
                dt: 1
                duration: 1
                final: true
            """
        );

        Near.Equal([33, 63, 93, 123], study.Column("use.final", "x"), 1e-12);
        double[] expected =
        [
            .. study
                .Column("learn", "i")
                .Zip(study.Column("learn", "j"), study.Column("learn", "t"))
                .Select(row => row.First + 10 * row.Second + row.Third),
        ];
        Assert.Equal(36, expected.Length);
        Near.Equal(expected, study.Column("learn", "w"), 1e-12);
    }

    [Theory]
    [InlineData("i: 10, j: 10", "where: i != j, indegree: 10", "is 10 at j = 1, which has 9 sources to choose from")]
    [InlineData("i: 10, j: 10", "outdegree: 2.5", "must be a whole number from 0 to 10")]
    [InlineData("i: 10, j: 10", "probability: 1.5", "must lie from 0 to 1")]
    [InlineData("i: 10, j: 10", "probability: 0.5, indegree: 2", "has both 'probability' and 'indegree'")]
    [InlineData("i: 10, j: 10", "where: 'x[j] > 0'", "must not change")]
    [InlineData("k: 10, j: 10", "indegree: 2", "unknown index 'i'")]
    [InlineData("i: 1e6, j: 1e6", "probability: 0.5", "the network is too large")]
    public void AnImpossibleConnectionIsRefusedAtPlanning(string indices, string rule, string message)
    {
        using var study = new Study(Wired(indices, rule));
        Ending ending = study.Validate();

        Assert.Equal(2, ending.Code);
        Assert.Contains(message, ending.Messages);
    }

    private static string Wired(string indices, string rule) =>
        OneStage.Text(
            $"indices: {{{indices}}}, connections: {{E: {{from: i, to: j, {rule}}}}}, "
                + "initial: {'x[j]': 0}, equations: 'dx[j]/dt = 0'",
            "dt: 1, duration: 1, synapses: [E]"
        );

    private static (double I, double J)[] PairsOf(Study study) =>
        [.. study.Column("s.E", "i").Zip(study.Column("s.E", "j"))];

    private static Study FromTable(string rows)
    {
        var study = new Study(
            """
            stages:
              edges: {kind: load, file: edges.csv}
              s:
                kind: simulate
                model:
                  indices: {i: 3, j: 2}
                  connections: {G: {from: i, to: j, table: edges}}
                  initial: {"x[j]": 0}
                  equations: x[j](t+1) = sum(G, g[G]*i)
                duration: 1
                final: true
            """
        );
        File.WriteAllText(study.PathOf("edges.csv"), rows);
        return study;
    }
}
