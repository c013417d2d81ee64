using System.CommandLine;
using System.CommandLine.Help;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Workflow.Cli.Commands;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Expressions.Diagnostics;
using Workflow.Publishing.Archives;
using Workflow.Stages;

namespace Workflow.Cli;

/// <summary>The program: a host that knows the stage kinds and the commands, and turns Ctrl-C into a cancellation.</summary>
public static class Application
{
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1.5);

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        builder.Services.AddSingleton(terminal).AddSingleton(StageKinds.All).AddSingleton(new Planner(StageKinds.All))
            .AddSingleton<Command, NewCommand>()
            .AddSingleton<Command, RunCommand>()
            .AddSingleton<Command, ValidateCommand>()
            .AddSingleton<Command, ShowCommand>()
            .AddSingleton<Command, GraphCommand>()
            .AddSingleton<Command, DescribeCommand>()
            .AddSingleton<Command, SchemaCommand>()
            .AddSingleton<Command, ArchiveCommand>()
            .AddSingleton<Command, VerifyCommand>()
            .AddSingleton<Command, GcCommand>()
            .AddSingleton<Command, TaskCommand>();

        using IHost host = builder.Build();
        await host.StartAsync();
        try
        {
            return await InvokeAsync(args, host.Services, terminal);
        }
        catch (OperationCanceledException)
        {
            return ExitCode.Interrupted;
        }
        catch (InvalidPipelineException invalid)
        {
            terminal.Messages.WriteLine(invalid.Message);
            return ExitCode.Invalid;
        }
        catch (Exception error)
        {
            terminal.Messages.WriteLine($"workflow: {(error is UsageException or ArchiveException ? error.Message : Faults.Describe(error)).TrimEnd('.')}.");
            return error is UsageException or InvalidDataException ? ExitCode.Invalid : ExitCode.Failed;
        }
        finally
        {
            await host.StopAsync();
        }
    }

    private static async Task<int> InvokeAsync(string[] args, IServiceProvider services, Terminal terminal)
    {
        var root = new RootCommand("Runs a study of a dynamical system from its equations to its figures, and computes only what has changed.");
        foreach (Command command in services.GetServices<Command>())
        {
            root.Subcommands.Add(command);
        }

        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new Examples((HelpAction)help.Action!);
        ParseResult call = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (call.Errors.Count > 0)
        {
            Command command = call.CommandResult.Command;
            IEnumerable<string> known = command.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name).Concat(command.Options.Select(option => option.Name));
            string? near = call.UnmatchedTokens.Select(token => Wording.DidYouMean(token, known)).FirstOrDefault(hint => hint is not null);
            string problem = call.UnmatchedTokens is [var token, ..] ? $"unexpected '{token}'." : args.Length == 0 ? $"name a command: {string.Join(", ", root.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name))}." : call.Errors[0].Message;
            throw new UsageException($"{problem} {near ?? $"See 'workflow {(command == root ? "" : $"{command.Name} ")}--help'."}");
        }

        var invocation = new InvocationConfiguration { Output = terminal.Output, Error = terminal.Messages, EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null };
        CancellationToken stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

        // Work that does not notice Ctrl-C in time is left behind. That is safe, since a run may be killed at any moment.
        var overdue = new TaskCompletionSource<int>();
        using CancellationTokenRegistration watch = stopping.Register(() => new Thread(() =>
        {
            Thread.Sleep(Grace);
            overdue.TrySetResult(ExitCode.Interrupted);
        })
        { IsBackground = true }.Start());
        return await await Task.WhenAny(Task.Run(() => call.InvokeAsync(invocation, stopping), CancellationToken.None), overdue.Task);
    }
}
