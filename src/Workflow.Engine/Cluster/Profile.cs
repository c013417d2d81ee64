using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Cluster;

/// <summary>
/// How jobs are to run on a cluster: from a file, and from flags that win over it. None of it is in a key.
/// </summary>
public sealed partial class Profile
{
    public static readonly Setting Partition = new(
        "partition",
        Shape.Text,
        "The partition. Without it, the cluster's default."
    );
    public static readonly Setting Account = new("account", Shape.Text, "The account to charge.");
    public static readonly Setting Time = new(
        "time",
        new TextShape("minutes, H:MM:SS or D-H"),
        "The time limit of each job, such as 90 (minutes) or 2:00:00."
    );
    public static readonly Setting Memory = new(
        "memory",
        new TextShape("a size such as 800M or 4G"),
        "The memory of each job, such as 4G."
    );
    public static readonly Setting Cpus = new("cpus", Shape.Whole(1, 1024), "The cores of each job.") { Default = "1" };
    public static readonly Setting JobLength = new(
        "job_length",
        new TextShape("minutes, H:MM:SS or D-H"),
        "How long a job should work, by an estimate; at most a third of `time`. "
            + "A job has at least one batch for each core."
    )
    {
        Default = "5",
    };
    public static readonly Setting Retries = new(
        "retries",
        Shape.Whole(0, 100),
        "How often the unfinished points of a job that failed, was cancelled or timed out are sent again."
    )
    {
        Default = "2",
    };
    public static readonly Setting MaxJobs = new(
        "max_jobs",
        Shape.Count,
        "How many jobs of one stage may be in the queue at once."
    )
    {
        Default = "2000",
    };
    public static readonly Setting Latency = new(
        "latency",
        Shape.NonNegative,
        "For how many seconds the files of a job that has left the queue are waited for."
    )
    {
        Default = "60",
    };
    public static readonly Setting Options = new(
        "options",
        Shape.List(Shape.Text),
        "Further arguments for `sbatch`, such as `--qos=long`."
    );

    /// <summary>Slurm's names for the settings that are passed on as they are.</summary>
    private static readonly (Setting Setting, string Flag)[] SbatchFlags =
    [
        (Partition, "partition"),
        (Account, "account"),
        (Time, "time"),
        (Memory, "mem"),
    ];

    private readonly Section section;
    private readonly Dictionary<Setting, double> numbers = [];

    private Profile(Section section, Mistakes mistakes)
    {
        this.section = section;
        var parameters = new Parameters([], mistakes);
        foreach (Setting setting in Settings)
        {
            if (section.Scalar(setting) is not { } text)
            {
                continue;
            }

            if (setting.Shape is NumberShape)
            {
                numbers[setting] = parameters.Evaluate(text, setting.Name, setting.Shape);
                continue;
            }

            bool isValid = setting != Memory || MemoryPattern().IsMatch(text.Text);
            if (setting == Time || setting == JobLength)
            {
                numbers[setting] = SecondsIn(text.Text);
                isValid = !double.IsNaN(numbers[setting]);
            }

            if (!isValid)
            {
                mistakes.Add(
                    text.Place,
                    $"'{setting.Name}' cannot be '{text}'",
                    $"It must be {setting.Shape.Description}."
                );
            }
        }

        foreach (Scalar option in section.Scalars(Options))
        {
            if (!option.Text.StartsWith('-') || OwnOption().IsMatch(option.Text))
            {
                mistakes.Add(
                    option.Place,
                    $"'{option}' cannot be passed to sbatch",
                    "Write each option as --name=value. The name, array, folder and logs of a job are set by workflow."
                );
            }
        }
    }

    public static IReadOnlyList<Setting> Settings =>
        [Partition, Account, Time, Memory, Cpus, JobLength, Retries, MaxJobs, Latency, Options];

