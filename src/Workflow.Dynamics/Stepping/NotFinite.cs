using Workflow.Dynamics.Models;
using Workflow.Dynamics.Runtime;
using Buffer = Workflow.Dynamics.Kernels.Buffer;

namespace Workflow.Dynamics.Stepping;

internal static class NotFinite
{
    public const string NotANumber = " is not a number";

    /// <summary>"x[3] is infinite", for the first such element; null if the state is finite.</summary>
    public static string? Find(Variable[] variables, Memory memory, int lane)
    {
        foreach (Variable variable in variables)
        {
            Buffer buffer = memory.Layout[variable.Symbol];
            for (long element = 0; element < buffer.Space.Size; element++)
            {
                double value = memory[buffer, lane, element];
                if (!double.IsFinite(value))
                {
                    string name = buffer.Space.Describe(variable.Name, element);
                    return double.IsNaN(value) ? name + NotANumber : $"{name} is infinite";
                }
            }
        }

        return null;
    }
}
