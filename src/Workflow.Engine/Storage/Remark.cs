namespace Workflow.Engine.Storage;

/// <summary>How much a <see cref="Remark"/> matters. The numbers are stored in the cache.</summary>
public enum Severity
{
    /// <summary>Worth a line in the summary.</summary>
    Summary = 0,

    /// <summary>The result is complete, but the user should know this.</summary>
    Notice = 1,

    /// <summary>The result is complete, and says that something is wrong: the run ends with exit code 1.</summary>
    Failure = 2,

    /// <summary>The result is complete, but may be wrong. With --strict, the run ends with exit code 1.</summary>
    Warning = 3,
}

/// <summary>Something to tell the user whenever a result is used, cached or not.</summary>
public sealed record Remark(Severity Severity, string Text)
{
    internal static Remark Read(BinaryReader reader) => new((Severity)reader.ReadByte(), reader.ReadString());

    internal void Write(BinaryWriter writer)
    {
        writer.Write((byte)Severity);
        writer.Write(Text);
    }
}
