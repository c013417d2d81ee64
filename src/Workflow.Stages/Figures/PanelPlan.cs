using OxyPlot;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Figures;
using Workflow.Numerics;

namespace Workflow.Stages.Figures;

/// <summary>
/// One panel as it was written: checks its settings, and later gives its traces their colours and axes.
/// </summary>
internal sealed class PanelPlan
{
    private const int MostLegendEntries = 24;

    // The share of an axis that is left free at each end.
    private const double HorizontalMargin = 0.04;
    private const double VerticalMargin = 0.06;

    private static readonly LineStyle[] Dashes = [LineStyle.Dash, LineStyle.Dot, LineStyle.DashDot];

    private readonly Section settings;
    private readonly string? title;
    private readonly LayerPlan[] layers;
    private readonly ReferenceLine[] lines;
    private readonly Dictionary<string, (double Low, double High)?> ranges;

    public PanelPlan(Section settings, string? title, StageDraft draft)
    {
        this.settings = settings;
        this.title = title;
        Section[] written = settings.Groups(PlotSettings.Layers) is [_, ..] several ? several : [settings];
        layers = [.. written.Select(layer => LayerPlan.Plan(layer, draft)).OfType<LayerPlan>()];
        ranges = PlotSettings.Axes.ToDictionary(
            axis => axis.Name,
            axis => draft.Range(axis.Range, settings, positive: IsLog(axis.Name))?.Invoke(SweepPoint.Only)
        );
        lines = [.. ReadLines(draft)];
        if (layers.Length == written.Length)
        {
            CheckSplit(draft);
        }
    }

    /// <summary>Panels in a stack share their x axis if this is the same. Null for one that keeps its own.</summary>
    public string? SharedX =>
        ranges["x"] is null && !IsFree("x") && !layers.Any(layer => layer.IsZoomed || layer.HasCategories)
            ? $"{layers[0].XText} {TitleOf("x")} {IsLog("x")}"
            : null;

    /// <summary>One panel, or one for each value that it is split by.</summary>
    public IEnumerable<Panel> Read(Job job)
    {
        var categories = new Categories();
        LayerTrace[] all = [.. layers.SelectMany(layer => layer.Read(job, IsLog("x"), categories))];
        string[]? names = layers.Any(layer => layer.HasCategories) ? categories.Place(all) : null;
        Trace[] traces = [.. all.Select(entry => entry.Trace)];
        Warn(job, traces);
        (Scale X, Scale Y, Scale? Y2) ScalesOf(Trace[] shown)
        {
            Trace[] right = Array.FindAll(shown, trace => trace.OnRight);
            return (
                names is [_, ..] ? Scale.Of(TitleOf("x") ?? layers[0].XTitle, names) : HorizontalScale(shown),
                VerticalScale(
                    "y",
                    Array.FindAll(shown, trace => !trace.OnRight),
                    lines.Where(line => !line.Vertical).Select(line => line.At)
                ),
                right.Length == 0 ? null : VerticalScale("y2", right, [])
            );
        }

        var common = ScalesOf(traces);
        Scale? z = ColorScale(all);
        Func<double, OxyColor> colors = Palette.Ramp(settings.Text(PlotSettings.Colors));
        AssignColors(all, z, colors);

        Panel PanelOf(string? name)
        {
            Trace[] own =
            [
                .. all.Where(entry => entry.Panel is null || entry.Panel == name).Select(entry => entry.Trace),
            ];
            string? heading = title is not null && name is not null ? $"{title}, {name}" : title ?? name;
            var free = settings.Has(PlotSettings.Free) ? ScalesOf(own) : common;
            return new Panel(
                heading,
                own,
                lines,
                IsFree("x") ? free.X : common.X,
                IsFree("y") ? free.Y : common.Y,
                IsFree("y2") ? free.Y2 : common.Y2,
                z,
                colors
            );
        }

        return all.Select(entry => entry.Panel).OfType<string>().Distinct().DefaultIfEmpty().Select(PanelOf);
    }

    private static List<double> ShadesOf(Trace trace)
    {
        if (trace.Style == Style.Heatmap)
        {
            return trace.Extra;
        }

        return trace.Shade is { } shade ? [shade] : [];
    }

