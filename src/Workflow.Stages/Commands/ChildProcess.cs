using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Numerics;

namespace Workflow.Stages.Commands;

/// <summary>Runs a program to its end, and keeps the last of what it prints.</summary>
internal sealed class ChildProcess
{
    private const int KeptCharacters = 4000;

    private static readonly TimeSpan Glance = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Grace = TimeSpan.FromMilliseconds(500);

    private readonly StringBuilder log = new();

    /// <param name="seconds">NaN for no limit.</param>
    /// <exception cref="StageException">If it cannot start, takes too long or fails.</exception>
    public void Run(ProcessStartInfo start, double seconds, CancellationToken cancellation)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Start(start);
        process.StandardInput.Close();
        Thread[] listeners = [Listen(process.StandardOutput), Listen(process.StandardError)];
        var clock = Stopwatch.StartNew();
        bool late = false;
        while (!process.WaitForExit(Glance))
        {
            late = clock.Elapsed.TotalSeconds > seconds;
            if (late || cancellation.IsCancellationRequested)
            {
                process.Kill(entireProcessTree: true);
                process.WaitForExit(Grace);
                break;
            }
        }

        // A program that it left running may hold the pipes open for ever.
        _ = Array.TrueForAll(listeners, listener => listener.Join(Grace));

        // A terminal sends Ctrl-C to the program too, which may die of it before we hear of it.
        cancellation.WaitHandle.WaitOne(process is { HasExited: true, ExitCode: not 0 } ? Glance : TimeSpan.Zero);
        cancellation.ThrowIfCancellationRequested();
        if (late || process.ExitCode != 0)
        {
            throw Failure(late ? $"{Path.GetFileName(start.FileName)} was stopped after its 'timeout' of {Numbers.Format(seconds)} s" : $"{Path.GetFileName(start.FileName)} ended with the exit code {process.ExitCode}");
        }
    }

    /// <summary>A message with the end of the log.</summary>
    public StageException Failure(string what)
    {
        lock (log)
        {
            return new StageException(Programs.QuoteEndOfLog(log.ToString()) is { } end ? $"{what}. Its log ends:{end}" : $"{what}, and printed nothing");
        }
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            throw new StageException($"{Path.GetFileName(start.FileName)} cannot be started: {new Win32Exception(error.NativeErrorCode).Message}. A program must be on the PATH, and a script executable or given to its interpreter");
        }
    }

    private Thread Listen(StreamReader pipe)
    {
        var listener = new Thread(() =>
        {
            var buffer = new char[KeptCharacters];
            for (int count; (count = pipe.Read(buffer)) > 0;)
            {
                lock (log)
                {
                    log.Append(buffer, 0, count).Remove(0, Math.Max(0, log.Length - KeptCharacters));
                }
            }

            pipe.Dispose();
        })
        { IsBackground = true };
        listener.Start();
        return listener;
    }
}