    /// <summary>The seconds of work to aim at, on all of a job's cores together.</summary>
    internal double SecondsPerJob
    {
        get
        {
            // The work is only estimated, so it gets a third of the limit. To Slurm, a limit of 0 means none.
            double limit = numbers.GetValueOrDefault(Time);
            double seconds = limit > 0 ? Math.Min(numbers[JobLength], limit / 3) : numbers[JobLength];
            return this[Cpus] * seconds;
        }
    }

    /// <summary>The bound keeps any number within the range of a <see cref="TimeSpan"/>.</summary>
    internal TimeSpan FileLatency => TimeSpan.FromSeconds(Math.Min(numbers[Latency], 1e6));

    internal IEnumerable<string> Arguments
    {
        get
        {
            yield return $"--cpus-per-task={this[Cpus]}";
            foreach ((Setting setting, string flag) in SbatchFlags.Where(entry => section.Has(entry.Setting)))
            {
                yield return $"--{flag}={section.Text(setting)}";
            }

            foreach (Scalar option in section.Scalars(Options))
            {
                yield return option.Text;
            }
        }
    }

    /// <summary>The clusters that jobs are sent to, if not this one.</summary>
    internal string? Clusters =>
        section
            .Scalars(Options)
            .Select(option => ClustersOption().Match(option.Text))
            .LastOrDefault(match => match.Success)
            ?.Groups["names"]
            .Value
        ?? Environment.GetEnvironmentVariable("SBATCH_CLUSTERS");

    internal int this[Setting count] => (int)numbers[count];

    /// <exception cref="InvalidPipelineException">If it has mistakes.</exception>
    /// <exception cref="IOException">If the file cannot be read.</exception>
    public static Profile Read(string? path, IReadOnlyDictionary<Setting, string> flags)
    {
        var mistakes = new Mistakes();
        var name = new Scalar(Snippet.Of(Path.GetFileName(path) ?? "", "the profile"));
        Node? root = path is null ? null : YamlReader.Read(SourceFile.Decode(SourceFile.Read(path), path), mistakes);
        var file = (root is null ? null : Shape.Group([.. Settings]).Accept(root, name, mistakes)) as Mapping;
        var given = new Mapping([.. flags.Select(flag => EntryFor(flag.Key, flag.Value))], name.Place);
        var profile = new Profile(new Section(given.Over(file?.Entries ?? [])), mistakes);
        return mistakes.Reports == 0 ? profile : throw new InvalidPipelineException(mistakes);
    }

    private static Entry EntryFor(Setting setting, string value)
    {
        string flag = $"--{setting.Name.Replace('_', '-')}";
        return new Entry(new Scalar(Snippet.Of(setting.Name, "a flag")), new Scalar(Snippet.Of(value, flag)));
    }

    /// <summary>In the forms of sbatch: M, M:S, H:M:S, D-H, D-H:M and D-H:M:S. NaN for any other.</summary>
    private static double SecondsIn(string text)
    {
        const double Minute = 60;
        const double Hour = 60 * Minute;
        const double Day = 24 * Hour;
        if (!TimePattern().IsMatch(text))
        {
            return double.NaN;
        }

        double[] parts = [.. text.Split('-', ':').Select(part => double.Parse(part, CultureInfo.InvariantCulture))];
        double[] units = (HasDays: text.Contains('-', StringComparison.Ordinal), parts.Length) switch
        {
            (true, _) => [Day, Hour, Minute, 1],
            (false, 3) => [Hour, Minute, 1],
            _ => [Minute, 1],
        };
        return parts.Zip(units, (count, unit) => count * unit).Sum();
    }

    [GeneratedRegex("^([0-9]+-)?[0-9]+(:[0-9]+){0,2}$")]
    private static partial Regex TimePattern();

    [GeneratedRegex("^[0-9]+([KMGT]B?)?$", RegexOptions.IgnoreCase)]
    private static partial Regex MemoryPattern();

    [GeneratedRegex("^(--(job-name|array|chdir|output|error|wrap|wait)(=|$)|-[JaDoeW])")]
    private static partial Regex OwnOption();

    [GeneratedRegex("^(--clusters?=|-M ?)(?<names>.+)$")]
    private static partial Regex ClustersOption();
}
