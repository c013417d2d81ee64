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
    private static readonly Setting Claims = new(
        "claims",
        Shape.List(Shape.Group(Says, From, Where, Expect, Differs)),
        "The claims."
    )
    {
        Required = true,
    };

    public override string Name => "check";

    public override string Summary =>
        "Judges claims by the results. One that fails ends the run with exit code 1, after all else is done.";

    public override string Result =>
        "`says`, `verdict` (`holds`, `fails` or `differs`), `measured`, `expect`, `where` and `note`.";

    public override IReadOnlyList<Setting> Settings =>
        [Claims, From with { Summary = "The table for the claims that name none." }];

    public override Work Plan(StageDraft draft)
    {
        (Section Text, Claim? Claim)[] claims =
        [
            .. draft.Settings.Groups(Claims).Select(text => (text, Read(text, draft))),
        ];
        if (draft.Settings[Claims] is Sequence { Items: [] })
        {
            draft.Mistakes.Add(
                draft.Settings.PlaceOf(Claims),
                "there is no claim to check",
                "Add one, with 'says', 'from' and 'expect'."
            );
        }

        string[] columns = ["says", "verdict", "measured", "expect", "where", "note"];
        Output table = Output.Table(columns.Select(name => new Column(name, Type: ColumnType.Text)));
        return Work.Each(table, job => JudgeAll(claims, job));
    }

    private static void JudgeAll((Section Text, Claim? Claim)[] claims, Job job)
    {
        string[] verdicts = [.. claims.Select(claim => Judge(claim.Text, claim.Claim!, job))];
        int Count(string verdict) => verdicts.Count(given => given == verdict);
        job.Remark(
            Severity.Summary,
            $"{Count("holds")} hold, {Count("differs")} differ from the source, {Count("fails")} fail"
        );
    }

    private static Claim? Read(Section text, StageDraft draft)
    {
        if (!text.Has(From))
        {
            draft.Mistakes.AddOmission(text.Mapping.Place, "this claim needs 'from'", "Name the table to judge it by.");
        }

        return draft.Input(text.Scalar(From)) is { } input ? new Claim(input, text[Where], text[Expect], draft) : null;
    }

    private static string Judge(Section text, Claim claim, Job job)
    {
        (bool? holds, string measured) = claim.Test(job);
        string? differs = text.Text(Differs)?.Trim();
        string? says = text.Text(Says)?.Trim();
        (string verdict, string? note) = (holds, differs) switch
        {
            (true, null) => ("holds", null),
            (false, not null) => ("differs", differs),
            (true, _) => ("fails", "It is marked 'differs', but it holds."),
            _ => ("fails", null),
        };

        string?[] cells = [says, verdict, measured, claim.Expect?.ToString(), claim.Where?.ToString(), note];
        var row = new Row(cells.Length);
        cells.CopyTo(row.Texts, 0);
        job.Table().Add(row);
        if (verdict == "fails")
        {
            string message = $"fails: {says}\n  expected: {claim.Expect}\n  measured: {measured}";
            job.Remark(Severity.Failure, note is null ? message : $"{message}\n  {note}");
        }

        return verdict;
    }
}
