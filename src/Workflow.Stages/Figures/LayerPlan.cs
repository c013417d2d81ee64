using System.Runtime.InteropServices;
using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Figures;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Reading;
using Workflow.Stages.Tables;

namespace Workflow.Stages.Figures;

/// <summary>One layer of a panel: checks its settings, and later reads its table into traces.</summary>
internal sealed partial class LayerPlan
{
    /// <summary>A line with no more points than this shows them.</summary>
    private const int FewPoints = 60;

    private readonly Input input;
    private readonly Func<SweepPoint, bool> points;
    private readonly Func<Row, bool> wanted;
    private readonly Func<Row, double> x;

    /// <summary>The column of x if it has text; else -1.</summary>
    private readonly int textColumn;
    private readonly Func<Row, double>? extra;
    private readonly Func<Row, double>? dx;
    private readonly (string Title, Func<Row, double> Value)[] ys;
    private readonly int[] split;
    private readonly int[] series;
    private readonly Style? style;
    private readonly double bins;
    private readonly bool xIsKey;
    private readonly bool seriesAreGuessed;
    private readonly DiagramLayer? diagram;

    private LayerPlan(Section settings, Input input, StageDraft draft)
    {
        var rows = new RowEvaluator(input.Schema, input.Name, draft);
        Expression? across = rows.Parse(settings[PlotSettings.X]);
        Expression? z = rows.Parse(settings[PlotSettings.Z]);
        Expression? where = rows.Parse(settings[PlotSettings.Where]);
        Expression[] up = [.. settings.Items(PlotSettings.Y).Select(rows.Parse).OfType<Expression>()];
        Settings = settings;
        this.input = input;
        bins = draft.Number(PlotSettings.Bins, settings)(SweepPoint.Only);
        textColumn =
            across is Name name
            && Schema.IndexOf(name.Text) is >= 0 and int at
            && Schema.Columns[at].Type == ColumnType.Text
                ? at
                : -1;
        style = StyleOf(settings) ?? (HasTextX ? Style.Bars : null);
        if (
            HasTextX
            && style
                is not (Style.Bars or Style.Boxes or Style.Points or Style.Line or Style.LinePoints or Style.Heatmap)
        )
        {
            draft.Mistakes.Add(
                across!.Place,
                $"'{across}' is text, which this style cannot draw",
                "Take bars, boxes, points, a line or a heat map."
            );
        }

        points = rows.PointFilter(where);
        wanted = rows.Filter(RowEvaluator.Conjuncts(where));

        Func<Row, double>? Compile(Setting setting) =>
            rows.Parse(settings[setting]) is { } expression ? rows.Compile(expression) : null;
        x = across is null || HasTextX ? _ => double.NaN : rows.Compile(across);
        extra = Compile(ExtraSettings(style).FirstOrDefault(PlotSettings.Error));
        dx = ExtraSettings(style).Contains(PlotSettings.Dx) ? Compile(PlotSettings.Dx) : null;
        ys = up.Length == 0 ? [("count", _ => 1)] : [.. up.Select(y => (TitleOf(y, rows), rows.Compile(y)))];
        if (HasBand)
        {
            (extra, dx) = BandOf(rows, draft);
        }

        XText = across?.ToString();
        IsZoomed = across is not null && where is not null && across.Names().Intersect(where.Names()).Any();
        XTitle = TitleOf(across, rows);
        ZTitle = TitleOf(z, rows);

        // A layer whose table lacks the column is drawn in every panel of the split.
        split =
        [
            .. settings
                .Scalars(PlotSettings.Split)
                .Select(column => Schema.IndexOf(column.Text))
                .Where(column => column >= 0),
        ];
        seriesAreGuessed = !settings.Has(PlotSettings.Series);
        series = seriesAreGuessed
            ? GuessSeries([.. up, across])
            : [.. settings.Scalars(PlotSettings.Series).Select(column => rows.Column(column.Text, column.Place))];
        xIsKey = across is not null && rows.ReadsOnly(across, Role.Point, Role.Label, Role.Index) && !HasTextX;
        diagram = DiagramLayer.Plan(settings, input, draft);
    }

    public Section Settings { get; }

    public Schema Schema => input.Schema;

    public string XTitle { get; }

    public string? XText { get; }

    /// <summary>Whether it picks its rows by what its x shows.</summary>
    public bool IsZoomed { get; }

    public bool HasTextX => textColumn >= 0;

    public bool HasCategories => HasTextX || style is Style.Bars or Style.Boxes;

    private bool HasBand =>
        Settings.Items(PlotSettings.Band).Count > 0 && style is null or Style.Line or Style.LinePoints or Style.Points;

    public IEnumerable<string> YTitles => ys.Select(y => y.Title);

    public string ZTitle { get; private set; }

    public bool OnRight => Settings.Text(PlotSettings.Axis) == "right";

    private bool Counts => style == Style.Histogram && !Settings.Has(PlotSettings.Y);

