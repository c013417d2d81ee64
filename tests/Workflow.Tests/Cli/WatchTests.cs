using System.Diagnostics;
using System.Text;

namespace Workflow.Tests.Cli;

public class WatchTests
{
    [Fact]
    public async Task ItRunsAgainAfterEachSaveAndSurvivesAMistake()
    {
        using var study = new Study("stages: {s: {kind: simulate, model: model.yaml, duration: 1, final: true} }");
        void Save(string rate) =>
            File.WriteAllText(study.PathOf("model.yaml"), $"initial: {{x: 0}}\nequations: dx/dt = {rate}\n");
        ProcessStartInfo start = study.Running("--watch");
        start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        async Task<string> NextRunAsync()
        {
            var said = new StringBuilder();
            while (
                await process.StandardError.ReadLineAsync(patience.Token) is { } line
                && !line.StartsWith("Waiting", StringComparison.Ordinal)
            )
            {
                said.AppendLine(line);
            }

            return said.ToString();
        }

        try
        {
            Assert.Contains("the model cannot be read", await NextRunAsync());
            Save("2");
            await NextRunAsync();
            Near.Equal([2], study.Column("s.final", "x"), 1e-12);
            Save("2 + (");
            Assert.Contains("1 mistake found", await NextRunAsync());
            Save("30");
            await NextRunAsync();
            Near.Equal([30], study.Column("s.final", "x"), 1e-12);
        }
        finally
        {
            process.Kill();
            await process.WaitForExitAsync(CancellationToken.None);
        }
    }
}
