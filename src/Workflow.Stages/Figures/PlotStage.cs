using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Stages.Figures;

public sealed class PlotStage : StageKind
{
    private const double PointsPerMillimetre = 72 / 25.4;
    private const int MostPanels = 100;

    public override string Name => "plot";

    public override string Summary => "Draws tables. A figure has `panels`, and a panel has `layers`; a setting given further out holds for all that lies within.";

    public override string Result => "The figure `STAGE.svg`, and on request `STAGE.pdf` and `STAGE.png`.";

    public override IReadOnlyList<Setting> Settings => PlotSettings.OfFigure;

    public override Work Plan(StageDraft draft)
    {
        Section settings = draft.Settings;
        Section[] written = settings.Groups(PlotSettings.Panels) is [_, ..] several ? several : [settings];
        string? TitleOf(Section panel) => ReferenceEquals(panel, settings) ? null : new Section(panel.Mapping).Text(PlotSettings.Title);
        PanelPlan[] plans = [.. written.Select(panel => new PanelPlan(panel, TitleOf(panel), draft))];
        double? Number(Setting setting) => draft.Number(setting)(SweepPoint.Only) is not double.NaN and double value ? value : null;
        double? columnsGiven = Number(PlotSettings.Columns);
        double? widthGiven = Number(PlotSettings.Width);
        double? heightGiven = Number(PlotSettings.Height);

        Output[] prints = [.. settings.Scalars(PlotSettings.Formats).Select(format => format.Text).Distinct().Where(format => format != "svg").Select(format => new Output(format, null))];
        double dpi = Number(PlotSettings.Dpi) ?? 600;
        Work work = Work.Each(Output.Figure, job =>
        {
            Panel[] panels = [.. plans.SelectMany(plan => plan.Read(job)).Take(MostPanels + 1)];
            if (panels.Length > MostPanels)
            {
                throw new StageException($"the figure would have more than {MostPanels} panels. Pick some with 'where', or use 'series' in place of 'split'");
            }

            int columns = (int)Math.Min(columnsGiven ?? panels.Length switch { < 4 => 1, < 9 => 2, < 19 => 3, _ => 4 }, panels.Length);
            double width = widthGiven ?? (columns == 1 ? 120 : 175);
            double height = heightGiven ?? Math.Max(20, width / columns * (panels.Length == 1 ? 0.52 : columns == 1 ? 0.3 : 0.46));
            bool down = settings.Text(PlotSettings.Order) == "down";
            byte[] svg = FigurePainter.Paint(new Figure(settings.Text(PlotSettings.Title), panels, columns, down, width * PointsPerMillimetre, height * PointsPerMillimetre));
            job.Write(Output.Figure, svg);
            Array.ForEach(prints, output => Print(new Prints(svg), output, dpi, job));
        });
        return work with { Outputs = [Output.Figure, .. prints] };
    }

    private static void Print(Prints figure, Output output, double dpi, Job job)
    {
        job.Write(output, output.Name == "pdf" ? figure.Pdf() : figure.Png(dpi));
        if (figure.Lacking is { Length: > 0 } lacking)
        {
            job.Remark(Severity.Notice, $"the shipped font lacks '{lacking}', so only the SVG shows that. Convert the SVG with a program that has such a font");
        }
    }
}
