using System.Text.RegularExpressions;

namespace Workflow.Engine.Cluster;

/// <summary>Why Slurm does not start a job. See "Job Reason Codes" in its manual.</summary>
internal sealed partial record PendingReason(string Code)
{
    /// <summary>Some sites hold each job for a moment, and a user may do so to let another pass.</summary>
    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(15);

    /// <summary>Jobs wait for these in any queue.</summary>
    public bool IsOrdinary =>
        Code is "" or "None" or "Priority" or "Resources" or "BeginTime" or "Cleaning" or "Prolog";

    /// <summary>What to do about one that waiting will not clear; null for any other.</summary>
    public string? Remedy =>
        Code switch
        {
            _ when IsHold => "It is held. Find out why, and run again",
            "PartitionTimeLimit" => "Lower 'time', or name a partition that allows so long",
            "InvalidAccount" or "AccountNotAllowed" => "Name another 'account'",
            "InvalidQOS" or "QOSNotAllowed" => "Name another --qos under 'options'",
            "DependencyNeverSatisfied" => "Remove the dependency under 'options'",
            _ when BeyondLimit().IsMatch(Code) =>
                "Ask for a 'time', 'memory' and 'cpus' that the partition and your account allow",
            _ => null,
        };

    /// <summary>For so long it may stand before the job is given up.</summary>
    public TimeSpan Grace => IsHold ? LongestHold : TimeSpan.Zero;

    private bool IsHold => Code.Contains("held", StringComparison.OrdinalIgnoreCase) || Code == "JobHoldMaxRequeue";

    [GeneratedRegex("^(PartitionConfig|BadConstraints|MaxMemPerLimit|QOSMin.*|(QOS|Assoc)Max.*Per(Job|Node)(Limit)?)$")]
    private static partial Regex BeyondLimit();
}
