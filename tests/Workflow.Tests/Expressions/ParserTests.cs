using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Tests.Expressions;

public class ParserTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("-2^2", -4)]
    [InlineData("(-2)^2", 4)]
    [InlineData("2^3^2", 512)]
    [InlineData("2^-1*4", 2)]
    [InlineData("2**3", 8)]
    [InlineData("8/4/2 - 1 - 1", -1)]
    [InlineData("1e-3", 0.001)]
    [InlineData(".5 + 1. # a comment", 1.5)]
    [InlineData("−1e−1 × x", -0.30000000000000004)]
    [InlineData("1 < x < 2", 0)]
    [InlineData("1 < x ≤ 3 < 4", 1)]
    [InlineData("not x > 3 and 1 or 0", 1)]
    [InlineData("if(x == 3, max(1, x, 2), 0)", 3)]
    [InlineData("0/0 > 1", double.NaN)]
    [InlineData("not 0/0 > 1", double.NaN)]
    [InlineData("0/0 > 1 or x == 3", 1)]
    [InlineData("0/0 > 1 and x == 4", 0)]
    public void ExpressionsMeanWhatTheyDoOnPaper(string text, double expected)
    {
        Formula formula = Read(text);
        Assert.Equal(expected, formula.Evaluate(_ => 3));

        // The printed form goes into cache keys, so it must keep the meaning.
        Assert.Equal(expected, Read(formula.Expression.ToString()).Evaluate(_ => 3));
    }

    [Theory]
    [InlineData("2x", "1:2: unexpected 'x'", "2*x, not 2x")]
    [InlineData("(1 + x", "1:1: this '(' is never closed", "Add the missing ')'")]
    [InlineData("x +", "1:4: the expression ends where a value should come", "Complete it")]
    [InlineData("x = 1", "1:3: unexpected '='", "'=='")]
    [InlineData("0,5", "1:2: unexpected ','", "0.5, not 0,5")]
    [InlineData("1e999", "1:1: 1e999 is too large", "1.8e308")]
    [InlineData("ln(x)", "1:1: unknown function 'ln'", "'log'")]
    [InlineData("sin(x, 1)", "1:1: 'sin' takes 1 argument, not 2", "sin(a)")]
    [InlineData("1 + X", "1:5: unknown name 'X'", "Did you mean 'x'?")]
    public void AMistakeHasItsPlaceAndItsRemedy(string text, string message, string remedy)
    {
        var mistakes = new Mistakes();
        Assert.Null(Formula.Read(Snippet.Of(text, "text"), ["x"], mistakes));
        Assert.StartsWith($"text:{message}", mistakes.ToString());
        Assert.Contains(remedy, Assert.Single(mistakes.All).Remedy);
    }

    [Theory]
    [InlineData("(")]
    [InlineData("-")]
    [InlineData("1+")]
    [InlineData("2^")]
    [InlineData("sin(")]
    public void DepthIsRefusedBeforeTheStackRunsOut(string unit)
    {
        var mistakes = new Mistakes();
        Parser.ReadExpression(Snippet.Of(string.Concat(Enumerable.Repeat(unit, 100_000)) + "1", "text"), mistakes);
        Assert.Contains("operations deep", Assert.Single(mistakes.All).Message);
    }

    [Fact]
    public void StatementsMayRunOverLines() =>
        Assert.Equal(
            ["a = 1 + 2 - 3", "b = max(1, 2)", "c = c + 1", "x[i](t+1) = x[i - 1]"],
            Parser
                .ReadStatements(
                    Snippet.Of("a = 1 +\n 2 # two\n - 3\n\nb = max(1,\n 2); c += 1\nx[i](t+1) = x[i-1](t)", "text"),
                    new Mistakes()
                )
                .Select(s => $"{s.Left} = {s.Right}")
        );

    private static Formula Read(string text) => Formula.Read(Snippet.Of(text, "text"), ["x"], new Mistakes())!;
}
