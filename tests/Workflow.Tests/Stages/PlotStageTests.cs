using System.Globalization;
using System.Xml.Linq;
using Workflow.Figures;

namespace Workflow.Tests.Stages;

public class PlotStageTests
{
    private const string Source = """
        stages:
          data:
            kind: simulate
            model: {parameters: {alpha: 0}, initial: {x: 0, y: 0},
              equations: "x(t+1) = x + alpha + randn(); y(t+1) = rand()"}
            sweep: {alpha: {from: 1, to: 12, step: 1} }
            duration: 40
            keep: false

        """;

    [Theory]
    [InlineData("x: t, y: x, where: alpha < 4", "α = 1", "α = 3", "t", "x")]
    [InlineData("x: t, y: x", "α", "12")]
    [InlineData("x: t, y: [x, y], split: alpha, where: alpha < 6", "(a) α = 1", "(e) α = 5", "x, y")]
    [InlineData("x: t, y: alpha, z: x*1e-9, zlabel: 'rate (s^{-1})'", "rate (s−1)", "1×10−7")]
    [InlineData(
        "x: t + 1, y: exp(x/9), error: y, log: [x, y], where: alpha == 9, lines: [{x: 3, label: start}, {y: 1}]",
        "start",
        "20",
        "1012"
    )]
    [InlineData(
        "x: t, where: alpha == 1, layers: [{y: x*1e4, label: 'left \\lambda_1'}, {y: -y/1e3, axis: "
            + "right, style: points}], y2label: '$\\tau_{c}$'",
        "left λ1",
        "τc",
        "300000"
    )]
    [InlineData("x: y, style: histogram, series: alpha, where: alpha < 3, bins: 5", "count", "α = 2")]
    [InlineData("x: t*y, y: alpha, style: raster, label: spikes", "spikes", "α")]
    [InlineData(
        "x: t, y: alpha, layers: [{style: directions, dx: 1, dy: y}, {style: contour, z: x - 50, label: "
            + "fifty}, {dx: y, dy: y, where: t == 9}]",
        "fifty"
    )]
    [InlineData("x: t, y: 1e-300*x - 3.1045, where: alpha == 99", "t")]
    [InlineData(
        "x: -3.1 + t*1e-7, y: 5, where: alpha == 1, width: 60, height: 20, title: 'A title that is <much> "
            + "too long for a figure of this size & more', ylabel: a long label on a short axis, xlabel: 発火率",
        "発火率"
    )]
    public void AllTextIsThereInsideTheFigureAndApart(string settings, params string[] expected)
    {
        using Study study = Study.Of(Source + $"  figure: {{kind: plot, from: data, {settings} }}");
        XElement svg = XElement.Load(study.ResultOf("figure.svg"), LoadOptions.PreserveWhitespace);
        Assert.Superset(
            expected.ToHashSet(),
            svg.Descendants().Where(e => e.Name.LocalName == "text").Select(text => text.Value).ToHashSet()
        );
        AssertTextIsClear(svg);
    }

    [Fact]
    public void TheShippedFiguresHaveNoClippedOrOverlappingText()
    {
        string[] figures = Directory.GetFiles(
            Path.Combine(Study.Repository, "results"),
            "*.svg",
            SearchOption.AllDirectories
        );
        Assert.NotEmpty(figures);
        Assert.All(figures, figure => AssertTextIsClear(XElement.Load(figure, LoadOptions.PreserveWhitespace)));
    }

    [Fact]
    public void AMillionPointsTakeLessThanAMegabyteAndAlwaysTheSameBytes()
    {
        using Study study = Study.Of(
            """
            stages:
              data: {kind: simulate, model: {initial: {x: 0, y: 0},
                equations: "x(t+1) = randn(); y(t+1) = 0.999*y + randn()"}, duration: 1e6, keep: false}
              trace: {kind: plot, from: data, x: t, y: [x, y]}
              cloud: {kind: plot, from: data, x: x, y: y, style: points}
              orbit: {kind: plot, from: data, x: y*cos(t/50), y: y*sin(t/50)}
              cells: {kind: plot, from: data, x: "mod(t, 1000)", y: floor(t/1000), z: x, width: 180}
            """
        );
        SortedDictionary<string, string> first = study.Results;
        Assert.All(first.Keys, name => Assert.InRange(new FileInfo(study.ResultOf(name)).Length, 20_000, 1_000_000));
        study.Run("trace", "cloud", "cells", "--force", "--jobs", "1").Succeeded();
        Assert.Equal(first, study.Results);
    }

