using Workflow.Engine.Planning;
using Workflow.Stages.Figures;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>Draws stages in columns, each to the right of what it reads. Parts of a pipeline that share nothing get a picture each.</summary>
internal static class StageGraph
{
    private const double BoxHeight = 34;
    private const double RowGap = 8;
    private const double Gap = 38;
    private const double LetterWidth = 7.7;
    private const double Padding = 6;

    /// <summary>A check that reads more tables would tie the whole study into a knot, so its lines are left out.</summary>
    private const int MostCheckedInputs = 4;

    public static IEnumerable<Html> Draw(IReadOnlyList<Stage> stages)
    {
        Dictionary<Stage, List<Stage>> partOf = [];
        foreach (Stage stage in stages)
        {
            List<Stage> joined = [.. InputsOf(stage).Select(input => partOf[input]).Distinct().SelectMany(part => part), stage];
            joined.ForEach(member => partOf[member] = joined);
        }

        return stages.GroupBy(stage => partOf[stage]).Select(part => DrawPart([.. part]));
    }

    private static Stage[] InputsOf(Stage stage) => stage.Kind is CheckStage && stage.Inputs.Count > MostCheckedInputs ? [] : [.. stage.Inputs.Select(input => input.Stage).Distinct()];

    /// <summary>
    /// Each box lies level with the middle of what leads to it, or as little below as there is room. A line that passes a column gets
    /// a flat box of its own there, so that it runs behind no stage.
    /// </summary>
    private static Html DrawPart(Stage[] stages)
    {
        Dictionary<Stage, int> depths = [];
        Array.ForEach(stages, stage => depths[stage] = InputsOf(stage).Select(input => depths[input] + 1).DefaultIfEmpty().Max());
        Dictionary<Stage, Box> reached = [];
        List<Html> lines = [];
        List<Html> nodes = [];
        double x = 1;
        double height = 0;
        foreach (IGrouping<int, Stage> column in stages.GroupBy(stage => depths[stage]).OrderBy(column => column.Key))
        {
            double width = 2 * Padding + LetterWidth * column.Max(stage => Math.Max(stage.Name.Length, stage.Kind.Name.Length * 10 / 12.0));
            double free = 1;
            Stage[] passing = [.. stages.Where(stage => depths[stage] > column.Key).SelectMany(InputsOf).Distinct().Where(input => depths[input] < column.Key)];
            Dictionary<Stage, Box[]> sources = column.Concat(passing).ToDictionary(stage => stage, stage => (passing.Contains(stage) ? [stage] : InputsOf(stage)).Select(input => reached[input]).ToArray());
            double Level(Stage stage) => sources[stage].Select(source => source.Middle).DefaultIfEmpty().Average();
            foreach (Stage stage in sources.Keys.OrderBy(Level))
            {
                double half = passing.Contains(stage) ? 0 : BoxHeight / 2;
                Box box = reached[stage] = new Box(x, Math.Max(free + half, Level(stage)), width);
                lines.AddRange(sources[stage].Select(source => Line(source, box)));
                (half == 0 ? lines : nodes).Add(half == 0 ? Html.Of($"h{width}") : Node(stage, box));
                free = box.Middle + half + RowGap;
            }

            x = x + width + Gap;
            height = Math.Max(height, free);
        }

        return $"""<div class="scroll"><svg class="graph" width="{x - Gap + 1}" height="{height}"><path d="{lines}"/>{nodes}</svg></div>""";
    }

    private static Html Line(Box from, Box to) => $"M{from.X + from.Width} {from.Middle}C{to.X - Gap / 2} {from.Middle} {to.X - Gap / 2} {to.Middle} {to.X} {to.Middle}";

    private static Html Node(Stage stage, Box box)
    {
        double top = box.Middle - BoxHeight / 2;
        double left = box.X + Padding;
        return $"""<a href="#stage-{stage.Name}" class="{(stage.Kind is PlotStage ? "figure" : stage.Inputs.Count == 0 ? "source" : "step")}"><rect x="{box.X}" y="{top}" width="{box.Width}" height="{BoxHeight}" rx="4"/><text x="{left}" y="{top + 15}">{stage.Name}</text><text class="faint" x="{left}" y="{top + 28}">{stage.Kind.Name}</text></a>""";
    }

    private sealed record Box(double X, double Middle, double Width);
}
