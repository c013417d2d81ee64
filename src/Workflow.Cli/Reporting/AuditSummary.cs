using Workflow.Publishing.Audits;

namespace Workflow.Cli.Reporting;

/// <summary>
/// Each claim with its values across the variants. Those that need attention come last, where they stay in sight.
/// </summary>
internal static class AuditSummary
{
    public static void Write(TextWriter messages, AuditRecord record)
    {
        foreach (
            AuditedClaim claim in record
                .Claims.OrderBy(claim => claim.Undeclared().Any())
                .ThenBy(claim => claim.DependsOn.Length > 0)
        )
        {
            string Dependence(string kind) => claim.Declared.Contains(kind) ? $"{kind} (declared)" : kind;
            string finding =
                claim.DependsOn.Length > 0 ? $"depends on {string.Join(" and ", claim.DependsOn.Select(Dependence))}"
                : claim.Variants.Length > 0 ? "stands"
                : "nothing to vary";
            messages.WriteLine($"\n{finding}: {claim.Says}");
            WriteTrials(
                messages,
                [new Trial("", "as written", claim.Verdict, claim.Measured), .. claim.Variants],
                claim.NotTried
            );
        }

        foreach (AuditedTable table in record.Tables)
        {
            messages.WriteLine($"\n{table.Table}{(table.Variants.Length == 0 ? ": nothing to vary" : "")}");
            WriteTrials(messages, table.Variants, table.NotTried);
        }

        messages.WriteLine();
        foreach (
            IGrouping<bool, AuditedClaim> sort in record
                .Claims.GroupBy(claim => claim.Source is null)
                .OrderBy(sort => sort.Key)
        )
        {
            int dependent = sort.Count(claim => claim.DependsOn.Length > 0);
            int undeclared = sort.Count(claim => claim.Undeclared().Any());
            messages.WriteLine(
                $"{(sort.Key ? "The study's own" : "The source's")} claims: "
                    + $"{sort.Count() - dependent} keep their verdict, {dependent - undeclared} depend on what "
                    + $"they declare, {undeclared} on something else."
            );
        }

        if (record.Claims.Any(claim => claim.Undeclared().Any()))
        {
            messages.WriteLine(
                "Give such a claim a finer step or more trials, or declare it, as in  depends_on: [seed]"
            );
        }

        if (record is { Claims: [], Tables: [] })
        {
            messages.WriteLine("There is no claim and no summary table to audit. Add a 'check' or a 'table' stage.");
        }
    }

    private static void WriteTrials(TextWriter messages, Trial[] trials, string[] notTried)
    {
        foreach (Trial trial in trials)
        {
            messages.WriteLine(
                $"  {trial.Variant, -15} {(trial.Verdict is null ? "" : $"{trial.Verdict, -8} ")}{trial.Measured}"
            );
        }

        foreach (string reason in notTried)
        {
            messages.WriteLine($"  not tried: {reason}");
        }
    }
}
