using Workflow.Expressions.Diagnostics;

namespace Workflow.Files.Xpp;

/// <summary>Opens the files that an .ode file names.</summary>
internal interface IXppFiles
{
    /// <summary>The name is relative to the .ode file's folder.</summary>
    /// <exception cref="MistakeException">At the mention, if it cannot be read.</exception>
    Source Open(string name, Place mention);
}
