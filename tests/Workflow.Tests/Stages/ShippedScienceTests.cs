namespace Workflow.Tests.Stages;

/// <summary>Quick checks of the shipped models against answers that are found another way.</summary>
public class ShippedScienceTests
{
    [Fact]
    public void TheChaoticNetworkFindsTheCutThatEnumerationDoes()
    {
        int[] nodes = [.. Enumerable.Range(1, 16)];
        int Cut(int side) =>
            nodes
                .Where(i => (side >> i & 1) == 1)
                .Sum(i => nodes.Where(j => (side >> j & 1) == 0).Sum(j => (i * j * (i + j) + 3 * i * j) % 11));
        int largest = Enumerable.Range(0, 1 << 15).Max(side => Cut(side << 1));

        using var study = new Study(
            File.ReadAllText(Path.Combine(Study.Repository, "pipelines", "chaotic-neuron.yaml"))
        );
        study.Run("best-cuts").Succeeded();
        Assert.Equal(largest, study.Column("best-cuts", "best").Max());
        Assert.Contains($"largest_cut: {largest}}}", study.Text);
    }

    /// <summary>There the rates are 0/0 as they are usually written. A start a hair away must give the same.</summary>
    [Theory]
    [InlineData(-35)]
    [InlineData(-50)]
    public void TheMembraneStartsOnItsRemovableSingularities(double voltage)
    {
        using Study study = Study.Of(
            $$"""
            stages:
              step: {kind: simulate, model: hodgkin-huxley, initial: {V: {{voltage}} + hair}, sweep: {hair: [0, 1e-7]},
                method: euler, dt: 0.01, duration: 0.01, final: true}
              slopes: {kind: lyapunov, like: step, exponents: 4}
            """
        );
        foreach (
            (string table, string column) in new[]
            {
                ("step.final", "m"),
                ("step.final", "n"),
                ("slopes", "lambda1"),
                ("slopes", "lambda4"),
            }
        )
        {
            Near.Equal(study.Column(table, column)[0], study.Column(table, column)[1], 1e-6);
        }
    }

    /// <summary>Uncoupled, 1/J is sqrt(pi) times the integral of z^(-1/2) exp(-r z - D^2 z^3/48).</summary>
    [Fact]
    public void TheDensityOfUncoupledNeuronsFiresAtTheExactRate()
    {
        using Study study = Study.Of(
            """
            stages: {s: {kind: simulate, model: theta-density, set: {K: 60, g_int: 0, g_ext: 0}, dt: 0.01,
              duration: 300, final: {J: "J[1,1]"} } }
            """
        );
        double integral = Enumerable
            .Range(0, 40_000)
            .Select(n => Math.Pow((n + 0.5) / 1000, 2))
            .Sum(z => 2e-3 * Math.Exp(0.025 * z - 0.0032 * 0.0032 * z * z * z / 48));
        Near.Equal([1 / (Math.Sqrt(Math.PI) * integral)], study.Column("s.final", "J"), 2e-6);
    }

    [Fact]
    public void EachNeuronOfARandomNetworkSendsToExactlyNOthers()
    {
        using Study study = Study.Of(
            """
            stages:
              s: {kind: simulate, model: random-network, set: {N: 30, n: 7}, duration: 1,
                final: {targets: "sum(i, W[i,j] != 0)", own: "W[j,j]"} }
            """
        );
        Assert.Equal(Enumerable.Repeat(7.0, 30), study.Column("s.final", "targets"));
        Assert.All(study.Column("s.final", "own"), weight => Assert.Equal(0, weight));
    }
}
