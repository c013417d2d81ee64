namespace Workflow.Tests.Networks;

public class TilingTests
{
    /// <summary>A shift that is a parameter is gathered, which keeps a model from being cut into tiles.</summary>
    [Theory]
    [InlineData("i: {size: 70001, edge: wrap}", "i", "v[i-1] + v[i+3*S]")]
    [InlineData("i: {size: 70000, edge: clamp}", "i", "v[i-S] - v[i+1]")]
    [InlineData("k: {size: 900, edge: zero}, i: {size: 99, edge: wrap}", "k,i", "v[k-S,i] + v[k+2,i+1]")]
    [InlineData("k: {size: 800, edge: wrap}, m: 3, i: {size: 32, edge: zero}", "k,m,i", "v[k+S,4-m,i-1]")]
    public void TilesChangeNoBit(string indices, string i, string coupling)
    {
        Study Run(string shift, string jobs)
        {
            var study = new Study(
                OneStage.Text(
                    $$"""
                    parameters: {one: 1, "a[{{i}}]": sin(i)}, indices: { {{indices}} },
                    initial: {"v[{{i}}]": rand(), "w[{{i}}]": 0},
                    equations: "dv[{{i}}]/dt = a[{{i}}] - w[{{i}}] + 0.1*({{coupling.Replace(
                        "S",
                        shift,
                        StringComparison.Ordinal
                    )}});
                    dw[{{i}}]/dt = v[{{i}}] + sin(t)",
                    events: {e: {when: "v[{{i}}] > 0.9"} }
                    """,
                    "resets: grid, dt: 0.05, duration: 0.3"
                )
            );
            study.Run("--jobs", jobs).Succeeded();
            return study;
        }

        using Study tiled = Run("1", jobs: "2");
        using Study whole = Run("one", jobs: "1");
        Assert.Equal(whole.Column("s.final", "v"), tiled.Column("s.final", "v"));
        Assert.Equal(whole.Column("s.e", "i"), tiled.Column("s.e", "i"));
        Assert.NotEmpty(tiled.Column("s.e", "i"));
    }
}
