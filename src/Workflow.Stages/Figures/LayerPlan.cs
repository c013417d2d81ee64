using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;
using Workflow.Stages.Tables;

namespace Workflow.Stages.Figures;

/// <summary>One layer of a panel: checks its settings, and later reads its table into traces.</summary>
internal sealed class LayerPlan
{
    private const int FewPoints = 60;

    private readonly Input input;
    private readonly Func<SweepPoint, bool> points;
    private readonly Func<Row, bool> wanted;
    private readonly Func<Row, double> x;
    private readonly Func<Row, double>? extra;
    private readonly Func<Row, double>? dx;
    private readonly (string Title, Func<Row, double> Value)[] ys;
    private readonly int[] split;
    private readonly int[] series;
    private readonly Style? style;
    private readonly double bins;
    private readonly bool xIsKey;
    private readonly bool seriesAreGuessed;

    private LayerPlan(Section settings, Input input, StageDraft draft)
    {
        var rows = new RowEvaluator(input.Schema, input.Name, draft);
        Expression? Read(Setting setting) => rows.Parse(settings[setting]);
        Expression? across = Read(PlotSettings.X);
        Expression? z = Read(PlotSettings.Z);
        Expression? where = Read(PlotSettings.Where);
        Expression[] up = [.. settings.Items(PlotSettings.Y).Select(rows.Parse).OfType<Expression>()];

        Settings = settings;
        this.input = input;
        bins = draft.Number(PlotSettings.Bins, settings)(SweepPoint.Only);
        style = StyleOf(settings);
        points = rows.PointFilter(where);
        wanted = rows.Filter(RowEvaluator.Conjuncts(where));
        x = across is null ? _ => double.NaN : rows.Compile(across);
        Func<Row, double>? Compiled(Setting setting) => Read(setting) is { } expression ? rows.Compile(expression) : null;
        (extra, dx) = Needs(style) is [var third, ..] ? (Compiled(third), third == PlotSettings.Dy ? Compiled(PlotSettings.Dx) : null) : (Compiled(PlotSettings.Error), null);
        ys = up.Length == 0 ? [("count", _ => 1)] : [.. up.Select(y => (RichText.FromCode(y.ToString()), rows.Compile(y)))];
        XTitle = RichText.FromCode(across?.ToString() ?? "");
        ZTitle = RichText.FromCode(z?.ToString() ?? "");

        // A layer whose table lacks the column is drawn in every panel of the split.
        split = [.. settings.Scalars(PlotSettings.Split).Select(column => input.Schema.IndexOf(column.Text)).Where(column => column >= 0)];
        HashSet<int> shown = [.. split, .. up.Append(across).SelectMany(e => e?.Names() ?? []).Select(input.Schema.IndexOf)];
        seriesAreGuessed = !settings.Has(PlotSettings.Series);
        series = !seriesAreGuessed ? [.. settings.Scalars(PlotSettings.Series).Select(column => rows.Column(column.Text, column.Place))]
            : style is not (null or Style.Line or Style.LinePoints or Style.Histogram or Style.Contour) ? []
            : [.. input.Schema.Columns.Index().Where(column => column.Item.Role < Role.Coordinate && !shown.Contains(column.Index)).Select(column => column.Index)];
        xIsKey = across is not null && rows.ReadsOnly(across, Role.Point, Role.Label, Role.Index);
    }

    public Section Settings { get; }

    public Schema Schema => input.Schema;

    public string XTitle { get; }

    public IEnumerable<string> YTitles => ys.Select(y => y.Title);

    public string ZTitle { get; private set; }

    public bool OnRight => Settings.Text(PlotSettings.Axis) == "right";

    private bool Counts => style == Style.Histogram && !Settings.Has(PlotSettings.Y);

    public static LayerPlan? Plan(Section settings, StageDraft draft)
    {
        Style? style = StyleOf(settings);
        Setting[] needed = [PlotSettings.From, PlotSettings.X, .. style == Style.Histogram ? [] : new[] { PlotSettings.Y }, .. Needs(style)];
        foreach (Setting absent in needed.Where(setting => !settings.Has(setting) || settings[setting] is Sequence { Items: [] }))
        {
            draft.Mistakes.AddOmission(ReferenceEquals(settings, draft.Settings) ? draft.Name.Place : settings.Mapping.Place, $"this plot needs '{absent.Name}'", $"Add it. {absent.Summary}");
        }

        if (settings.Mapping.Find(PlotSettings.Z.Name) is not null && !needed.Contains(PlotSettings.Z))
        {
            draft.Mistakes.Add(settings.PlaceOf(PlotSettings.Z), "only a heat map or a contour has a 'z'", "To colour lines or points by a column, name it under 'series'.");
        }

        return draft.Input(settings.Scalar(PlotSettings.From)) is { } input ? new LayerPlan(settings, input, draft) : null;
    }

