namespace Workflow.Tests.Files;

/// <summary>Where no formula gives a value, it is what XPPAUT computes.</summary>
public class XppTests
{
    private const string Network = """
# A ring of rates.
par gain=2
table w % 5 -2 2 exp(-t^2)
special drive=conv(periodic,12,2,w,u0)
# The first is driven.
u0'=-u0+1
u[1..11]'=-u[j]+tanh(gain*drive([j])-u[j-1])/[j]
init u[3..5]=0.5
aux total=sum(0,11)of(shift(u0,i'))
global 1 u[0..11]-0.9 {u[j]=0}
@ total=5,yp=u4,parmin=0,parmax=3
set strong {gain=4,total=2}
done
""";

    [Theory]
    [InlineData("-2^2", -4)]
    [InlineData("2^3^2", 64)]
    [InlineData("2*3<4", 2)]
    [InlineData("1>2+3", 3)]
    [InlineData("1|0&0", 1)]
    [InlineData("heav(0)+sign(0)+mod(-1,3)", 3)]
    [InlineData("x/x", 0)]
    [InlineData("1/x*2.23e-15", 1)]
    [InlineData("IF(x<1)THEN(2 0)ELSE(3)*2", 40)]
    [InlineData("ln(exp(2))+flr(-1.5)+not(0)+2**2", 5)]
    [InlineData("sum(1,4)of(i'^2)", 30)]
    [InlineData("shift(a,1)+xi+dt", 12)]
    [InlineData("pow(2)+c", 12)]
    [InlineData("w(0.75)+w(3)", 8.125)]
    public void AFormulaHasXppsValue(string formula, double value)
    {
        using Study study = Run(
            $"par a=1 b=3, xi=4,dt=5\n!c=2*b\npow(t)=3*t\ntable w % 5 0 2 t^2\nx'=0\naux y={formula}\n@ total=0.1\n"
        );
        Near.Equal(value, study.Column("s", "y")[^1], 1e-14);
    }

    [Theory]
    [InlineData("x'=t>1+2", "XPP reads a part of this as (t > 1) + 2")]
    [InlineData("par a=1/2\nx'=a", "XPP reads '1/2' as 1")]
    [InlineData("par a=2 # b=3\nx'=b", "so this sets b")]
    [InlineData("x'=1\n@ meth=heun", "'heun' iterates the equations as a map")]
    [InlineData("x'=1\n@ meth=rosen", "'rosen' is rungekutta")]
    [InlineData("x'=1\n@ total = 1", "XPP ignores this setting of total")]
    [InlineData("a=b\nb=x\nx'=a", "a reads b before it is computed")]
    [InlineData("par a=1\nx'=0\nx(0)=a", "x starts at 0")]
    [InlineData("x'=0\nx(0)= -2", "x starts at 0")]
    [InlineData("par a=1 (mS/cm2)\nwiener w\nx'=a*w\n@ meth=cvode", "XPP leaves every wiener at 0")]
    [InlineData("x'=delay(x,1)", "so this delay is 0")]
    public void ATrapIsNamedAtItsLine(string text, string warning)
    {
        using Study study = Of(text);
        string messages = study.Validate().Succeeded().Messages;
        Assert.Contains(warning, messages);
        Assert.Matches(@"^cell\.ode:\d:\d+: warning", messages);
    }

