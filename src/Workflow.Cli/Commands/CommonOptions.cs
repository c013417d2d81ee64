using System.CommandLine;
using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Engine.Execution;

namespace Workflow.Cli.Commands;

/// <summary>The options that several commands have, and the reading of their values.</summary>
internal static partial class CommonOptions
{
    private const int MostJobs = 1024;

    private static readonly RunOptions Defaults = new();

    public static Option<string> Cache() =>
        new("--cache")
        {
            HelpName = "DIR",
            Description = "Where the cache is kept.",
            DefaultValueFactory = _ => Defaults.Cache,
        };

    public static Option<string> Results() =>
        new("--results")
        {
            HelpName = "DIR",
            Description = "Where the results are kept.",
            DefaultValueFactory = _ => Defaults.Results,
        };

    public static Option<int> Jobs() =>
        new("--jobs", "-j")
        {
            HelpName = "N",
            Description = "How many cores to use. It changes no result.",
            DefaultValueFactory = _ => Defaults.Jobs,
        };

    public static void AddOptions(this Command command, params Option[] options)
    {
        foreach (Option option in options)
        {
            command.Add(option);
        }
    }

    public static int Cores(this ParseResult call, Option<int> option)
    {
        int count = call.GetValue(option);
        if (count is < 1 or > MostJobs)
        {
            throw new UsageException($"{option.Name} must be from 1 to {MostJobs}.");
        }

        return count;
    }

    public static string Folder(this ParseResult call, Option<string> option)
    {
        string path = call.GetRequiredValue(option);
        if (path.Length == 0 || File.Exists(path))
        {
            throw new UsageException($"{option.Name} must name a folder.");
        }

        return path;
    }

    /// <summary>
    /// In bytes; null if it is not given. K, M, G and T count in thousands, and KiB and its like in 1024s.
    /// </summary>
    public static long? Size(this ParseResult call, Option<string> option)
    {
        if (call.GetValue(option) is not { } text)
        {
            return null;
        }

        Match size = SizePattern().Match(text.ToUpperInvariant());
        if (!size.Success)
        {
            throw new UsageException($"{option.Name} cannot be '{text}'. Write a size such as 500M or 20G.");
        }

        double number = double.Parse(size.Groups["number"].ValueSpan, CultureInfo.InvariantCulture);
        int power = " KMGT".IndexOf(size.Groups["prefix"].Value, StringComparison.Ordinal);
        double factor = size.Groups["binary"].Success ? 1024 : 1000;
        return (long)(number * Math.Pow(factor, power));
    }

    [GeneratedRegex(@"^(?<number>[0-9]+(?:\.[0-9]+)?) ?(?:(?<prefix>[KMGT])(?<binary>I)?)?B?$")]
    private static partial Regex SizePattern();
}