    public static LayerPlan? Plan(Section settings, StageDraft draft)
    {
        Style? style = StyleOf(settings);
        List<Setting> needed = [PlotSettings.From, PlotSettings.X];
        if (style != Style.Histogram)
        {
            needed.Add(PlotSettings.Y);
        }

        needed.AddRange(ExtraSettings(style));
        Place place = ReferenceEquals(settings, draft.Settings) ? draft.Name.Place : settings.Mapping.Place;
        bool IsAbsent(Setting setting) => !settings.Has(setting) || settings[setting] is Sequence { Items: [] };
        foreach (Setting absent in needed.Where(IsAbsent))
        {
            draft.Mistakes.AddOmission(place, $"this plot needs '{absent.Name}'", $"Add it. {absent.Summary}");
        }

        if (settings.Mapping.Find(PlotSettings.Z.Name) is not null && !needed.Contains(PlotSettings.Z))
        {
            draft.Mistakes.Add(
                settings.PlaceOf(PlotSettings.Z),
                "only a heat map or a contour has a 'z'",
                "To colour lines or points by a column, name it under 'series'."
            );
        }

        return draft.Input(settings.Scalar(PlotSettings.From)) is { } input
            ? new LayerPlan(settings, input, draft)
            : null;
    }

    public List<LayerTrace> Read(Job job, bool logX, Categories categories)
    {
        if (diagram is not null)
        {
            // Both of its tables begin with the swept names and the indices.
            int[] shared = Array.FindAll(split, column => Schema.Columns[column].Role <= Role.Index);
            return
            [
                .. diagram
                    .Read(job, row => Describe(row, shared))
                    .Select(found => new LayerTrace(this, found.Panel, found.Trace)),
            ];
        }

        OrderedDictionary<RowKey, Trace[]> groups = ReadGroups(job, categories);

        // With one row for each point, the points are the curve: there is nothing to tell apart.
        bool hasSingleRows =
            seriesAreGuessed && style != Style.Bars && groups.Values.All(traces => traces[0].X.Count == 1);
        bool Varies(int column) => groups.Keys.Select(key => new RowKey(key.Row, [column])).Distinct().Skip(1).Any();
        int[] distinguishing = hasSingleRows ? [] : [.. series.Where(Varies)];
        int? shadedBy = ShadingColumn(distinguishing, groups.Keys);
        if (shadedBy is not null)
        {
            ZTitle = RichText.FromCode(Schema.Columns[shadedBy.Value].Name);
        }

        List<LayerTrace> found = [];
        var merged = groups.GroupBy(
            entry => new RowKey(entry.Key.Row, [.. split, .. distinguishing]),
            entry => entry.Value
        );
        foreach (var group in merged)
        {
            Row key = group.Key.Row;
            for (int n = 0; n < ys.Length; n++)
            {
                Trace trace = Join([.. group.Select(traces => traces[n])], hasSingleRows);
                trace.Label = LabelOf(n, Describe(key, distinguishing));
                trace.Shade = shadedBy is null ? null : key[shadedBy.Value];
                found.Add(new LayerTrace(this, Describe(key, split), trace));
            }
        }

        if (Counts)
        {
            Count([.. found.Select(entry => entry.Trace)], logX);
        }

        return found;
    }

    /// <summary>Null if it is to be chosen by the number of points.</summary>
    private static Style? StyleOf(Section settings)
    {
        if (settings.Text(PlotSettings.Style) is { } name)
        {
            return Enum.Parse<Style>(name.Replace("-", "", StringComparison.Ordinal), ignoreCase: true);
        }

        if (settings.Has(PlotSettings.Z))
        {
            return Style.Heatmap;
        }

        return settings.Has(PlotSettings.Dx) ? Style.Arrows : null;
    }

    /// <summary>What a style takes besides x and y.</summary>
    private static Setting[] ExtraSettings(Style? style) =>
        style switch
        {
            Style.Heatmap or Style.Contour => [PlotSettings.Z],
            Style.Arrows or Style.Directions => [PlotSettings.Dy, PlotSettings.Dx],
            _ => [],
        };

    /// <summary>Its upper edge and its lower one, or twice its half width.</summary>
    private (Func<Row, double>? Up, Func<Row, double>? Down) BandOf(RowEvaluator rows, StageDraft draft)
    {
        Func<Row, double>[] edges =
        [
            .. Settings.Items(PlotSettings.Band).Select(rows.Parse).OfType<Expression>().Select(rows.Compile),
        ];
        if (edges.Length > 2)
        {
            draft.Mistakes.Add(
                Settings.PlaceOf(PlotSettings.Band),
                "a band has one half width, or two edges",
                "Write  band: sd  or  band: [low, high]"
            );
        }

        return (edges.LastOrDefault(), edges.FirstOrDefault());
    }

