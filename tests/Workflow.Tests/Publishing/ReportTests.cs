using System.Buffers.Binary;
using System.Text;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using SkiaSharp;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Reports;

namespace Workflow.Tests.Publishing;

public class ReportTests
{
    private const string Pipeline = """
        title: A study
        params: {top: 3}
        stages:
          line: {kind: simulate, model: {parameters: {a: 1.5}, initial: {x: 0}, equations: x(t+1) = x + a},
            duration: top}
          other: {kind: simulate, model: cubic-map, duration: 9}
          figure: {kind: plot, from: line, x: t, y: x, caption: "The rise of $x_1$", width: 85, formats: [pdf, png],
            dpi: 300}
          claims:
            kind: check
            from: line
            keep: false
            claims:
              - {says: It rises, expect: max(x) > 4}
              - {says: It falls, expect: last(x) < 0, differs: The source has the sign wrong.}
        """;

    [Fact]
    public void ItOpensWithASummaryAndHasEachFigureWithItsClaims()
    {
        using Study study = Study.Of(Pipeline);
        string page = Page(study);
        Assert.Matches(
            "(?s)top = 3.*id=\"summary\".*>differs<.*It falls.*<img src=\"figure.svg\".*The rise of <i>x</i><sub>"
                + ".*It rises.*max\\(x\\) = 4.5.*id=\"models\".*<mo>=</mo><mrow><mi>x</mi><mo>\\+</mo><mi>a</mi>"
                + ".*x\\(t\\+1\\) = x \\+ a.*a: 1.5.*id=\"graph\".*line.parquet.*4 rows.*<td>4.5</td>",
            page
        );

        Assert.Matches("(?s) open><summary>[^\n]*It falls[^\n]*The source has the sign wrong", page);
        string makers = page[
            page.IndexOf("<details>", StringComparison.Ordinal)..page.IndexOf("</details>", StringComparison.Ordinal)
        ];
        Assert.Equal(
            (true, false),
            (
                makers.Contains("duration: top", StringComparison.Ordinal),
                makers.Contains("other", StringComparison.Ordinal)
            )
        );
        Assert.All(Regex.Matches(page, "(?:href|src)=\"([^\"]*)\"").Select(link => link.Groups[1].Value), target =>
            Assert.True(
                target[0] == '#'
                    ? page.Contains($"id=\"{target[1..]}\"", StringComparison.Ordinal)
                    : File.Exists(study.ResultOf(target)),
                target
            )
        );
    }

    [Theory]
    [InlineData("y = a*-2", "<mspace width=\"0.2em\"/><mrow><mo>(</mo><mn>−2</mn><mo>)</mo></mrow>")]
    [InlineData("y = (a/b)^2", "<msup><mrow><mo>(</mo><mfrac><mi>a</mi><mi>b</mi></mfrac><mo>)</mo></mrow><mn>2</mn>")]
    [InlineData("y = a - (b - c)", "<mo>−</mo><mrow><mo>(</mo><mrow><mi>b</mi><mo>−</mo><mi>c</mi></mrow><mo>)</mo>")]
    [InlineData("d^2x/dt^2 = tau_m", "<mn>2</mn></msup></mrow></mfrac><mo>=</mo><msub><mi>τ</mi><mrow><mi>m</mi>")]
    public void EquationsAreSetWithTheBracketsThatTheyNeed(string equation, string markup) =>
        Assert.Contains(markup, MathMl.Of(Snippet.Of(equation, "test"))!.ToString());

    [Fact]
    public void ItFollowsEveryRunAndNothingElse()
    {
        using Study study = Study.Of(Pipeline);
        string first = Page(study);
        study.Edit("title:", "# A comment\ntitle:").Run().Succeeded();
        Assert.Equal(first, Page(study));
        Assert.Contains(": 0 points computed", study.Edit("The rise", "The climb").Run().Messages);
        Assert.Contains("The climb", Page(study));

        Assert.Equal(1, study.Edit("x + a", "1/x").Run().Code);
        Assert.Matches("(?s)<b>line</b> failed: diverged.*did not bring up to date", Page(study));
        Assert.DoesNotContain("<img", Page(study));
    }

    [Fact]
    public void UsersTextStaysText()
    {
        const string Attack = "</pre></title><script>alert(1)</script>\\\"' onload=x &lt; ]]> \\x01";
        using Study study = Study.Loading("x,label\n1,<script>alert(2)</script>\n2,\"<img src=x>\"\n");
        study.Text = $$"""
            title: "{{Attack}}"
            description: "{{Attack}}"
            authors: ["{{Attack}}"]
            stages:
              d: {kind: load, file: a.csv}
              m: {kind: simulate, duration: 1,
                model: {title: "{{Attack}}", initial: {x: 0}, equations: "x(t+1) = x # {{Attack}}"} }
              f: {kind: plot, from: d, x: x, y: x, series: label, title: "{{Attack}}", xlabel: "{{Attack}}",
                caption: "{{Attack}}"}
              c: {kind: check, claims: [{says: "{{Attack}}", from: d, expect: x < 0, differs: "{{Attack}}"}]}
            """;
        study.Run().Succeeded();
        Assert.DoesNotMatch("<script|<img src=x|\"' onload", Page(study));
        Assert.Contains("&lt;script&gt;alert(2)", Page(study));
        XDocument figure = XDocument.Load(study.ResultOf("f.svg"));
        Assert.DoesNotContain(figure.Descendants(), element => element.Name.LocalName == "script");
        Assert.Contains("<script>alert(1)</script>", figure.Root!.Value);
    }

    [Fact]
    public void AFigureIsPrintedAtItsWidth()
    {
        using Study study = Study.Of(Pipeline);
        byte[] png = File.ReadAllBytes(study.ResultOf("figure.png"));
        using SKBitmap picture = SKBitmap.Decode(png);
        Assert.Equal(
            (1004, 11811),
            (picture.Width, BinaryPrimitives.ReadInt32BigEndian(png.AsSpan(png.AsSpan().IndexOf("pHYs"u8) + 4)))
        );
        Assert.Contains(picture.Pixels, pixel => pixel == SKColors.Black);
        Assert.Contains(picture.Pixels, pixel => pixel.Blue > 150 && pixel.Red < 20);
        Assert.Matches(
            @"(?s)^%PDF.*/MediaBox \[0 0 24[01].*/FontFile2",
            Encoding.Latin1.GetString(File.ReadAllBytes(study.ResultOf("figure.pdf")))
        );

        Assert.Contains(
            "the shipped font lacks '神'",
            study.Edit("[pdf, png]", "pdf, xlabel: 神").Run().Succeeded().Messages
        );
        Assert.False(File.Exists(study.ResultOf("figure.png")));
    }

    private static string Page(Study study) => File.ReadAllText(study.ResultOf("index.html"));
}
