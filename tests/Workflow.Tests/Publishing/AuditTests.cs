using System.Text.Json;

namespace Workflow.Tests.Publishing;

public class AuditTests
{
    private const string Decay = """
stages:
  decay: {kind: simulate, model: {initial: {x: 1}, equations: dx/dt = -x}, method: euler, dt: 0.1, duration: 1,
            final: true, accept: {step: It is audited.}}
  walk: {kind: simulate, model: {initial: {y: 0}, equations: y(t+1) = rand()}, duration: 1, final: true, seed: 5}

""";

    /// <summary>Euler's method gives 0.9^10 = 0.3487, and with half the step 0.95^20 = 0.3585.</summary>
    private const string Claims =
        Decay
        + """
  claims:
    kind: check
    claims:
      - {says: It decays, source: the textbook, from: decay.final, expect: x < 0.4}
      - {says: To 0.35, from: decay.final, expect: x < 0.35}
      - {says: A draw is below 1, from: walk.final, expect: y < 1}
      - {says: And below a half, from: walk.final, expect: y < 0.5, depends_on: seed}
""";

    [Fact]
    public void TheWeakChaosOfTheThesisRestsOnTheGrid()
    {
        using var study = new Study(
            """
            stages:
              e: {kind: section-exponent, model: izhikevich, set: {a: 0.2, b: 2, c: -56, d: -11, I: -99}, when: v >= v0,
                where: u < u0, variable: u, dead_time: 5, offset: 1e-6, method: euler, dt: 1e-3, resets: grid,
                transient: 1000, duration: 2000}
              claims: {kind: check, claims: [{says: It is weakly chaotic, from: e, expect: lambda > 0}]}
            """
        );
        Ending ending = Audit(study);
        Assert.Equal(1, ending.Code);
        Assert.Equal(["resets"], Dependences(ending));

        // Its noise is off, so no seed was tried.
        Assert.DoesNotContain("seed 1", ending.Messages);
    }

    [Fact]
    public void EachClaimGetsItsOwnDependences()
    {
        using var study = new Study(Claims);
        Ending ending = Audit(study, "--seeds", "12");
        Assert.Equal(["", "step", "", "seed"], Dependences(ending));
        Assert.Contains("a finer step    fails    x = 0.35849", ending.Messages);
        Assert.Equal(1, ending.Code);
        Assert.Equal(0, Audit(study.Edit("x < 0.35}", "x < 0.35, depends_on: [step]}")).Code);
    }

    [Fact]
    public void ADryRunCountsAndTheCacheIsUsed()
    {
        using var study = new Study(Claims);
        study.Run();
        string[] before = study.Snapshot();
        Assert.Contains("Dry run: up to 3 points to compute.", Audit(study, "--dry-run").Messages);
        Assert.Equal(before, study.Snapshot());
        Audit(study);
        Assert.Contains("Dry run: up to 0 points to compute.", Audit(study, "--dry-run").Messages);
    }

    [Fact]
    public void TheReportAndTheArchiveCarryItUntilAStageChanges()
    {
        using var study = new Study(Claims);
        Assert.Contains("(the source's: 1 hold, 0 differ, 0 fail; the study's own: ", study.Run().Messages);
        var tables = study.Results.Where(file => file.Key.EndsWith(".parquet", StringComparison.Ordinal)).ToList();
        Audit(study);
        Assert.Equal(tables, study.Results.Where(file => file.Key.EndsWith(".parquet", StringComparison.Ordinal)));
        Assert.Contains("fails: x = 0.35849", File.ReadAllText(study.ResultOf("index.html")));

        study.Archive().Succeeded();
        Ending verified = study.Call("verify", study.PathOf("study.zip"), "--rerun").Succeeded();
        Assert.Contains("audit.json", verified.Output + verified.Messages);

        study.Edit("dt: 0.1,", "dt: 0.2,").Run();
        Assert.DoesNotContain("0.35849", File.ReadAllText(study.ResultOf("index.html")));
    }

    [Fact]
    public void WithoutClaimsItTellsHowFarTablesMove()
    {
        using var study = new Study(Decay);
        Assert.Contains("x moves by 0.0098, 2.7% of its largest value", Audit(study).Succeeded().Messages);
    }

    [Fact]
    public void ATighterToleranceAndAVariantThatFailsBothCount()
    {
        using var study = new Study(
            """
            stages:
              loose: {kind: simulate, model: {initial: {x: 1, dx/dt: 0}, equations: d^2x/dt^2 = -x}, rtol: 1e-3,
                atol: 1e-3, duration: 100*pi, final: [x]}
              late: {kind: simulate, model: {initial: {x: 1}, equations: dx/dt = x^2}, method: euler, dt: 0.1,
                duration: 2, final: true}
              claims:
                kind: check
                claims:
                  - {says: It loses amplitude, from: loose.final, expect: abs(x - 1) > 0.003}
                  - {says: It stays finite, from: late.final, expect: x > 0}
            """
        );
        Ending ending = Audit(study);
        Assert.Equal(["step", "step"], Dependences(ending));
        Assert.Contains("no result", ending.Messages);
    }

    private static Ending Audit(Study study, params string[] more) =>
        study.Call([
            "audit",
            study.PathOf("study.yaml"),
            "--json",
            "--results",
            study.PathOf("results"),
            "--cache",
            study.PathOf("cache"),
            .. more,
        ]);

    private static IEnumerable<string> Dependences(Ending ending) =>
        JsonElement
            .Parse(ending.Output)
            .GetProperty("claims")
            .EnumerateArray()
            .Select(claim => string.Join(' ', claim.GetProperty("depends_on").EnumerateArray()));
}
