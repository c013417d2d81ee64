using Workflow.Engine.Planning;

namespace Workflow.Stages.Tables;

/// <summary>Counts verdicts in words.</summary>
internal static class Verdicts
{
    /// <summary>
    /// The source's claims and the study's own are also counted apart, if there are any of the source's.
    /// </summary>
    public static string Count(IReadOnlyCollection<(IClaim Claim, string Verdict)> claims)
    {
        string Of(Func<IClaim, bool> counts, string differ)
        {
            int Having(string verdict) => claims.Count(claim => claim.Verdict == verdict && counts(claim.Claim));
            return $"{Having("holds")} hold, {Having("differs")} {differ}, {Having("fails")} fail";
        }

        string all = Of(_ => true, "differ from the source");
        return claims.Any(claim => claim.Claim.Source is not null)
            ? $"{all} (the source's: {Of(claim => claim.Source is not null, "differ")}; the study's own: "
                + $"{Of(claim => claim.Source is null, "differ")})"
            : all;
    }
}
