using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>The report's first section. What fails or differs comes first, since a reader must not miss it.</summary>
internal static class Claims
{
    private static readonly string[] Verdicts = ["fails", "differs", "holds"];

    public static Html[] Of(RunView run, IEnumerable<Stage> done)
    {
        Dictionary<string, string?>[] claims = [.. done.Where(stage => stage.Kind is CheckStage).Select(stage => run.Read(stage, stage.Work.Outputs[0])).SelectMany(Rows)];
        int Count(string verdict) => claims.Count(claim => claim["verdict"] == verdict);
        return claims.Length == 0 ? [] : [
            Html.Of($"<p>{Count("holds")} hold, {Count("differs")} differ from the source, {Count("fails")} fail.</p>"),
            .. claims.OrderBy(claim => Array.IndexOf(Verdicts, claim["verdict"])).Select(Show)];
    }

    private static IEnumerable<Dictionary<string, string?>> Rows(Table table) => table.Rows().Select(row => table.Schema.Names.Zip(row.Texts).ToDictionary());

    private static Html Show(Dictionary<string, string?> claim)
    {
        Html? Line(string term, string column) => claim[column] is { } text ? Html.Of($"<dt>{term}</dt><dd>{(column == "note" ? Html.Of($"{text}") : $"<code>{text}</code>")}</dd>") : null;
        return $"""<div class="claim"><span class="verdict {claim["verdict"]}">{claim["verdict"]}</span><div><p>{claim["says"]}</p><dl>{Line("measured", "measured")}{Line("expected", "expect")}{Line("where", "where")}{Line("note", "note")}</dl></div></div>""";
    }
}
