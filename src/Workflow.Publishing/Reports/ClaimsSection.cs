using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>The report's first section. What fails or differs comes first, since a reader must not miss it.</summary>
internal static class ClaimsSection
{
    private static readonly string[] Verdicts = ["fails", "differs", "holds"];

    public static Html[] Of(RunView run, IEnumerable<Stage> done)
    {
        IEnumerable<Table> tables = done.Where(stage => stage.Kind is CheckStage)
            .Select(stage => run.Read(stage, stage.Work.Outputs[0]));
        Dictionary<string, string?>[] claims = [.. tables.SelectMany(Rows)];
        if (claims.Length == 0)
        {
            return [];
        }

        int Count(string verdict) => claims.Count(claim => claim["verdict"] == verdict);
        Html totals =
            $"<p>{Count("holds")} hold, {Count("differs")} differ from the source, {Count("fails")} fail.</p>";
        return [totals, .. claims.OrderBy(claim => Array.IndexOf(Verdicts, claim["verdict"])).Select(Show)];
    }

    private static IEnumerable<Dictionary<string, string?>> Rows(Table table) =>
        table.Rows().Select(row => table.Schema.Names.Zip(row.Texts).ToDictionary());

    private static Html Show(Dictionary<string, string?> claim)
    {
        Html details = Html.Concat(
            CodeLine("measured", claim["measured"]),
            CodeLine("expected", claim["expect"]),
            CodeLine("where", claim["where"]),
            NoteLine(claim["note"])
        );
        Html verdict = $"""<span class="verdict {claim["verdict"]}">{claim["verdict"]}</span>""";
        return $"""<div class="claim">{verdict}<div><p>{claim["says"]}</p><dl>{details}</dl></div></div>""";
    }

    private static Html CodeLine(string term, string? code) =>
        code is null ? Html.Empty : $"<dt>{term}</dt><dd><code>{code}</code></dd>";

    private static Html NoteLine(string? note) => note is null ? Html.Empty : $"<dt>note</dt><dd>{note}</dd>";
}