    [Fact]
    public void AllThatIsNotSupportedIsRefusedAtOnce()
    {
        using Study study = Of(
            "u(t)=int{exp(-t)#u}\n0=x+y\nexport {x} {y}\nmarkov z 2\n{0} {1}\n{1} {0}\nx'=besselj(0,x)\n"
        );
        Assert.Equal(
            [
                "cell.ode:1:1: Volterra integrals are not supported",
                "cell.ode:2:1: algebraic equations are not supported",
                "cell.ode:3:1: DLLs are not supported",
                "cell.ode:4:1: Markov variables are not supported",
                "cell.ode:7:4: the function besselj is not supported",
            ],
            study.Validate().Messages.Split('\n').Where(line => line.StartsWith("cell.ode", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void AMistakeIsShownInTheFile()
    {
        using Study study = Of("par gna=1\r\nv'=-v+\\\r\n   GNAA\r\n");
        Assert.StartsWith(
            "cell.ode:3:4: unknown value 'gnaa'\n    3 |    GNAA\n      |    ^^^^\nDid you mean 'gna'?",
            study.Validate().Messages
        );
    }

    [Fact]
    public void TheOptionsAreDefaults()
    {
        const string Decay = "par K=1\ndX/dt=-k*x\nx(0)=1\naux k=k\n@ meth=euler,dt=0.1,nout=2,total=1,trans=0.3\n";
        using Study plain = Run(Decay);
        Near.Equal([0.4, 0.6, 0.8, 1], plain.Column("s", "t"), 1e-15);
        Near.Equal(Math.Pow(0.9, 10), plain.Column("s", "x")[^1], 1e-15);
        using Study changed = Run(Decay, ", rtol: 1e-11, sweep: {K: [2]}");
        Near.Equal(Math.Exp(-2), changed.Column("s", "x")[^1], 1e-9);
    }

    [Fact]
    public void AGlobalActsInOrderAndMayChangeAParameter()
    {
        using Study study = Run(
            "par i=1\nv'=i\nn'=0\nglobal 0 t {v=0.25}\nglobal 1 {v-1} {v=0;i=2*i;n=n+i}\n@ total=1.4\n"
        );
        Near.Equal([0.75, 1.25], study.Column("s.global2", "t"), 1e-12);
        Assert.Equal(6, study.Column("s", "n")[^1]);
    }

    [Theory]
    [InlineData("init x=1", 1)]
    [InlineData("x(0)=1", 2)]
    [InlineData("x(0)=2+t\ninit x=0", 1.5)]
    [InlineData("x(0)=1\n@ delay=0", Math.E)]
    public void OnlyTheOneFormSetsAHistoryAndOnlyTheOptionKeepsAPast(string start, double end)
    {
        using Study study = Run($"@ delay=2,total=1,dt=0.001\nx'=delay(x,1)\n{start}\n");
        Near.Equal(end, study.Column("s", "x")[^1], 1e-12);
    }

    /// <summary>Held over the steps of RK4, noise has Stratonovich's reading: the mean of x is exp(t/8).</summary>
    [Fact]
    public void NoiseIsHeldOverAStepAndAQuantityDrawsAtEach()
    {
        using Study study = Run(
            "wiener w\nr=ran(2)\nx'=0.5*x*w\ny'=r\ninit x=1\naux z=w\n@ total=1,dt=0.01,nout=100\n",
            ", trials: 4000, accept: {step: It is noise.}"
        );
        double[] AtEnd(string column) => [.. study.Column("s", column).Where((_, row) => row % 2 == 1)];
        Near.Equal(Math.Exp(0.125), AtEnd("x").Average(), 0.04);
        Near.Equal(1.0 / 300, AtEnd("y").Variance(), 3e-4);
    }

    [Fact]
    public void IncludedAndTableFilesAreInTheKeyAndTheArchive()
    {
        using Study study = Of("#include parts/gain.inc\ntable f parts/f.tab\nx'=gain*f(t)\n@ total=3\n");
        Directory.CreateDirectory(study.PathOf("parts"));
        File.WriteAllText(study.PathOf("parts/gain.inc"), "par gain=1\n#done\n");
        File.WriteAllText(study.PathOf("parts/f.tab"), "3\n0\n2\n0\n1\n3\n");
        double Area()
        {
            study.Run().Succeeded();
            return study.Column("s", "x")[^1];
        }

        Near.Equal(6.5, Area(), 1e-12);
        File.WriteAllText(study.PathOf("parts/f.tab"), "3\n0\n2\n0\n1\n1\n");
        Near.Equal(2.5, Area(), 1e-12);
        File.WriteAllText(study.PathOf("parts/gain.inc"), "par gain=2\n");
        Near.Equal(5, Area(), 1e-12);
        study.Archive().Succeeded();
        Directory.Delete(study.PathOf("parts"), recursive: true);
        study.Call("verify", study.PathOf("study.zip"), "--rerun").Succeeded();
    }

    [Fact]
    public void EveryKindTakesAFile()
    {
        using Study study = Of(
            "par mu=-1\ntable f f.tab\nr=x^2+y^2\nx'=(mu-f(r))*x-y\ny'=(mu-f(r))*y+x\ninit x=0.1\nset on "
                + "{mu=1}\n@ total=200,trans=100\n"
        );
        File.WriteAllText(study.PathOf("f.tab"), "2\n0\n1\n0\n1\n");
        study.Text = """
            stages:
              exponents: {kind: lyapunov, model: cell.ode, xpp_set: "on", exponents: 2}
              rests: {kind: equilibria, model: cell.ode}
              diagram: {kind: bifurcations, model: cell.ode, vary: {MU: [-1, 1]}}
              response: {kind: phase-response, like: exponents, variable: x, phases: 4}
              plane: {kind: phase-plane, model: cell.ode, x: x, y: y, xrange: [0, 2], yrange: [0, 1], grid: 2}
              section: {kind: section-exponent, like: exponents, when: y >= 0, variable: x, offset: 0.01}
            """;
        study.Run().Succeeded();
        Near.Equal(-2, study.Column("exponents", "lambda2")[0], 1e-3);
        Near.Equal([-1, -1], study.Column("rests.eigenvalues", "real").Take(2), 1e-9);
        Near.Equal([0], study.Column("diagram.points", "MU"), 1e-8);
        Near.Equal([0, -1, 0, 1, 0], study.Column("response", "response"), 1e-5);
        Assert.Contains(-10, study.Column("plane", "dx"));
    }

    [Fact]
    public void AParameterThatSizesASumCannotBeSet()
    {
        using Study study = Of("par n=3\nx'=sum(1,n)of(i')\n", ", set: {n: 4}");
        Assert.Equal(2, study.Validate().Code);
    }

    [Fact]
    public void ALargeArrayKeepsItsNamesAndItsNumbers()
    {
        const string Chain =
            "table w % 41 -20 20 exp(-abs(t))\nspecial "
            + "z=conv(even,60,20,w,u0)\nu[0..59]'=-u[j]+sin(z([j])+[j])\n@ total=1\n";
        using Study indexed = Run(Chain, ", final: true");
        using Study flat = Run(Chain, ", final: true, initial: {u7: 0}");
        Near.Equal(flat.Column("s.final", "u59"), indexed.Column("s.final", "u59"), 1e-14);
    }

    [Fact]
    public void AnImportHasIndicesCommentsAndTheSameNumbers()
    {
        using Study study = Run(Network);
        study.Call("import", study.PathOf("cell.ode")).Succeeded();
        string text = File.ReadAllText(study.PathOf("cell.yaml"));
        Assert.Contains("# A ring of rates.\n", text);
        Assert.Contains("# The first is driven.\n        du[j]/dt = if(j <= 1, -u[1] + 1,", text);
        Assert.Contains("# diagram: {kind: bifurcations, like: run, vary: {gain: [0, 3]}}", text);

        using var imported = new Study(text);
        imported.Run().Succeeded();
        Near.Equal(study.Column("s", "u4"), imported.Column("run", "u").Where((_, row) => row % 12 == 4), 1e-9);
        Near.Equal(study.Column("s", "total")[^1], imported.Column("run", "total")[^1], 1e-9);
        Assert.Equal(2, imported.Column("strong", "t")[^1]);
        Assert.True(File.Exists(imported.ResultOf("figure.svg")));
    }

    [Fact]
    public void AnImportOverwritesNothing()
    {
        using Study study = Of("x'=1");
        File.WriteAllText(study.PathOf("cell.yaml"), "mine");
        Assert.Equal(2, study.Call("import", study.PathOf("cell.ode")).Code);
        Assert.Equal("mine", File.ReadAllText(study.PathOf("cell.yaml")));
    }

    [Theory]
    [InlineData("x[1..99999999]'=1", "more than 100000 statements")]
    [InlineData("#include cell.ode", "more than 100 files are included")]
    [InlineData("f(k)=f(k)+shift(x,k)\nx'=f(0)", "this formula is too large")]
    [InlineData("x'=sum(1,999999)of(sum(1,999999)of(x))", "this formula is too large")]
    [InlineData("table w % 1e9 0 1 t\nx'=1", "from 2 to 1000000 values")]
    public void AnAbsurdFileIsRefused(string text, string message)
    {
        using Study study = Of(text);
        Assert.Contains(message, study.Validate().Messages);
    }

    /// <summary>It is imported as a valid pipeline, or refused with a place.</summary>
    [Fact]
    public void AChangedFileGivesAPipelineOrAMessage()
    {
        int rounds = int.Parse(Environment.GetEnvironmentVariable("WORKFLOW_TEST_MUTATIONS") ?? "150", null);
        const string Signs = "()[]{}'=,;.#%@!\\/ \n-+*^<0189ejtx\"";
        var random = new Random(1);
        using Study study = Of("");
        int refused = 0;
        for (int round = 0; round < rounds; round++)
        {
            string text = Network;
            for (int count = random.Next(1, 3); count > 0; count--)
            {
                int at = random.Next(text.Length - 1);
                text = text.Remove(at, random.Next(2))
                    .Insert(at, random.Next(3) == 0 ? "" : $"{Signs[random.Next(Signs.Length)]}");
            }

            File.WriteAllText(study.PathOf("cell.ode"), text);
            File.Delete(study.PathOf("cell.yaml"));
            Ending import = study.Call("import", study.PathOf("cell.ode"));
            Ending check = import.Code == 0 ? study.Call("validate", study.PathOf("cell.yaml")) : import;
            Assert.True(
                check.Code == 0
                    || (import.Code == 2 && import.Messages.StartsWith("cell.ode:", StringComparison.Ordinal)),
                $"{text}\n{check.Messages}"
            );
            refused += import.Code == 0 ? 0 : 1;
        }

        Assert.InRange(refused, 1, rounds - 1);
    }

    private static Study Of(string text, string settings = "")
    {
        var study = new Study($"stages: {{s: {{kind: simulate, model: cell.ode{settings}}} }}");
        File.WriteAllText(study.PathOf("cell.ode"), text);
        return study;
    }

    private static Study Run(string text, string settings = "")
    {
        Study study = Of(text, settings);
        study.Run().Succeeded();
        return study;
    }
}
