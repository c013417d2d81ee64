using System.Reflection.Emit;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Interpreting;

/// <summary>What is known at one place in compiled code.</summary>
internal sealed class ElementScope
{
    /// <summary>By the order of their axes, and counted from 0.</summary>
    public Dictionary<int, LocalBuilder> Indices { get; private init; } = [];

    public Dictionary<Term, LocalBuilder> Values { get; private init; } = [];

    public ElementScope Copy() => new() { Indices = new(Indices), Values = new(Values) };
}
