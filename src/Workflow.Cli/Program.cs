using System.Text;

namespace Workflow.Cli;

internal static class Program
{
    /// <summary>It touches no other assembly, so that none is loaded twice.</summary>
    private static int Main(string[] args) => (Precompiled.FindMain() ?? Run)(args);

    private static int Run(string[] args)
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        using var output = new StreamWriter(Console.OpenStandardOutput(), utf8) { NewLine = "\n" };
        using var error = new StreamWriter(Console.OpenStandardError(), utf8) { NewLine = "\n", AutoFlush = true };
        bool interactive = !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
        return Application.RunAsync(args, new Terminal(output, error, interactive)).GetAwaiter().GetResult();
    }
}
