using OxyPlot;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Stages.Figures;

/// <summary>One panel as it was written: checks its settings, and later gives its traces their colours and axes.</summary>
internal sealed class PanelPlan
{
    private const int MostLegendEntries = 24;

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
        ranges = PlotSettings.Axes.ToDictionary(axis => axis.Name, axis => draft.Range(axis.Range, settings, IsLog(axis.Name))?.Invoke(SweepPoint.Only));

        Section[] rules = [.. settings.Items(PlotSettings.Lines).OfType<Mapping>().Select(line => new Section(line))];
        lines = [.. rules.Select((line, n) => ReadLine(line, rules.Take(n + 1).Count(earlier => earlier.Has(PlotSettings.LineLabel)), draft))];
        foreach (Scalar column in settings.Scalars(PlotSettings.Split).Where(column => layers.Length == written.Length && layers.All(layer => layer.Schema.IndexOf(column.Text) < 0)))
        {
            draft.Mistakes.Add(column.Place, $"unknown column '{column}' to split by", Wording.Suggest(column.Text, layers.SelectMany(layer => layer.Schema.Names), "columns"));
        }
    }

    /// <summary>One panel, or one for each value that it is split by.</summary>
    public IEnumerable<Panel> Read(Job job)
    {
        (LayerPlan Layer, string? Panel, Trace Trace)[] all = [.. layers.SelectMany(layer => layer.Read(job, IsLog("x")).Select(found => (layer, found.Panel, found.Trace)))];
        Trace[] traces = [.. all.Select(entry => entry.Trace)];
        Trace[] left = Array.FindAll(traces, trace => !trace.OnRight);
        Trace[] right = Array.FindAll(traces, trace => trace.OnRight);
        Warn(job, traces);

        bool flush = traces.All(trace => trace.Style is not (Style.Points or Style.LinePoints or Style.Arrows));
        Scale x = ScaleOf("x", layers[0].XTitle, traces.SelectMany(trace => Extent(trace.X, trace.Style is Style.Histogram or Style.Heatmap, "x").Concat(trace.Style == Style.Arrows ? trace.X.Zip(trace.Dx, (tail, dx) => tail + dx) : [])).Concat(lines.Where(line => line.Vertical).Select(line => line.At)), flush ? 0 : 0.04);
        Scale y = Upright("y", left, lines.Where(line => !line.Vertical).Select(line => line.At));
        double[] shades = [.. traces.SelectMany(trace => trace.Style == Style.Heatmap ? trace.Extra : trace.Shade is { } shade ? [shade] : [])];
        string? ramp = settings.Text(PlotSettings.Colors);
        LayerPlan? coloured = all.FirstOrDefault(entry => entry.Trace.Style == Style.Heatmap || entry.Trace.Shade is not null).Layer;
        Scale? z = coloured is null ? null : ScaleOf("z", coloured.ZTitle, ramp == "diverging" ? shades.Concat(shades.Select(shade => -shade)) : shades, 0);
        Func<double, OxyColor> colors = Palette.Ramp(ramp);
        Dress(all, z, colors);

        string?[] names = [.. all.Select(entry => entry.Panel).OfType<string>().Distinct().DefaultIfEmpty()];
        Scale? y2 = right.Length == 0 ? null : Upright("y2", right, []);
        return names.Select(name => new Panel(
            title is null || name is null ? title ?? name : $"{title}, {name}",
            [.. all.Where(entry => entry.Panel is null || entry.Panel == name).Select(entry => entry.Trace)],
            lines, x, y, y2, z, colors));
    }

    /// <summary>A series keeps its colour through all the panels of a split.</summary>
    private void Dress((LayerPlan Layer, string? Panel, Trace Trace)[] all, Scale? z, Func<double, OxyColor> colors)
    {
        var kinds = all.Where(entry => entry.Trace.Style != Style.Heatmap && entry.Trace.Shade is null).Select(entry => (entry.Layer, entry.Trace.Label)).Distinct().ToList();
        bool differ = layers.SelectMany(layer => layer.YTitles).Distinct().Count() > 1 && kinds.Count > 1;
        foreach ((LayerPlan layer, _, Trace trace) in all.Where(entry => entry.Trace.Style != Style.Heatmap))
        {
            (OxyColor color, trace.Marker) = Palette.Nth(Math.Max(0, kinds.IndexOf((layer, trace.Label))));
            trace.Color = layer.Settings.Text(PlotSettings.Color) is { } name ? Palette.Named(name) : trace.Shade is { } shade ? colors(z!.Place(shade) is >= 0 and double share ? share : 0) : color;
            string? label = trace.Label ?? (differ ? settings.Text(PlotSettings.Axes[trace.OnRight ? 2 : 1].Label) is { } axis && layers.Count(l => l.OnRight == trace.OnRight) == 1 ? axis : layer.YTitles.First() : null);
            trace.Label = kinds.Count > MostLegendEntries || label is "" ? null : label;
        }
    }

    private void Warn(Job job, Trace[] traces)
    {
        if (!traces.Any(trace => trace.X.Zip(trace.Y).Any(point => double.IsFinite(point.First + point.Second))))
        {
            job.Remark(Severity.Notice, "a panel is empty: no row with values matches it");
        }

        int lost = traces.Where(trace => trace.Style != Style.Histogram).Sum(trace => trace.X.Zip(trace.Y).Count(point => (IsLog("x") && point.First <= 0) || (IsLog(trace.OnRight ? "y2" : "y") && point.Second <= 0)));
        if (lost > 0)
        {
            job.Remark(Severity.Notice, $"{Wording.Count(lost, "value")} of 0 or less cannot be shown on a logarithmic axis");
        }
    }

    private Scale Upright(string axis, Trace[] traces, IEnumerable<double> more)
    {
        bool bars = traces.Any(trace => trace.Style == Style.Histogram);
        bool cells = traces.Any(trace => trace.Style is Style.Heatmap or Style.Directions);
        IEnumerable<double> values = traces.SelectMany(trace => trace.Style switch
        {
            Style.Heatmap => Extent(trace.Y, true, axis),
            Style.Directions => trace.Y,
            Style.Arrows => trace.Y.Concat(trace.Y.Zip(trace.Extra, (tail, dy) => tail + dy)),
            _ => trace.Y.Concat(trace.Y.Zip(trace.Extra, (y, error) => y - error)).Concat(trace.Y.Zip(trace.Extra, (y, error) => y + error)),
        });
        string name = string.Join(", ", layers.Where(layer => layer.OnRight == (axis == "y2")).SelectMany(layer => layer.YTitles).Distinct());
        return ScaleOf(axis, name, values.Concat(more).Concat(bars ? [0] : []), cells ? 0 : 0.06, bars ? 0 : null);
    }

    /// <summary>Bars and cells reach half a step beyond their outermost centres.</summary>
    private IEnumerable<double> Extent(List<double> values, bool cells, string axis) => !cells ? values : Thinning
        .Borders([.. values.Distinct().Select(value => IsLog(axis) ? Function.Log10.Of(value) : value).Where(double.IsFinite).Order()], 1)
        .Select(border => IsLog(axis) ? Function.Pow.Of(10, border) : border);

    private Scale ScaleOf(string axis, string name, IEnumerable<double> values, double margin, double? floor = null) =>
        new(settings.Text(Array.Find(PlotSettings.Axes, a => a.Name == axis)!.Label) ?? name, IsLog(axis), values, ranges[axis], margin, floor);

    private bool IsLog(string axis) => settings.Scalars(PlotSettings.Log).Any(name => name.Text == axis);

    private static ReferenceLine ReadLine(Section line, int labelled, StageDraft draft)
    {
        bool vertical = line.Has(PlotSettings.LineX);
        if (vertical == line.Has(PlotSettings.LineY))
        {
            draft.Mistakes.Add(line.Mapping.Place, "a reference line needs either 'x' or 'y'", "Write {x: 1} for a vertical line, or {y: 0} for a horizontal one.");
        }

        string? label = line.Text(PlotSettings.LineLabel);
        return new ReferenceLine(vertical, draft.Number(vertical ? PlotSettings.LineX : PlotSettings.LineY, line)(SweepPoint.Only), label, label is null ? LineStyle.Dot : Dashes[(labelled - 1) % Dashes.Length]);
    }
}
