using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Figures;

namespace Workflow.Stages.Figures;

public sealed class PlotStage : StageKind
{
    private const double PointsPerMillimetre = 72 / 25.4;
    private const int MostPanels = 100;
    private const double DefaultDpi = 600;

    // In millimetres. The wide figure fills a journal's page.
    private const double NarrowWidth = 120;
    private const double WideWidth = 175;
    private const double LowestPanel = 20;

    public override string Name => "plot";

    public override int Revision => 3;

    public override string Summary =>
        "Draws tables. A figure has `panels`, and a panel has `layers`; "
        + "a setting given further out holds for all that lies within.";

    public override string Result => "The figure `STAGE.svg`, and on request `STAGE.pdf` and `STAGE.png`.";

    public override IReadOnlyList<Setting> Settings => PlotSettings.OfFigure;

    public override Work Plan(StageDraft draft)
    {
        Section settings = draft.Settings;
        Section[] written = settings.Groups(PlotSettings.Panels) is [_, ..] several ? several : [settings];
        string? TitleOf(Section panel) =>
            ReferenceEquals(panel, settings) ? null : new Section(panel.Mapping).Text(PlotSettings.Title);
        PanelPlan[] plans = [.. written.Select(panel => new PanelPlan(panel, TitleOf(panel), draft))];
        double? Number(Setting setting)
        {
            double value = draft.Number(setting)(SweepPoint.Only);
            return double.IsNaN(value) ? null : value;
        }

        var given = new GivenLayout(
            Number(PlotSettings.Columns),
            Number(PlotSettings.Width),
            Number(PlotSettings.Height)
        );
        IEnumerable<string> formats = settings.Scalars(PlotSettings.Formats).Select(format => format.Text).Distinct();
        Output[] prints =
        [
            .. formats.Where(format => format != "svg").Select(format => new Output(format, Schema: null)),
        ];
        double dpi = Number(PlotSettings.Dpi) ?? DefaultDpi;

        void Compute(Job job)
        {
            (PanelPlan Plan, Panel Panel)[] panels = ReadPanels(plans, job);
            Figure figure = Arrange([.. panels.Select(read => read.Panel)], given, settings);
            figure = WithSharedX(figure, [.. panels.Select(read => read.Plan.SharedX)]);
            try
            {
                byte[] svg = FigurePainter.Paint(figure);
                job.Write(Output.Figure, svg);
                foreach (Output output in prints)
                {
                    Print(new PrintRenderer(svg), output, dpi, job);
                }
            }
            catch (FigureException error)
            {
                throw new StageException(error.Message);
            }
        }

        return Work.Each(Output.Figure, Compute) with
        {
            Outputs = [Output.Figure, .. prints],
        };
    }

    /// <summary>Panels of one column get one range, if they have the same x.</summary>
    private static Figure WithSharedX(Figure figure, string?[] keys)
    {
        Panel Widened(Panel panel, int n)
        {
            IEnumerable<Scale> stack = figure
                .Panels.Where(
                    (other, m) =>
                        keys[m] == keys[n]
                        && figure.CellOf(m).Column == figure.CellOf(n).Column
                        && !other.Traces.All(trace => trace.IsEmpty)
                )
                .Select(other => other.X);
            return keys[n] is not null && stack.FirstOrDefault() is { } first
                ? panel with
                {
                    X = first.Covering(stack),
                }
                : panel;
        }

        return figure with
        {
            Panels = [.. figure.Panels.Select(Widened)],
        };
    }

    private static (PanelPlan, Panel)[] ReadPanels(PanelPlan[] plans, Job job)
    {
        (PanelPlan, Panel)[] panels =
        [
            .. plans.SelectMany(plan => plan.Read(job).Select(panel => (plan, panel))).Take(MostPanels + 1),
        ];
        if (panels.Length > MostPanels)
        {
            throw new StageException(
                $"the figure would have more than {MostPanels} panels. "
                    + "Pick some with 'where', or use 'series' in place of 'split'"
            );
        }

        return panels;
    }

    private static Figure Arrange(Panel[] panels, GivenLayout given, Section settings)
    {
        int usualColumns = panels.Length switch
        {
            < 4 => 1,
            < 9 => 2,
            < 19 => 3,
            _ => 4,
        };
        int columns = (int)Math.Min(given.Columns ?? usualColumns, panels.Length);
        double width = given.Width ?? (columns == 1 ? NarrowWidth : WideWidth);

        // Panels in a stack are flatter than a single one.
        double aspect = (panels.Length, columns) switch
        {
            (1, _) => 0.52,
            (_, 1) => 0.3,
            _ => 0.46,
        };
        double height = given.Height ?? Math.Max(LowestPanel, width / columns * aspect);
        bool fillsDown = settings.Text(PlotSettings.Order) == "down";
        return new Figure(
            settings.Text(PlotSettings.Title),
            panels,
            columns,
            fillsDown,
            width * PointsPerMillimetre,
            height * PointsPerMillimetre
        );
    }

    private static void Print(PrintRenderer figure, Output output, double dpi, Job job)
    {
        job.Write(output, output.Name == "pdf" ? figure.Pdf() : figure.Png(dpi));
        string missing = figure.MissingCharacters;
        if (missing.Length > 0)
        {
            job.Remark(
                Severity.Notice,
                $"the shipped font lacks '{missing}', so only the SVG shows that. "
                    + "Convert the SVG with a program that has such a font"
            );
        }
    }

    /// <summary>Null where the pipeline does not say.</summary>
    private sealed record GivenLayout(double? Columns, double? Width, double? Height);
}
