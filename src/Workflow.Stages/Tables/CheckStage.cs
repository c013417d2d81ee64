using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;

namespace Workflow.Stages.Tables;

public sealed class CheckStage : StageKind
{
    private static readonly Setting From = new("from", Shape.Table, "The table to judge by.");
    private static readonly Setting Says = new("says", Shape.Text, "The claim in words.") { Required = true };
    private static readonly Setting Where = new(
        "where",
        Shape.Expression,
        "The rows that it is about. A claim that matches no row fails."
    );
    private static readonly Setting Expect = new(
        "expect",
        Shape.Expression,
        "Must hold in every one of those rows; or, if it has aggregates such as `mean(x)`, "
            + "once for them all. A missing value fails."
    )
    {
        Required = true,
    };
    private static readonly Setting Differs = new(
        "differs",
        Shape.Text,
        "Why the source's claim is expected not to hold. The verdict is then `differs`; "
            + "should it hold after all, `fails`."
    );
    private static readonly Setting Source = new(
        "source",
        Shape.Text,
        "Who makes the claim, such as `thesis, figure 3.10`. One without is the study's own."
    );

    private static readonly Setting DependsOn = new(
        "depends_on",
        Shape.List(Shape.Choice("step", "seed", "resets")),
        "What its verdict is known to depend on, so that `workflow audit` accepts that."
    )
    {
        Keyed = false,
    };

    private static readonly Setting Claims = new(
        "claims",
        Shape.List(Shape.Group(Says, Source, From, Where, Expect, Differs, DependsOn)),
        "The claims."
    )
    {
        Required = true,
    };

    public override string Name => "check";

    public override string Summary =>
        "Judges claims by the results. One that fails ends the run with exit code 1, after all else is done.";

    public override string Result =>
        "`says`, `verdict` (`holds`, `fails` or `differs`), `measured`, `expect`, `where` and `note`; "
        + "and `source`, if a claim has one.";

    public override IReadOnlyList<Setting> Settings =>
        [Claims, From with { Summary = "The table for the claims that name none." }];

    public override Work Plan(StageDraft draft)
    {
        Claim[] claims = [.. draft.Settings.Groups(Claims).Select(text => Read(text, draft)).OfType<Claim>()];
        if (draft.Settings[Claims] is Sequence { Items: [] })
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Claims),
                "there is no claim to check",
                "Add one, with 'says', 'from' and 'expect'."
            );
        }

        string[] columns = ["says", "verdict", "measured", "expect", "where", "note"];
        if (claims.Any(claim => claim.Source is not null))
        {
            columns = [.. columns, "source"];
        }

        Output table = Output.Table(columns.Select(name => new Column(name, Type: ColumnType.Text)));
        return Work.Each(table, job => JudgeAll(claims, columns.Length, job)) with { Claims = claims };
    }

    private static void JudgeAll(Claim[] claims, int columns, Job job)
    {
        (IClaim, string)[] verdicts = [.. claims.Select(claim => (claim, Judge(claim, columns, job)))];
        job.Remark(Severity.Summary, Verdicts.Count(verdicts));
    }

    private static Claim? Read(Section text, StageDraft draft)
    {
        if (!text.Has(From))
        {
            draft.Mistakes.AddOmission(text.Mapping.Place, "this claim needs 'from'", "Name the table to judge it by.");
        }

        return draft.Input(text.Scalar(From)) is { } input
            ? new Claim(input, text[Where], text[Expect], draft)
            {
                Says = text.Text(Says)?.Trim() ?? "",
                Source = text.Text(Source)?.Trim(),
                Differs = text.Text(Differs)?.Trim(),
                DependsOn = [.. text.Scalars(DependsOn).Select(name => name.Text)],
            }
            : null;
    }

    private static string Judge(Claim claim, int columns, Job job)
    {
        (string verdict, string measured, string? note) = claim.Judge(job.Read(claim.Input));
        string?[] cells =
        [
            claim.Says,
            verdict,
            measured,
            claim.Expect?.ToString(),
            claim.Where?.ToString(),
            note,
            claim.Source,
        ];
        var row = new Row(columns);
        cells[..columns].CopyTo(row.Texts, 0);
        job.Table().Add(row);
        if (verdict == "fails")
        {
            string message = $"fails: {claim.Says}\n  expected: {claim.Expect}\n  measured: {measured}";
            job.Remark(Severity.Failure, note is null ? message : $"{message}\n  {note}");
        }

        return verdict;
    }
}
