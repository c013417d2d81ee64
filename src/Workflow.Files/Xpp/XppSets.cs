using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>The named sets of an .ode file: other parameters, initial values and options.</summary>
internal static class XppSets
{
    public static void Apply(XppModel model, XppEntry[] set, Mistakes mistakes)
    {
        foreach (XppEntry entry in set)
        {
            XppDefinition? definition = model.Names.GetValueOrDefault(entry.Name);
            Number Value() => new(XppLists.NumberIn(entry, mistakes), entry.Line.Place);
            if (definition?.Kind == XppKind.Variable)
            {
                model.Initial[entry.Name] = new XppValue(Value(), entry.Line);
            }
            else if (definition?.Kind == XppKind.Parameter)
            {
                model.Names[entry.Name] = definition with { Body = Value() };
                model.Definitions[model.Definitions.IndexOf(definition)] = model.Names[entry.Name];
            }
            else if (entry.Value.Length > 0)
            {
                model.Options.Add(entry);
            }
        }
    }
}
