using Workflow.Engine.Tables;
using Workflow.Expressions.Syntax;
using Workflow.Figures;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;

namespace Workflow.Stages.Figures;

// The words of a layer: its titles, and the entries of its legend.
internal sealed partial class LayerPlan
{
    /// <summary>In characters. A longer expression is cut short as the title of an axis.</summary>
    private const int LongestTitle = 28;

    private static string TitleOf(Expression? plotted, RowEvaluator rows)
    {
        string code = plotted?.ToString() ?? "";
        if (plotted is not Name && code.Length > LongestTitle)
        {
            int cut = code.LastIndexOfAny([' ', '(', '*', '/'], LongestTitle - 4) + 1;
            code = $"{code[..Math.Max(cut, LongestTitle / 2)]}…";
        }

        string name = RichText.FromCode(code);
        return rows.PhysicalUnitOf(plotted) is { } unit ? $"{name} ({RichText.Literal(unit)})" : name;
    }

    private string? LabelOf(int y, string? seriesValues)
    {
        string?[] parts = [Settings.Text(PlotSettings.Label), ys.Length > 1 ? ys[y].Title : null, seriesValues];
        string[] given = [.. parts.OfType<string>()];
        return given.Length == 0 ? null : string.Join(", ", given);
    }

    private string? Describe(Row row, int[] columns) =>
        columns.Length == 0 ? null : string.Join(", ", columns.Select(column => Describe(row, column)));

    private string Describe(Row row, int column)
    {
        if (row.Texts[column] is { } text)
        {
            return RichText.Literal(text);
        }

        string value = Scale.Print(Numbers.Round(row[column], 7));
        return $"{RichText.FromCode(Schema.Columns[column].Name)} = {value}";
    }
}
