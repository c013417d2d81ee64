using Workflow.Engine.Planning;
using Workflow.Stages.Figures;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>Draws stages in columns, each to the right of what it reads. Parts of a pipeline that share nothing get a picture each.</summary>
internal static class StageGraph
{
    private const double BoxHeight = 34, RowHeight = 42, Gap = 34, LetterWidth = 7, Padding = 6;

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

    private static Html DrawPart(Stage[] stages)
    {
        Dictionary<Stage, Box> boxes = Arrange(stages);
        Html Line(Box from, Box to)
        {
            (double x, double y, double endY) = (from.X + from.Width, from.Y + BoxHeight / 2, to.Y + BoxHeight / 2);
            return $"M{x} {y}C{(x + to.X) / 2} {y} {(x + to.X) / 2} {endY} {to.X} {endY}";
        }

        Html Node(Stage stage, Box box) => $"""<a href="#stage-{stage.Name}" class="{(stage.Kind is PlotStage ? "figure" : stage.Inputs.Count == 0 ? "source" : "step")}"><rect x="{box.X}" y="{box.Y}" width="{box.Width}" height="{BoxHeight}" rx="4"/><text x="{box.X + Padding}" y="{box.Y + 15}">{stage.Name}</text><text class="faint" x="{box.X + Padding}" y="{box.Y + 28}">{stage.Kind.Name}</text></a>""";
        return $"""<div class="scroll"><svg class="graph" width="{boxes.Values.Max(box => box.X + box.Width) + 1}" height="{boxes.Values.Max(box => box.Y) + BoxHeight + 1}"><path d="{stages.SelectMany(stage => InputsOf(stage).Select(input => Line(boxes[input], boxes[stage])))}"/>{stages.Select(stage => Node(stage, boxes[stage]))}</svg></div>""";
    }

    /// <summary>Each box lies level with the middle of its inputs, or as little below as there is room.</summary>
    private static Dictionary<Stage, Box> Arrange(Stage[] stages)
    {
        (Dictionary<Stage, int> depths, Dictionary<Stage, Box> boxes, double x) = ([], [], 1);
        Array.ForEach(stages, stage => depths[stage] = InputsOf(stage).Select(input => depths[input] + 1).DefaultIfEmpty().Max());
        foreach (IGrouping<int, Stage> column in stages.GroupBy(stage => depths[stage]).OrderBy(column => column.Key))
        {
            (double width, double free) = (2 * Padding + LetterWidth * column.Max(stage => Math.Max(stage.Name.Length, stage.Kind.Name.Length * 0.8)), 1);
            double Level(Stage stage) => InputsOf(stage).Select(input => boxes[input].Y).DefaultIfEmpty().Average();
            foreach (Stage stage in column.OrderBy(Level))
            {
                boxes[stage] = new Box(x, Math.Max(free, Level(stage)), width);
                free = boxes[stage].Y + RowHeight;
            }

            x += width + Gap;
        }

        return boxes;
    }

    private sealed record Box(double X, double Y, double Width);
}
