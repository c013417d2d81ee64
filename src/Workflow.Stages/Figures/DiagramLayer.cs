using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Figures;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Models;
using Workflow.Stages.Tables;

namespace Workflow.Stages.Figures;

/// <summary>
/// Draws the table of a <c>bifurcations</c> stage in the usual way: stable solid and unstable dashed, cycles by their
/// extremes, and the special points with their names.
/// </summary>
internal sealed class DiagramLayer
{
    private readonly Source curves;
    private readonly Source points;

    private DiagramLayer(Source curves, Source points)
    {
        this.curves = curves;
        this.points = points;
    }

    /// <summary>Null for any other table, and for a layer that chooses its own style or series.</summary>
    public static DiagramLayer? Plan(Section settings, Input input, StageDraft draft)
    {
        bool isOwnChoice =
            settings.Has(PlotSettings.Style) || settings.Has(PlotSettings.Series) || settings.Has(PlotSettings.Z);
        if (
            input.Stage.Kind is not BifurcationsStage
            || input.Output.Name.Length > 0
            || isOwnChoice
            || settings.Items(PlotSettings.Y).Count != 1
            || !settings.Has(PlotSettings.X)
        )
        {
            return null;
        }

        var name = new Scalar(
            new Snippet($"{input.Name}.{BifurcationsStage.PointsTable}", settings.PlaceOf(PlotSettings.From))
        );
        return new DiagramLayer(new Source(settings, input, draft), new Source(settings, draft.Input(name)!, draft));
    }

    /// <param name="panelOf">The title of a row's panel.</param>
    public IEnumerable<(string? Panel, Trace Trace)> Read(Job job, Func<Row, string?> panelOf)
    {
        Row[] rows = curves.Read(job);
        Schema schema = curves.Input.Schema;
        string? Text(Row row, string column) => schema.IndexOf(column) is >= 0 and int at ? row.Texts[at] : null;
        string KindOf(Row row) => Text(row, "type") ?? Text(row, "orbit")!;
        int[] keys =
        [
            .. Enumerable.Range(0, schema.Columns.Count).Where(column => schema.Columns[column].Role < Role.Coordinate),
        ];

        foreach (var kind in rows.GroupBy(row => (Panel: panelOf(row), Name: KindOf(row))))
        {
            bool isPlane = Text(kind.First(), "type") is not null;
            Trace[] lines = [new(Style.Line) { Label = kind.Key.Name }, new(Style.Line) { Dashed = true, Label = "" }];
            foreach (var branch in kind.GroupBy(row => new RowKey(row, keys)))
            {
                foreach (Func<Row, double> y in curves.Heights(isCycle: kind.Key.Name == "cycle"))
                {
                    Draw([.. branch], y, lines, row => isPlane || row[schema.IndexOf("stable")] == 1);
                }
            }

            if (lines[0].IsEmpty)
            {
                lines[1].Label = kind.Key.Name;
            }

            foreach (Trace line in lines)
            {
                line.OwnColor = Palette.Named(kind.Key.Name is "cycle" or "hopf" ? "vermilion" : "blue");
                yield return (kind.Key.Panel, line);
            }
        }

        HashSet<double> branches = [.. rows.Select(row => row[schema.IndexOf("branch")])];
        Schema marked = points.Input.Schema;
        foreach (
            var panel in points
                .Read(job)
                .Where(row => branches.Contains(row[marked.IndexOf("branch")]))
                .GroupBy(row => panelOf(row))
        )
        {
            var marks = new Trace(Style.Points) { Label = "", OwnColor = Palette.Named("black") };
            foreach (Row row in panel)
            {
                marks.X.Add(points.X(row));
                marks.Y.Add(points.Heights(isCycle: true)[^1](row));
                marks.Notes.Add(row.Texts[marked.IndexOf("type")]!);
            }

            yield return (panel.Key, marks);
        }
    }

    /// <summary>A step is stable if both its ends are.</summary>
    private void Draw(Row[] branch, Func<Row, double> y, Trace[] lines, Func<Row, bool> isStable)
    {
        int step = curves.Input.Schema.IndexOf("step");
        Trace? last = null;
        foreach ((Row from, Row to) in branch.Zip(branch.Skip(1)))
        {
            Trace? line = to[step] == from[step] + 1 ? lines[isStable(from) && isStable(to) ? 0 : 1] : null;
            if (line is not null && line != last)
            {
                line.Break();
                line.X.Add(curves.X(from));
                line.Y.Add(y(from));
            }

            line?.X.Add(curves.X(to));
            line?.Y.Add(y(to));
            last = line;
        }
    }

    /// <summary>One of the two tables. What needs a column that it lacks is left out.</summary>
    private sealed class Source
    {
        private readonly Func<Row, bool> wanted;
        private readonly Func<Row, double> y;
        private readonly Func<Row, double>[] extremes;

        public Source(Section settings, Input input, StageDraft draft)
        {
            var rows = new RowEvaluator(input.Schema, input.Name, draft);
            bool CanRead(Expression expression) =>
                input.Output.Name.Length == 0 || !expression.Names().Any(name => name is "step" or "stable" or "orbit");
            Func<Row, double> Compile(Expression? expression) =>
                expression is not null && CanRead(expression) ? rows.Compile(expression) : _ => double.NaN;

            Input = input;
            wanted = rows.Filter([.. RowEvaluator.Conjuncts(rows.Parse(settings[PlotSettings.Where])).Where(CanRead)]);
            X = Compile(rows.Parse(settings[PlotSettings.X]));
            Expression? up = rows.Parse(settings.Items(PlotSettings.Y)[0]);
            y = Compile(up);

            // The extremes of two variables fall at different times, so an expression of both is drawn at their means.
            (int Mean, int Min)[] columns =
            [
                .. (up?.Names() ?? [])
                    .Select(name => (input.Schema.IndexOf(name), input.Schema.IndexOf($"{name}_min")))
                    .Where(found => found.Item2 >= 0),
            ];
            double AtExtreme(Row row, int offset)
            {
                Row changed = row.Copy();
                Array.ForEach(columns, column => changed.Set(column.Mean, row, column.Min + offset));
                return y(changed);
            }

            extremes = columns.Distinct().Count() != 1 ? [y] : [row => AtExtreme(row, 0), row => AtExtreme(row, 1)];
        }

        public Input Input { get; }

        public Func<Row, double> X { get; }

        public Func<Row, double>[] Heights(bool isCycle) => isCycle ? extremes : [y];

        public Row[] Read(Job job) => [.. job.Read(Input).Rows().Where(wanted).Select(row => row.Copy())];
    }
}
