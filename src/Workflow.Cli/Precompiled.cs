using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace Workflow.Cli;

/// <summary>
/// Loads the program from its ReadyToRun copies, where the build has made some for this platform. Such a copy runs on
/// one platform only, so the portable assemblies stay beside it, and one package serves all.
/// </summary>
internal sealed class Precompiled(string folder) : AssemblyLoadContext
{
    /// <summary>Null if there are no such copies, or this is one.</summary>
    public static Func<string[], int>? FindMain()
    {
        Assembly self = typeof(Precompiled).Assembly;
        string folder = Path.Combine(
            Path.GetDirectoryName(self.Location)!,
            "precompiled",
            RuntimeInformation.RuntimeIdentifier
        );
        string copy = Path.Combine(folder, Path.GetFileName(self.Location));
        if (!File.Exists(copy))
        {
            return null;
        }

        Assembly loaded = new Precompiled(folder).LoadFromAssemblyPath(copy);
        return loaded.EntryPoint!.CreateDelegate<Func<string[], int>>();
    }

    protected override Assembly? Load(AssemblyName assemblyName)
    {
        string path = Path.Combine(folder, assemblyName.Name + ".dll");
        return File.Exists(path) ? LoadFromAssemblyPath(path) : null;
    }
}