    /// <summary>Those with a label get a pattern of dashes each.</summary>
    private IEnumerable<ReferenceLine> ReadLines(StageDraft draft)
    {
        int labelled = 0;
        foreach (Section line in settings.Items(PlotSettings.Lines).OfType<Mapping>().Select(line => new Section(line)))
        {
            bool vertical = line.Has(PlotSettings.LineX);
            if (vertical == line.Has(PlotSettings.LineY))
            {
                draft.Mistakes.Add(
                    line.Mapping.Place,
                    "a reference line needs either 'x' or 'y'",
                    "Write {x: 1} for a vertical line, or {y: 0} for a horizontal one."
                );
            }

            double at = draft.Number(vertical ? PlotSettings.LineX : PlotSettings.LineY, line)(SweepPoint.Only);
            string? label = line.Text(PlotSettings.LineLabel);
            LineStyle dashes = LineStyle.Dot;
            if (label is not null)
            {
                dashes = Dashes[labelled % Dashes.Length];
                labelled++;
            }

            yield return new ReferenceLine(vertical, at, label, dashes);
        }
    }

    private void CheckSplit(StageDraft draft)
    {
        string[] known = [.. layers.SelectMany(layer => layer.Schema.Names)];
        foreach (Scalar column in settings.Scalars(PlotSettings.Split).Where(column => !known.Contains(column.Text)))
        {
            draft.Mistakes.Add(
                column.Place,
                $"unknown column '{column}' to split by",
                Wording.Suggest(column.Text, known, "columns")
            );
        }
    }

    /// <summary>Also decides the legend. A series keeps its colour through all the panels of a split.</summary>
    private void AssignColors(LayerTrace[] all, Scale? z, Func<double, OxyColor> colors)
    {
        LayerTrace[] drawn = Array.FindAll(all, entry => entry.Trace.Style != Style.Heatmap);
        List<(LayerPlan, string?)> series =
        [
            .. drawn
                .Where(entry => entry.Trace.Shade is null && entry.Trace.Notes.Count == 0)
                .Select(entry => (entry.Layer, entry.Trace.Label))
                .Distinct(),
        ];
        bool showsSeveralQuantities =
            series.Count > 1 && layers.SelectMany(layer => layer.YTitles).Distinct().Count() > 1;
        var sideBySide = drawn
            .Where(entry => entry.Trace.Style is Style.Bars or Style.Boxes)
            .Select(entry => (entry.Layer, entry.Trace.Label))
            .Distinct()
            .ToList();
        foreach ((LayerPlan layer, _, Trace trace) in drawn)
        {
            trace.Slot = (sideBySide.IndexOf((layer, trace.Label)), sideBySide.Count);
            (trace.Color, trace.Marker) = Palette.Nth(Math.Max(0, series.IndexOf((layer, trace.Label))));
            if (layer.Settings.Text(PlotSettings.Color) is { } name)
            {
                trace.Color = Palette.Named(name);
            }
            else if (trace.OwnColor is { } own)
            {
                trace.Color = own;
            }
            else if (trace.Shade is { } shade)
            {
                double share = z!.Place(shade);
                trace.Color = colors(double.IsNaN(share) ? 0 : share);
            }

            if (showsSeveralQuantities)
            {
                trace.Label ??= QuantityOf(layer);
            }

            if (series.Count > MostLegendEntries || trace.Label is "")
            {
                trace.Label = null;
            }
        }
    }

    /// <summary>The title of a layer's axis if it has that axis to itself, and else its y.</summary>
    private string QuantityOf(LayerPlan layer)
    {
        bool isAlone = layers.Count(other => other.OnRight == layer.OnRight) == 1;
        string? axisTitle = isAlone ? TitleOf(layer.OnRight ? "y2" : "y") : null;
        return axisTitle ?? layer.YTitles.First();
    }

    private void Warn(Job job, Trace[] traces)
    {
        if (traces.All(trace => trace.IsEmpty))
        {
            job.Remark(Severity.Notice, "a panel is empty: no row with values matches it");
        }

        int lost = traces.Where(trace => trace.Style != Style.Histogram).Sum(CountLostOnLogAxes);
        if (lost > 0)
        {
            job.Remark(
                Severity.Notice,
                $"{Wording.Count(lost, "value")} of 0 or less cannot be shown on a logarithmic axis"
            );
        }
    }

    private int CountLostOnLogAxes(Trace trace)
    {
        bool logX = IsLog("x");
        bool logY = IsLog(trace.OnRight ? "y2" : "y");
        return trace.X.Zip(trace.Y).Count(point => (logX && point.First <= 0) || (logY && point.Second <= 0));
    }