    [Fact]
    public void ThinningKeepsASpikeOfOneSample()
    {
        IEnumerable<OxyPlot.DataPoint> trace = Enumerable
            .Range(0, 200_000)
            .Select(n => new OxyPlot.DataPoint(n / 2e5, n == 123_457 ? 1 : n % 2 * 0.1));
        List<OxyPlot.DataPoint> kept = Thinning.Line(trace, new OxyPlot.OxySize(300, 100), leftToRight: true);
        Assert.InRange(kept.Count, 2000, 3000);
        Assert.Contains(new OxyPlot.DataPoint(123_457 / 2e5, 1), kept);
    }

    [Fact]
    public void TheContourOfAConeIsOneClosedCircle()
    {
        var grid = new Trace(Style.Contour);
        foreach (
            (double x, double y) in from x in Enumerable.Range(-20, 41)
            from y in Enumerable.Range(-20, 41)
            select (x / 10.0, y / 10.0)
        )
        {
            grid.X.Add(x);
            grid.Y.Add(y);
            grid.Extra.Add(Math.Sqrt(x * x + y * y) - 1.23);
        }

        Contours.Trace(grid);
        (double X, double Y)[] line = [.. grid.X.Zip(grid.Y).SkipLast(1)];
        Assert.Equal(line[0], line[^1]);
        Near.Equal(Math.Tau * 1.23, line.Zip(line[1..], (a, b) => double.Hypot(a.X - b.X, a.Y - b.Y)).Sum(), 0.01);
    }

    private static void AssertTextIsClear(XElement svg)
    {
        static double Number(XElement element, string name) =>
            double.Parse(
                element.Attribute(name)!.Value.Replace("pt", "", StringComparison.Ordinal),
                CultureInfo.InvariantCulture
            );
        var boxes = svg.Descendants()
            .Where(e => e.Name.LocalName == "text")
            .Select(text =>
            {
                double x = Number(text, "x");
                double y = Number(text, "y");
                double size = Number(text, "font-size");
                double width = text.Nodes()
                    .Sum(node =>
                        node is XElement span
                            ? Typeface.Width(
                                span.Value,
                                span.Attribute("font-size") is null ? size : Number(span, "font-size")
                            )
                            : Typeface.Width(((XText)node).Value, size)
                    );
                double start =
                    width
                    * text.Attribute("text-anchor")?.Value switch
                    {
                        "middle" => -0.5,
                        "end" => -1,
                        _ => 0,
                    };
                if (
                    text.Attribute("transform")?.Value.TrimEnd(')').Split(' ') is [_, _, var pivot]
                    && double.Parse(pivot, CultureInfo.InvariantCulture) is var centre
                )
                {
                    return (
                        text.Value,
                        Left: x + y - centre - 0.75 * size,
                        Right: x + y - centre + 0.2 * size,
                        Top: centre - start - width,
                        Bottom: centre - start
                    );
                }

                return (
                    text.Value,
                    Left: x + start,
                    Right: x + start + width,
                    Top: y - 0.75 * size,
                    Bottom: y + 0.2 * size
                );
            })
            .ToArray();

        Assert.All(boxes, box =>
            Assert.True(
                box.Left >= 0
                    && box.Top >= 0
                    && box.Right <= Number(svg, "width")
                    && box.Bottom <= Number(svg, "height"),
                $"{box} is clipped"
            )
        );
        Assert.Empty(
            boxes.SelectMany(
                (a, n) =>
                    boxes[..n]
                        .Where(b => a.Left < b.Right && b.Left < a.Right && a.Top < b.Bottom && b.Top < a.Bottom)
                        .Select(b => (a, b))
            )
        );
    }
}
