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

    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan GracePeriod = TimeSpan.FromMilliseconds(500);

    private readonly StringBuilder log = new();

    /// <param name="seconds">NaN for no limit.</param>
    /// <exception cref="StageException">If it cannot start, takes too long or fails.</exception>
    public void Run(ProcessStartInfo start, double seconds, CancellationToken cancellation)
    {
        start.RedirectStandardInput = true;
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using Process process = Start(start);
        process.StandardInput.Close();
        Thread[] listeners = [Listen(process.StandardOutput), Listen(process.StandardError)];
        bool timedOut = WaitOrKill(process, seconds, cancellation);

        // A program that it left running may hold the pipes open for ever.
        foreach (Thread listener in listeners)
        {
            bool hasEnded = listener.Join(GracePeriod);
            if (!hasEnded)
            {
                break;
            }
        }

        // A terminal sends Ctrl-C to the program too, which may die of it before we hear of it.
        if (process.HasExited && process.ExitCode != 0)
        {
            cancellation.WaitHandle.WaitOne(PollInterval);
        }

        cancellation.ThrowIfCancellationRequested();
        string program = Path.GetFileName(start.FileName);
        if (timedOut)
        {
            throw Failure($"{program} was stopped after its 'timeout' of {Numbers.Format(seconds)} s");
        }

        if (process.ExitCode != 0)
        {
            throw Failure($"{program} ended with the exit code {process.ExitCode}");
        }
    }

    /// <summary>A message with the end of the log.</summary>
    public StageException Failure(string what)
    {
        lock (log)
        {
            string? end = Programs.QuoteEndOfLog(log.ToString());
            return new StageException(end is null ? $"{what}, and printed nothing" : $"{what}. Its log ends:{end}");
        }
    }

    /// <summary>True if it was killed for taking too long.</summary>
    private static bool WaitOrKill(Process process, double seconds, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        while (!process.WaitForExit(PollInterval))
        {
            bool timedOut = clock.Elapsed.TotalSeconds > seconds;
            if (timedOut || cancellation.IsCancellationRequested)
            {
                process.Kill(entireProcessTree: true);
                process.WaitForExit(GracePeriod);
                return timedOut;
            }
        }

        return false;
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception error)
        {
            string reason = new Win32Exception(error.NativeErrorCode).Message;
            throw new StageException(
                $"{Path.GetFileName(start.FileName)} cannot be started: {reason}. "
                    + "A program must be on the PATH, and a script executable or given to its interpreter"
            );
        }
    }

    private Thread Listen(StreamReader pipe)
    {
        var listener = new Thread(() => ReadToEnd(pipe)) { IsBackground = true };
        listener.Start();
        return listener;
    }

    private void ReadToEnd(StreamReader pipe)
    {
        var buffer = new char[KeptCharacters];
        int count = pipe.Read(buffer);
        while (count > 0)
        {
            lock (log)
            {
                log.Append(buffer, 0, count);
                log.Remove(0, Math.Max(0, log.Length - KeptCharacters));
            }

            count = pipe.Read(buffer);
        }

        pipe.Dispose();
    }
}