    private Scale HorizontalScale(Trace[] traces)
    {
        IEnumerable<double> values = traces.SelectMany(trace =>
            trace.Style switch
            {
                Style.Histogram or Style.Heatmap => CellBorders(trace.X, "x"),
                Style.Arrows => trace.X.Concat(trace.X.Zip(trace.Dx, (tail, dx) => tail + dx)),
                _ => trace.X,
            }
        );
        IEnumerable<double> marked = lines.Where(line => line.Vertical).Select(line => line.At);
        bool needsMargin = traces.Any(trace => trace.Style is Style.Points or Style.LinePoints or Style.Arrows);
        return ScaleOf("x", layers[0].XTitle, values.Concat(marked), needsMargin ? HorizontalMargin : 0);
    }

    /// <param name="marked">The places of reference lines.</param>
    private Scale VerticalScale(string axis, Trace[] traces, IEnumerable<double> marked)
    {
        IEnumerable<double> values = traces.SelectMany(trace =>
            trace.Style switch
            {
                Style.Heatmap => CellBorders(trace.Y, axis),
                Style.Directions => trace.Y,
                Style.Arrows => trace.Y.Concat(trace.Y.Zip(trace.Extra, (tail, dy) => tail + dy)),
                _ => trace
                    .Y.Concat(trace.Y.Zip(trace.HasBand ? trace.Dx : trace.Extra, (y, error) => y - error))
                    .Concat(trace.Y.Zip(trace.Extra, (y, error) => y + error)),
            }
        );
        values = values.Concat(marked);
        bool hasBars = traces.Any(trace => trace.Style is Style.Histogram or Style.Bars);

        // A row of a raster reaches half way to the next.
        values = values.Concat(
            traces
                .Where(trace => trace.Style == Style.Raster)
                .SelectMany(trace => trace.Y.Distinct().SelectMany(unit => (double[])[unit - 0.4, unit + 0.4]))
        );
        if (hasBars)
        {
            values = values.Append(0);
        }

        bool fillsFrame = traces.Any(trace => trace.Style is Style.Heatmap or Style.Directions);
        IEnumerable<string> names = layers
            .Where(layer => layer.OnRight == (axis == "y2"))
            .SelectMany(layer => layer.YTitles);
        return ScaleOf(
            axis,
            string.Join(", ", names.Distinct()),
            values,
            fillsFrame ? 0 : VerticalMargin,
            floor: hasBars ? 0 : null
        );
    }

    /// <summary>Null if nothing is coloured by a value.</summary>
    private Scale? ColorScale(LayerTrace[] all)
    {
        LayerTrace? coloured = Array.Find(all, entry =>
            entry.Trace.Style == Style.Heatmap || entry.Trace.Shade is not null
        );
        if (coloured is null)
        {
            return null;
        }

        IEnumerable<double> shades = all.SelectMany(entry => ShadesOf(entry.Trace));

        // With as much room on each side, 0 is white.
        IEnumerable<double> shown = shades;
        if (settings.Text(PlotSettings.Colors) == "diverging")
        {
            shades = shades.Concat(shades.Select(shade => -shade));
        }

        return ScaleOf("z", coloured.Layer.ZTitle, shades, margin: 0).WithClipsOf(shown);
    }

    /// <summary>Bars and cells reach half a step beyond their outermost centres.</summary>
    private IEnumerable<double> CellBorders(List<double> centres, string axis)
    {
        bool isLog = IsLog(axis);
        IEnumerable<double> places = centres.Distinct().Select(value => isLog ? Function.Log10.Of(value) : value);
        double[] borders = Thinning.Borders([.. places.Where(double.IsFinite).Order()], lonelyWidth: 1);
        return borders.Select(border => isLog ? Function.Pow.Of(10, border) : border);
    }

    private Scale ScaleOf(string axis, string name, IEnumerable<double> values, double margin, double? floor = null) =>
        new(TitleOf(axis) ?? name, IsLog(axis), values, ranges[axis], margin, floor);

    private string? TitleOf(string axis) => settings.Text(PlotSettings.Axes.First(known => known.Name == axis).Label);

    private bool IsFree(string axis) => settings.Scalars(PlotSettings.Free).Any(name => name.Text == axis);

    private bool IsLog(string axis) => settings.Scalars(PlotSettings.Log).Any(name => name.Text == axis);
}
