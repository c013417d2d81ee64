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

    public static Option<string> Cache() => new("--cache") { HelpName = "DIR", Description = "Where the cache is kept.", DefaultValueFactory = _ => Defaults.Cache };

    public static Option<string> Results() => new("--results") { HelpName = "DIR", Description = "Where the results are kept.", DefaultValueFactory = _ => Defaults.Results };

    public static Option<int> Jobs() => new("--jobs", "-j") { HelpName = "N", Description = "How many cores to use. It changes no result.", DefaultValueFactory = _ => Defaults.Jobs };

    public static int Cores(this ParseResult call, Option<int> option) =>
        call.GetValue(option) is >= 1 and <= MostJobs and int count ? count : throw new UsageException($"{option.Name} must be from 1 to {MostJobs}.");

    public static string Folder(this ParseResult call, Option<string> option) =>
        call.GetRequiredValue(option) is { Length: > 0 } path && !File.Exists(path) ? path : throw new UsageException($"{option.Name} must name a folder.");

    /// <summary>In bytes; null if it is not given. K, M, G and T count in thousands, and KiB and its like in 1024s.</summary>
    public static long? Size(this ParseResult call, Option<string> option)
    {
        if (call.GetValue(option) is not { } text)
        {
            return null;
        }

        Match size = SizePattern().Match(text.ToUpperInvariant());
        return size.Success
            ? (long)(double.Parse(size.Groups[1].ValueSpan, CultureInfo.InvariantCulture) * Math.Pow(size.Groups[3].Success ? 1024 : 1000, " KMGT".IndexOf(size.Groups[2].Value, StringComparison.Ordinal)))
            : throw new UsageException($"{option.Name} cannot be '{text}'. Write a size such as 500M or 20G.");
    }

    [GeneratedRegex(@"^([0-9]+(?:\.[0-9]+)?) ?(?:([KMGT])(I)?)?B?$")]
    private static partial Regex SizePattern();
}