    /// <summary>The traces, each with the title of the panel of the split that it belongs to, or null for all.</summary>
    public List<(string? Panel, Trace Trace)> Read(Job job, bool logX)
    {
        int[] keys = [.. split, .. series];
        OrderedDictionary<RowKey, Trace[]> groups = [];
        Func<Row, Trace[]> start = _ => [.. ys.Select(_ => new Trace(style ?? Style.Line) { Dashed = Settings.Flag(PlotSettings.Dashed), OnRight = OnRight })];
        foreach (Row row in job.Read(input).Where(points).Rows().Where(wanted))
        {
            Trace[] traces = groups.For(row, keys, start);
            for (int n = 0; n < traces.Length; n++)
            {
                traces[n].X.Add(x(row));
                traces[n].Y.Add(ys[n].Value(row));
                if (extra is not null)
                {
                    traces[n].Extra.Add(extra(row));
                    traces[n].Dx.AddRange(dx is null ? [] : [dx(row)]);
                }
            }
        }

        // With one row for each point, the points are the curve: there is nothing to tell apart.
        bool single = seriesAreGuessed && groups.Values.All(traces => traces[0].X.Count == 1);
        int[] telling = [.. series.Where(column => !single && groups.Keys.Select(key => new RowKey(key.Row, [column])).Distinct().Skip(1).Any())];
        bool shaded = telling.Length == 1 && Schema.Columns[telling[0]].Type != ColumnType.Text && groups.Keys.Select(key => key.Row[telling[0]]).Distinct().Count() > Palette.Size;
        ZTitle = shaded ? RichText.FromCode(Schema.Columns[telling[0]].Name) : ZTitle;

        List<(string?, Trace)> found = [];
        foreach (var group in groups.GroupBy(entry => new RowKey(entry.Key.Row, [.. split, .. telling]), entry => entry.Value))
        {
            foreach ((int n, Trace trace) in Enumerable.Range(0, ys.Length).Select(n => Finish([.. group.Select(traces => traces[n])], single)).Index())
            {
                string[] parts = [.. new[] { Settings.Text(PlotSettings.Label), ys.Length > 1 ? ys[n].Title : null, Describe(group.Key.Row, telling) }.OfType<string>()];
                trace.Label = parts.Length == 0 ? null : string.Join(", ", parts);
                trace.Shade = shaded ? group.Key.Row[telling[0]] : null;
                found.Add((Describe(group.Key.Row, split), trace));
            }
        }

        if (Counts)
        {
            Count([.. found.Select(entry => entry.Item2)], logX);
        }

        return found;
    }

    private static Style? StyleOf(Section settings) => settings.Text(PlotSettings.Style) is { } name
        ? Enum.Parse<Style>(name.Replace("-", "", StringComparison.Ordinal), ignoreCase: true)
        : settings.Has(PlotSettings.Z) ? Style.Heatmap : settings.Has(PlotSettings.Dx) ? Style.Arrows : null;

    /// <summary>What a style takes besides x and y.</summary>
    private static Setting[] Needs(Style? style) => style switch
    {
        Style.Heatmap or Style.Contour => [PlotSettings.Z],
        Style.Arrows or Style.Directions => [PlotSettings.Dy, PlotSettings.Dx],
        _ => [],
    };

    private Trace Finish(Trace[] pieces, bool single)
    {
        Trace trace = pieces[0];
        foreach ((List<double> whole, List<double> piece) in pieces[1..].SelectMany(piece => trace.Columns.Zip(piece.Columns)))
        {
            whole.AddRange(piece);
        }

        if (style == Style.Contour)
        {
            Contours.Trace(trace);
        }

        if (xIsKey && trace.Style is Style.Line or Style.LinePoints)
        {
            int[] order = [.. Enumerable.Range(0, trace.X.Count).OrderBy(n => trace.X[n])];
            foreach (List<double> values in trace.Columns.Where(values => values.Count > 0))
            {
                order.Select(n => values[n]).ToArray().CopyTo(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(values));
            }
        }

        trace.Style = style ?? (single && !xIsKey ? Style.Points : trace.X.Count <= FewPoints ? Style.LinePoints : Style.Line);
        return trace;
    }

    /// <summary>Turns values into counts, on bins that all the traces share.</summary>
    private void Count(Trace[] traces, bool log)
    {
        IEnumerable<double> Values(Trace trace) => trace.X.Where(value => double.IsFinite(value) && (!log || value > 0));
        Bins? shared = Bins.Around(traces.SelectMany(Values), (int)bins, log);
        foreach (Trace trace in traces)
        {
            var counts = new double[shared?.Count ?? 0];
            Values(trace).ToList().ForEach(value => counts[shared!.Of(value)]++);
            Array.ForEach(trace.Columns, values => values.Clear());
            trace.X.AddRange(counts.Select((_, bin) => shared!.At(bin + 0.5)));
            trace.Y.AddRange(counts);
        }
    }

    private string? Describe(Row row, int[] columns) => columns.Length == 0 ? null : string.Join(", ", columns.Select(column =>
        row.Texts[column] is { } text ? RichText.Literal(text) : $"{RichText.FromCode(Schema.Columns[column].Name)} = {Scale.Print(Numbers.Round(row[column], 7))}"));
}
