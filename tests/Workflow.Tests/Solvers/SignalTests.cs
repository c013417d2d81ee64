namespace Workflow.Tests.Solvers;

public class SignalTests
{
    private const string Pulse = "t,c\n0,0\n500,0\n500.5,4\n501,0\n1000,0\n";

    [Theory]
    [InlineData("line", "rtol: 1e-8", 2)]
    [InlineData("hold", "rtol: 1e-8", 2)]
    [InlineData("line", "method: stiff", 2)]
    [InlineData("line", "dt: 0.25", 2)]
    [InlineData("hold", "dt: 0.25", 2)]
    public void ARecordedPulseIsIntegratedExactly(string between, string step, double area)
    {
        using Study study = Driven(Pulse, $"between: {between}", "dx/dt = I(t)", $"{step}, duration: 1000");
        study.Run("--strict").Succeeded();

        Near.Equal([area], study.Column("s.final", "x"), 1e-9);
    }

    [Fact]
    public void ItsContentIsInTheKey()
    {
        using Study study = Driven(Pulse, "between: line", "dx/dt = I(t)", "duration: 1000");
        study.Run().Succeeded();
        File.WriteAllText(study.PathOf("a.csv"), Pulse.Replace(",4", ",6", StringComparison.Ordinal));
        study.Run().Succeeded();

        Near.Equal([3], study.Column("s.final", "x"), 1e-9);
    }

    [Fact]
    public void ItMayBeAFunctionOfAVariable()
    {
        using Study study = Driven("V,c\n2,-1\n0,1\n1,0\n", "of: V", "dx/dt = I(x)", "duration: 1");
        study.Run("--strict").Succeeded();

        Near.Equal([1 - Math.Exp(-1)], study.Column("s.final", "x"), 1e-8);
    }

    [Theory]
    [InlineData("dt: 0.01")]
    [InlineData("rtol: 1e-8")]
    public void EachPointAndUnitHasItsOwn(string step)
    {
        using Study study = OneStage.Strictly(
            $$"""
            stages:
              source:
                kind: simulate
                model: {parameters: {a: 1}, indices: {k: 3}, initial: {"u[k]": 0}, equations: "du[k]/dt = a*k"}
                sweep: {a: [1, 10]}
                dt: 0.5
                duration: 2
              s:
                kind: simulate
                model: {indices: {i: 3}, initial: {"x[i]": "I[3](2)"}, equations: "dx[i]/dt = I[i](t)"}
                signals: {I: {from: source, column: u} }
                {{step}}
                duration: 2
                final: true
            """
        );

        Near.Equal([8, 10, 12, 80, 100, 120], study.Column("s.final", "x"), 1e-9);
    }

    [Theory]
    [InlineData("dt: 0.5")]
    [InlineData("rtol: 1e-8")]
    public void ReadingBeyondItsEndGivesBothSpansUnlessItIsGuarded(string step)
    {
        using Study study = Driven(Pulse, "between: line", "dx/dt = I(t)", $"{step}, duration: 2000");
        Ending ending = study.Run();

        Assert.Equal(1, ending.Code);
        Assert.Matches("runs from t = 0 to 1000, but is read at .*, in a run from t = 0 to 2000", ending.Messages);
        study.Edit("I(t)", "if(t <= 1000, I(t), 0)").Run().Succeeded();
        Near.Equal([2], study.Column("s.final", "x"), 1e-9);
    }

    [Theory]
    [InlineData("t,c\n0,1\n1,\n2,3\n", "I(t)", "missing value at t = 1")]
    [InlineData("t,c\n0,1\n1,2\n1,3\n", "I(t)", "t = 1")]
    [InlineData("t,d\n0,1\n1,2\n", "I(t)", "no column of numbers 'c'")]
    [InlineData(Pulse, "I", "Write I(t)")]
    [InlineData(Pulse, "1", "never calls the signal")]
    public void AWrongSignalIsRefused(string rows, string rate, string message)
    {
        using Study study = Driven(rows, "between: line", $"dx/dt = {rate}", "duration: 1");
        Ending ending = study.Run();

        Assert.Contains(message, ending.Messages);
        Assert.NotEqual(0, ending.Code);
    }

    private static Study Driven(string rows, string signal, string equation, string settings)
    {
        var study = new Study(
            OneStage.Text(
                $"initial: {{x: 0}}, equations: '{equation}'",
                $"signals: {{I: {{from: d, column: c, {signal}}}}}, {settings}"
            ) + "  d: {kind: load, file: a.csv}\n"
        );
        File.WriteAllText(study.PathOf("a.csv"), rows);
        return study;
    }
}
