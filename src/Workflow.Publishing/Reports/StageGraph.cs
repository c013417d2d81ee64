using Workflow.Engine.Planning;
using Workflow.Stages.Figures;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>
/// Draws stages in columns, each to the right of what it reads. Parts of a pipeline that share nothing get a picture
/// each.
/// </summary>
internal static class StageGraph
{
    // In pixels. The letters are those of report.css: 12 px for a stage's name, and 10 px for its kind.
    private const double BoxHeight = 34;
    private const double RowGap = 8;
    private const double Gap = 38;
    private const double LetterWidth = 7.7;
    private const double Padding = 6;

    /// <summary>
    /// A check that reads more tables would tie the whole study into a knot, so its lines are left out.
    /// </summary>
    private const int MostCheckedInputs = 4;

    public static IEnumerable<Html> Draw(IReadOnlyList<Stage> stages)
    {
        Dictionary<Stage, List<Stage>> partOf = [];
        foreach (Stage stage in stages)
        {
            IEnumerable<List<Stage>> parts = InputsOf(stage).Select(input => partOf[input]).Distinct();
            List<Stage> joined = [.. parts.SelectMany(part => part), stage];
            foreach (Stage member in joined)
            {
                partOf[member] = joined;
            }
        }

        return stages.GroupBy(stage => partOf[stage]).Select(part => DrawPart([.. part]));
    }

    private static Stage[] InputsOf(Stage stage)
    {
        bool isWideCheck = stage.Kind is CheckStage && stage.Inputs.Count > MostCheckedInputs;
        return isWideCheck ? [] : [.. stage.Inputs.Select(input => input.Stage).Distinct()];
    }

    /// <summary>The length of the longest chain of stages that leads to each.</summary>
    private static Dictionary<Stage, int> DepthsOf(Stage[] stages)
    {
        Dictionary<Stage, int> depths = [];
        foreach (Stage stage in stages)
        {
            depths[stage] = InputsOf(stage).Select(input => depths[input] + 1).DefaultIfEmpty().Max();
        }

        return depths;
    }

    private static double LettersOf(Stage stage) => Math.Max(stage.Name.Length, stage.Kind.Name.Length * 10 / 12.0);

    /// <summary>
    /// Each box lies level with the middle of what leads to it, or as little below as there is room. A line that passes
    /// a column gets a flat box of its own there, so that it runs behind no stage.
    /// </summary>
    private static Html DrawPart(Stage[] stages)
    {
        Dictionary<Stage, int> depths = DepthsOf(stages);
        Dictionary<Stage, Box> reached = [];
        List<Html> lines = [];
        List<Html> nodes = [];
        double x = 1;
        double height = 0;
        foreach (IGrouping<int, Stage> column in stages.GroupBy(stage => depths[stage]).OrderBy(column => column.Key))
        {
            double width = 2 * Padding + LetterWidth * column.Max(LettersOf);
            IEnumerable<Stage> readLater = stages.Where(stage => depths[stage] > column.Key).SelectMany(InputsOf);
            Stage[] passing = [.. readLater.Distinct().Where(input => depths[input] < column.Key)];
            Dictionary<Stage, Box[]> sources = column.ToDictionary(
                stage => stage,
                stage => Array.ConvertAll(InputsOf(stage), input => reached[input])
            );
            foreach (Stage stage in passing)
            {
                sources[stage] = [reached[stage]];
            }

            double Level(Stage stage) => sources[stage].Select(source => source.Middle).DefaultIfEmpty().Average();
            double free = 1;
            foreach (Stage stage in sources.Keys.OrderBy(Level))
            {
                bool passes = passing.Contains(stage);
                double half = passes ? 0 : BoxHeight / 2;
                var box = new Box(x, Math.Max(free + half, Level(stage)), width);
                reached[stage] = box;
                lines.AddRange(sources[stage].Select(source => Line(source, box)));
                if (passes)
                {
                    lines.Add($"h{width}");
                }
                else
                {
                    nodes.Add(Node(stage, box));
                }

                free = box.Middle + half + RowGap;
            }

            x = x + width + Gap;
            height = Math.Max(height, free);
        }

        Html svg = $"""<svg class="graph" width="{x - Gap + 1}" height="{height}"><path d="{lines}"/>{nodes}</svg>""";
        return $"""<div class="scroll">{svg}</div>""";
    }

    /// <summary>A cubic Bézier curve that leaves and arrives level.</summary>
    private static Html Line(Box from, Box to)
    {
        double bend = to.X - Gap / 2;
        return $"M{from.X + from.Width} {from.Middle}C{bend} {from.Middle} {bend} {to.Middle} {to.X} {to.Middle}";
    }

    private static Html Node(Stage stage, Box box)
    {
        double top = box.Middle - BoxHeight / 2;
        double left = box.X + Padding;
        string role = stage switch
        {
            { Kind: PlotStage } => "figure",
            { Inputs.Count: 0 } => "source",
            _ => "step",
        };
        return Html.Concat(
            $"""<a href="#stage-{stage.Name}" class="{role}">""",
            $"""<rect x="{box.X}" y="{top}" width="{box.Width}" height="{BoxHeight}" rx="4"/>""",
            $"""<text x="{left}" y="{top + 15}">{stage.Name}</text>""",
            $"""<text class="faint" x="{left}" y="{top + 28}">{stage.Kind.Name}</text></a>"""
        );
    }

    private sealed record Box(double X, double Middle, double Width);
}
