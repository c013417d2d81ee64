using System.Diagnostics;
using System.Text;

namespace Workflow.Tests;

/// <summary>A running program. It does not outlive its test.</summary>
internal sealed class Child : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Process process;
    private readonly StringBuilder output = new();
    private readonly StringBuilder messages = new();
    private readonly Thread[] listeners;

    public Child(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        process = Process.Start(start)!;
        listeners =
        [
            new(() => Listen(process.StandardOutput, output)),
            new(() => Listen(process.StandardError, messages)),
        ];
        Array.ForEach(listeners, listener => listener.Start());
    }

    public bool HasEnded => process.HasExited;

    public string Messages
    {
        get
        {
            lock (messages)
            {
                return messages.ToString();
            }
        }
    }

    public static Ending Run(ProcessStartInfo start)
    {
        using var child = new Child(start);
        return child.Wait();
    }

    /// <summary>The same call, started by some other words.</summary>
    public static ProcessStartInfo Under(ProcessStartInfo start, params string[] words)
    {
        foreach (string word in words.Skip(1).Append(start.FileName).Reverse())
        {
            start.ArgumentList.Insert(0, word);
        }

        start.FileName = words[0];
        return start;
    }

    /// <summary>A shell makes what it starts in the background deaf to Ctrl-C, and that is inherited.</summary>
    public static Child Interruptible(ProcessStartInfo start) => new(Under(start, "env", "--default-signal=INT"));

    public void WaitUntil(Func<bool> happened)
    {
        for (var clock = Stopwatch.StartNew(); !happened(); Thread.Sleep(10))
        {
            Assert.True(
                (!HasEnded || happened()) && clock.Elapsed < Patience,
                $"It did not happen. The program said:\n{Messages}"
            );
        }
    }

    public Ending Wait()
    {
        Assert.True(process.WaitForExit(Patience), $"It hangs. It said:\n{Messages}");
        Array.ForEach(listeners, listener => listener.Join());
        return new Ending(process.ExitCode, output.ToString(), Messages);
    }

    public void Interrupt() => Run(new("sh", ["-c", $"kill -INT {process.Id}"])).Succeeded();

    /// <summary>As kill -9.</summary>
    public void Kill()
    {
        process.Kill();
        process.WaitForExit();
    }

    public void Dispose() => Kill();

    private static void Listen(StreamReader pipe, StringBuilder text)
    {
        while (pipe.ReadLine() is { } line)
        {
            lock (text)
            {
                text.Append(line).Append('\n');
            }
        }
    }
}
