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

/// <summary>
/// The program: a host that knows the stage kinds and the commands, and turns Ctrl-C into a cancellation.
/// </summary>
public static class Application
{
    /// <summary>How long the work may take to notice Ctrl-C.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1.5);

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(new HostApplicationBuilderSettings());
        builder
            .Services.AddSingleton(terminal)
            .AddSingleton(StageKinds.All)
            .AddSingleton(new Planner(StageKinds.All))
            .AddSingleton<Command, NewCommand>()
            .AddSingleton<Command, ImportCommand>()
            .AddSingleton<Command, RunCommand>()
            .AddSingleton<Command, AuditCommand>()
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
            string message = error is UsageException or ArchiveException ? error.Message : Faults.Describe(error);
            terminal.Messages.WriteLine($"workflow: {message.TrimEnd('.')}.");
            return error is UsageException or InvalidDataException ? ExitCode.Invalid : ExitCode.Failed;
        }
        finally
        {
            await host.StopAsync();
        }
    }

    private static async Task<int> InvokeAsync(string[] args, IServiceProvider services, Terminal terminal)
    {
        var root = new RootCommand(
            "Runs a study of a dynamical system from its equations to its figures, and computes only what has changed."
        );
        foreach (Command command in services.GetServices<Command>())
        {
            root.Subcommands.Add(command);
        }

        HelpOption help = root.Options.OfType<HelpOption>().Single();
        help.Action = new Examples((HelpAction)help.Action!);
        ParseResult call = root.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (call.Errors.Count > 0)
        {
            throw new UsageException(Explain(call, isEmpty: args.Length == 0));
        }

        var invocation = new InvocationConfiguration
        {
            Output = terminal.Output,
            Error = terminal.Messages,
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
        };
        CancellationToken stopping = services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;

        // Work that does not notice Ctrl-C in time is left behind. That is safe, since a run may be killed at any
        // moment.
        var overdue = new TaskCompletionSource<int>();
        void GiveUpAfterGrace()
        {
            Thread.Sleep(Grace);
            overdue.TrySetResult(ExitCode.Interrupted);
        }

        using CancellationTokenRegistration watch = stopping.Register(() =>
            new Thread(GiveUpAfterGrace) { IsBackground = true }.Start()
        );
        Task<int> work = Task.Run(() => call.InvokeAsync(invocation, stopping), CancellationToken.None);
        Task<int> first = await Task.WhenAny(work, overdue.Task);
        return await first;
    }

    /// <summary>What is wrong with a call that cannot be parsed, and what may have been meant.</summary>
    private static string Explain(ParseResult call, bool isEmpty)
    {
        Command command = call.CommandResult.Command;
        string[] subcommands = [.. command.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name)];
        string problem = call.UnmatchedTokens switch
        {
            [var first, ..] => $"unexpected '{first}'.",
            _ when isEmpty => $"name a command: {string.Join(", ", subcommands)}.",
            _ => call.Errors[0].Message,
        };

        string[] known = [.. subcommands, .. command.Options.Select(option => option.Name)];
        string? suggestion = call
            .UnmatchedTokens.Select(token => Wording.DidYouMean(token, known))
            .FirstOrDefault(hint => hint is not null);
        string help = command is RootCommand ? "workflow --help" : $"workflow {command.Name} --help";
        return $"{problem} {suggestion ?? $"See '{help}'."}";
    }
}
