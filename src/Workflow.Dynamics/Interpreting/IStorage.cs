using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Interpreting;

/// <summary>Where the interpreter finds stored values, such as the variables.</summary>
internal interface IStorage
{
    IStoredValue Find(Term stored);
}

internal interface IStoredValue
{
    double Read(int lane, ReadOnlySpan<int> indices);
}