    /// <summary>Lines are split by the swept names, indices and labels that nothing else shows.</summary>
    private int[] GuessSeries(Expression?[] plotted)
    {
        if (
            style
            is not (
                null
                or Style.Line
                or Style.LinePoints
                or Style.Histogram
                or Style.Contour
                or Style.Bars
                or Style.Boxes
            )
        )
        {
            return [];
        }

        IEnumerable<string> plottedNames = plotted.OfType<Expression>().SelectMany(expression => expression.Names());
        HashSet<int> shown = [.. split, .. plottedNames.Select(Schema.IndexOf)];
        if (style is Style.Bars or Style.Boxes)
        {
            // Trials and units are what they summarise.
            shown.UnionWith(Schema.Indices.Select(index => index.Name).Append(SweepPoint.Trial).Select(Schema.IndexOf));
        }

        return
        [
            .. Enumerable
                .Range(0, Schema.Columns.Count)
                .Where(column => Schema.Columns[column].Role < Role.Coordinate && !shown.Contains(column)),
        ];
    }

    /// <summary>For each value of the columns of the split and the series, a trace for each y.</summary>
    private OrderedDictionary<RowKey, Trace[]> ReadGroups(Job job, Categories categories)
    {
        int[] keys = [.. split, .. series];
        bool hasEdges = HasBand && Settings.Items(PlotSettings.Band).Count == 2;
        OrderedDictionary<RowKey, Trace[]> groups = [];
        Func<Row, Trace[]> start = _ => [.. ys.Select(_ => NewTrace())];
        Dictionary<Trace[], Sampling> samplings = [];
        int t =
            Schema.Content == Content.Samples && style is null or Style.Line or Style.LinePoints
                ? Schema.IndexOf("t")
                : -1;
        foreach (Row row in job.Read(input).Where(points).Rows().Where(wanted))
        {
            Trace[] traces = groups.For(row, keys, start);

            // A line does not cross rows that were left out.
            bool skips = t >= 0 && CollectionsMarshal.GetValueRefOrAddDefault(samplings, traces, out _).Skips(row[t]);
            if (skips)
            {
                Array.ForEach(traces, trace => trace.Break());
            }

            for (int n = 0; n < traces.Length; n++)
            {
                traces[n].X.Add(HasTextX ? categories.CodeOf(row.Texts[textColumn]) : x(row));
                traces[n].Y.Add(ys[n].Value(row));

                // The edges of a band become its distances from the line.
                double from = hasEdges ? traces[n].Y[^1] : 0;
                if (extra is not null)
                {
                    traces[n].Extra.Add(extra(row) - from);
                }

                if (dx is not null)
                {
                    traces[n].Dx.Add(hasEdges ? from - dx(row) : dx(row));
                }
            }
        }

        return groups;
    }

    private Trace NewTrace() =>
        new(style ?? Style.Line)
        {
            Dashed = Settings.Flag(PlotSettings.Dashed),
            OnRight = OnRight,
            HasBand = HasBand,
        };

    /// <summary>
    /// The one numeric column that tells the series apart, if it has more values than the palette has colours.
    /// </summary>
    private int? ShadingColumn(int[] distinguishing, IEnumerable<RowKey> keys)
    {
        if (distinguishing is not [int column] || Schema.Columns[column].Type == ColumnType.Text)
        {
            return null;
        }

        return keys.Select(key => key.Row[column]).Distinct().Count() > Palette.Size ? column : null;
    }

    private Trace Join(Trace[] pieces, bool hasSingleRows)
    {
        Trace trace = pieces[0];
        foreach (Trace piece in pieces[1..])
        {
            trace.Append(piece);
        }

        if (style == Style.Contour)
        {
            Contours.Trace(trace);
        }

        if (xIsKey && trace.Style is Style.Line or Style.LinePoints)
        {
            trace.SortByX();
        }

        trace.Style = style ?? GuessStyle(trace, hasSingleRows);
        return trace;
    }

    private Style GuessStyle(Trace trace, bool hasSingleRows)
    {
        if (hasSingleRows && !xIsKey)
        {
            return Style.Points;
        }

        return trace.X.Count <= FewPoints ? Style.LinePoints : Style.Line;
    }

    /// <summary>Turns values into counts, on bins that all the traces share.</summary>
    private void Count(Trace[] traces, bool log)
    {
        IEnumerable<double> Values(Trace trace) =>
            trace.X.Where(value => double.IsFinite(value) && (!log || value > 0));
        Bins? shared = Bins.Around(traces.SelectMany(Values), (int)bins, log);
        foreach (Trace trace in traces)
        {
            var counts = new double[shared?.Count ?? 0];
            foreach (double value in Values(trace))
            {
                counts[shared!.Of(value)]++;
            }

            trace.Clear();
            trace.X.AddRange(counts.Select((_, bin) => shared!.At(bin + 0.5)));
            trace.Y.AddRange(counts);
        }
    }
}

/// <param name="Panel">The title of the panel of the split that it belongs to, or null for all.</param>
internal sealed record LayerTrace(LayerPlan Layer, string? Panel, Trace Trace);
