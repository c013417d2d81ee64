using System.Text.RegularExpressions;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Audits;
using Workflow.Stages.Tables;

namespace Workflow.Publishing.Reports;

/// <summary>The claims of a run, each with its audit and with the figure that it belongs to.</summary>
internal sealed partial class ReportedClaims
{
    private readonly Reported[] claims;
    private readonly AuditRecord audit;

    public ReportedClaims(RunView run, Stage[] figures)
    {
        audit = AuditRecord.CurrentIn(run.Folder, run.Pipeline);
        var bases = new Bases();
        List<Reported> found = [];
        foreach (Stage stage in run.Pipeline.Stages.Where(stage => stage.Work.Claims.Count > 0 && run.IsDone(stage)))
        {
            Table table = run.Read(stage, stage.Work.Outputs[0]);
            foreach ((IClaim claim, Row row) in stage.Work.Claims.Zip(table.Rows()))
            {
                string? Cell(string column) => row.Texts[table.Schema.IndexOf(column)];
                string? basis = audit.Claims.Length > 0 ? bases.Of(claim) : null;
                found.Add(
                    new Reported(
                        found.Count + 1,
                        claim,
                        new Judgement(Cell("verdict")!, Cell("measured") ?? "", Cell("note")),
                        Array.Find(audit.Claims, audited => audited.Basis == basis),
                        FigureOf(claim, figures)
                    )
                );
            }
        }

        claims = [.. found];
    }

    /// <summary>The counts, and a link to each claim that a reader must not miss.</summary>
    public IEnumerable<Html> Summary()
    {
        if (claims.Length == 0)
        {
            yield break;
        }

        yield return Html.Of(
            $"<p><b>{Wording.Count(claims.Length, "claim")}:</b> "
                + $"{Verdicts.Count([.. claims.Select(claim => (claim.Claim, claim.Judgement.Verdict))])}.</p>"
        );
        Reported[] audited = Array.FindAll(claims, claim => claim.Audit is not null);
        if (audited.Length > 0)
        {
            string Count(Reported[] sort) =>
                $"{sort.Count(claim => claim.Audit!.DependsOn.Length == 0)} of {sort.Length}";
            string apart = audited.Any(claim => claim.Claim.Source is not null)
                ? $" (the source's: {Count(Array.FindAll(audited, claim => claim.Claim.Source is not null))}; "
                    + $"the study's own: {Count(Array.FindAll(audited, claim => claim.Claim.Source is null))})"
                : "";
            yield return Html.Of(
                $"<p><b>Audit:</b> {Count(audited)} keep their verdict with every change of step, "
                    + $"seed and resets that was tried{apart}.</p>"
            );
        }

        IEnumerable<Html> notable = claims
            .Where(claim => claim.Judgement.Verdict != "holds" || claim.Audit?.DependsOn.Length > 0)
            .OrderBy(claim => claim.Judgement.Verdict, StringComparer.Ordinal)
            .OrderByDescending(claim => claim.Judgement.Verdict == "fails")
            .Select(claim =>
                Html.Of($"""<li>{Badges(claim)}<a href="#claim-{claim.Number}">{claim.Claim.Says}</a></li>""")
            );
        yield return Html.Of($"""<ul class="notable">{notable}</ul>""");
    }

    /// <summary>With null, those that belong to no figure.</summary>
    public Html[] Beside(Stage? figure) => [.. claims.Where(claim => claim.Figure == figure).Select(Show)];

    /// <summary>Of a pipeline without claims.</summary>
    public Html[] AuditedTables() =>
        [
            .. audit.Tables.Select(table =>
                Html.Of($"<h3>{table.Table}</h3><dl>{Trials(table.Variants, table.NotTried)}</dl>")
            ),
        ];

    /// <summary>
    /// The figure that its words or its source name, or else the one that has most stages in common with it.
    /// </summary>
    private static Stage? FigureOf(IClaim claim, Stage[] figures)
    {
        HashSet<Stage> own = [.. claim.Input.Stage.WithUpstream()];
        string[] numbers =
        [
            .. FigureNumber()
                .Matches($"{claim.Source} {(claim.Says.Split(':') is [var label, _, ..] ? label : "")}")
                .Select(number => number.Value.Replace('.', '-')),
        ];
        double Likeness(Stage figure)
        {
            List<Stage> made = figure.WithUpstream();
            double common = made.Count(own.Contains);
            double isNamed = numbers.Contains(FigureNumber().Match(figure.Name).Value) ? 2 : 0;
            double isDrawn = figure.Inputs.Any(input => input.Stage == claim.Input.Stage) ? 1 : 0;
            return isNamed + isDrawn + common / (made.Count + own.Count - common);
        }

        return figures
            .Select(figure => (Figure: figure, Likeness: Likeness(figure)))
            .Where(found => found.Likeness > 0)
            .OrderByDescending(found => found.Likeness)
            .FirstOrDefault()
            .Figure;
    }

    private static Html Badges(Reported claim)
    {
        string verdict = claim.Judgement.Verdict;
        Html dependence = claim.Audit?.DependsOn is [_, ..] found
            ? $"""<span class="verdict differs">depends on {string.Join(", ", found)}</span> """
            : Html.Empty;
        return $"""<span class="verdict {verdict}">{verdict}</span> {dependence}""";
    }

    private static Html Show(Reported claim)
    {
        (string verdict, string measured, string? note) = claim.Judgement;
        Html details = Html.Concat(
            Line("measured", measured),
            Line("expected", claim.Claim.Expect?.ToString()),
            Line("where", claim.Claim.Where?.ToString()),
            $"<dt>table</dt><dd>{Report.LinkTo(claim.Claim.Input.Stage)}</dd>",
            note is null ? Html.Empty : $"<dt>note</dt><dd>{note}</dd>",
            Line(
                "declared",
                claim.Claim.DependsOn.Count == 0 ? null : $"depends on {string.Join(", ", claim.Claim.DependsOn)}"
            ),
            Trials(claim.Audit?.Variants ?? [], claim.Audit?.NotTried ?? [])
        );
        string source = claim.Claim.Source ?? "the study's own";
        Html summary =
            $"""<summary>{Badges(claim)}{claim.Claim.Says} <span class="faint">({source})</span></summary>""";
        string open = verdict == "holds" ? "" : " open";
        return $"""<details class="claim" id="claim-{claim.Number}"{open}>{summary}<dl>{details}</dl></details>""";
    }

    private static Html Trials(Trial[] trials, string[] notTried) =>
        Html.Concat([
            .. trials.Select(trial =>
                Line(trial.Variant, trial.Verdict is null ? trial.Measured : $"{trial.Verdict}: {trial.Measured}")
            ),
            .. notTried.Select(reason => Html.Of($"<dt>not tried</dt><dd>{reason}</dd>")),
        ]);

    private static Html Line(string term, string? code) =>
        code is null ? Html.Empty : $"<dt>{term}</dt><dd><code>{code}</code></dd>";

    [GeneratedRegex("[0-9]+([.-][0-9]+)?")]
    private static partial Regex FigureNumber();

    private sealed record Reported(int Number, IClaim Claim, Judgement Judgement, AuditedClaim? Audit, Stage? Figure);
}
