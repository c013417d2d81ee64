using OxyPlot;
using SkiaSharp;
using Workflow.Figures;

namespace Workflow.Tests.Stages;

public class FigureFormTests
{
    private const string Rates = "condition,rate,n\nwash,1,1\nwash,3,2\ncontrol,8,30\ncontrol,12,40\n";

    [Fact]
    public void CategoriesKeepTheirOrderAndBarsShowMeans()
    {
        string[] words = Words(Draw("x: condition, y: rate"));
        Assert.Equal(["wash", "control"], words.Where(word => word is "wash" or "control"));
        Assert.Contains("10", words);
        Assert.DoesNotContain("12", words);
    }

    [Fact]
    public void ABoxHasTukeysQuartilesWhiskersAndOutliers()
    {
        var trace = new Trace(Style.Boxes);
        trace.Y.AddRange([1, 2, 3, 4, 5, 6, 7, 8, 100]);
        trace.X.AddRange(new double[9]);
        var areas = new Areas(trace, (x, y) => new(x, y), new(100, 100));
        areas.AddBoxes();
        Assert.Equal([3, 7, 7, 3], areas.Outlines.Single().Select(corner => corner.Y));
        Assert.Equal([5, 5, 3, 1, 7, 8], areas.Lines.Where(end => end.IsDefined()).Select(end => end.Y));
        Assert.Equal(100, areas.Outliers.Single().Y);
    }

    [Fact]
    public void ABandIsTheSameByItsWidthAndByItsEdges()
    {
        string byWidth = Draw("x: n, y: rate, band: 2");
        Assert.Equal(byWidth, Draw("x: n, y: rate, band: [rate - 2, rate + 2]"));
        Assert.NotEqual(byWidth, Draw("x: n, y: rate"));
    }

    [Fact]
    public void StackedPanelsShareTheirXUnlessItIsFree()
    {
        const string Stack = "x: n, y: rate, panels: [{where: rate < 5}, {where: rate > 5}]";
        Assert.Equal(2, Words(Draw(Stack)).Count(word => word == "40"));
        Assert.Equal(1, Words(Draw($"{Stack}, free: x")).Count(word => word == "40"));
        Assert.Equal(1, Words(Draw("x: n, y: rate, split: condition, free: y")).Count(word => word == "12"));
    }

    [Fact]
    public void AnEmptySeriesHasNoLegendAndALongTitleIsCut()
    {
        string[] words = Words(
            Draw(
                "x: n + 1000*rate + 2000*rate + 3000*rate, layers: [{y: rate, label: seen}, {y: missing, label: "
                    + "unseen}]"
            )
        );
        Assert.Contains("seen", words);
        Assert.DoesNotContain("unseen", words);
        Assert.Contains(words, word => word.EndsWith('…'));
    }

    [Fact]
    public void AColourBarKnowsWhatItClips()
    {
        var scale = new Scale("", log: false, [], (0, 1), margin: 0);
        Assert.Equal((false, true), scale.WithClipsOf([0, 2]).Clips);
        Assert.Equal((false, false), scale.WithClipsOf([0, 1, double.NaN]).Clips);
        Assert.Equal(Palette.Ramp("cyclic")(0), Palette.Ramp("cyclic")(1));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void ShapesOfOneColourLeaveNoHoleWhereTheyOverlap(bool isClockwise)
    {
        ScreenPoint[] diamond = [new(10, 2), new(18, 10), new(10, 18), new(2, 10)];
        if (!isClockwise)
        {
            Array.Reverse(diamond);
        }

        var canvas = new SvgCanvas();
        const EdgeRenderingMode Edges = EdgeRenderingMode.Automatic;
        canvas.DrawPolygon(diamond, OxyColors.Black, OxyColors.Undefined, 0, Edges, null, LineJoin.Round);
        canvas.DrawEllipse(new OxyRect(3, 3, 14, 14), OxyColors.Black, OxyColors.Undefined, 0, Edges);
        using SKBitmap picture = SKBitmap.Decode(new PrintRenderer(canvas.ToBytes(20, 20)).Png(dpi: 72));
        Assert.Equal(SKColors.Black, picture.GetPixel(10, 10));
    }

    private static string Draw(string settings)
    {
        using var study = new Study(
            $"stages:\n  d: {{kind: load, file: d.csv, text: [condition]}}\n  p: {{kind: plot, from: d, {settings}}}\n"
        );
        File.WriteAllText(study.PathOf("d.csv"), Rates);
        study.Run().Succeeded();
        return File.ReadAllText(study.ResultOf("p.svg"));
    }

    private static string[] Words(string svg) =>
        [
            .. System
                .Xml.Linq.XElement.Parse(svg)
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(text => text.Value),
        ];
}
