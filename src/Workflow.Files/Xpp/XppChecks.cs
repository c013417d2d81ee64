using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>
/// Finds the mistakes in an .ode file's names, and the places where XPP computes something else than it seems to.
/// </summary>
internal sealed class XppChecks(XppModel model, Mistakes mistakes)
{
    /// <summary>The fixed quantities that XPP has computed when it comes to a formula.</summary>
    private readonly HashSet<string> computed = [];
    private bool areAllNamesKnown;

    /// <summary>Checks every formula and initial value.</summary>
    /// <param name="areAllNamesKnown">False after a line that could not be read, which may have defined one.</param>
    public void Run(bool areAllNamesKnown)
    {
        this.areAllNamesKnown = areAllNamesKnown;
        foreach (XppDefinition definition in model.Definitions)
        {
            Check(definition.Body, definition.Arguments, definition.Line);
        }

        foreach (XppEvent e in model.Events)
        {
            CheckEvent(e);
        }

        foreach ((string name, XppValue start) in model.Initial.Concat(model.History))
        {
            Require(name, start.Line, "variable", XppKind.Variable);
            Check(start.Value, [], start.Line);
        }

        if (areAllNamesKnown && !model.OfKind(XppKind.Variable).Any())
        {
            mistakes.Add(model.Start, "this file has no equation", "Write one, as in  x'=-x");
        }

        foreach (XppDefinition quantity in model.OfKind(XppKind.Fixed))
        {
            WarnOfForwardReference(quantity);
            computed.Add(quantity.Name);
        }

        WarnOfFormulasAsStarts();
    }

    private void CheckEvent(XppEvent e)
    {
        Check(e.Condition, [], e.Line);
        foreach (Binary action in e.Actions)
        {
            Require(action.Left.ToString(), e.Line, "variable or parameter", XppKind.Variable, XppKind.Parameter);
            Check(action.Right, [], e.Line);
        }
    }

    private void Check(Expression formula, string[] arguments, XppLine line)
    {
        if (formula is Name { Text: not ("t" or "pi") and var name } && !arguments.Contains(name))
        {
            Require(
                name,
                line,
                "value",
                XppKind.Parameter,
                XppKind.Derived,
                XppKind.Wiener,
                XppKind.Variable,
                XppKind.Fixed
            );
        }

        IEnumerable<Expression> children = formula.Children;
        if (formula is Call call)
        {
            CheckCall(call, line);
            if (call.Function.Text == XppSpecials.Entry)
            {
                Require(call.Arguments[0].ToString(), line, "table", XppKind.Table);
                children = children.Skip(1);
            }

            arguments = call.Function.Text == "sum" ? [.. arguments, "i'"] : arguments;
        }

        foreach (Expression child in children)
        {
            Check(child, arguments, line);
        }
    }

    private void CheckCall(Call call, XppLine line)
    {
        string name = call.Function.Text;
        int? arity = model.Names.GetValueOrDefault(name) is { IsCalled: true } own
            ? own.Arguments.Length
            : XppFunctions.ArityOf(name);
        if (arity is null && XppFunctions.Unsupported.Contains(name))
        {
            mistakes.Add(
                line.PlaceOf(name),
                $"the function {name} is not supported",
                "Write it as a formula, or as a table from a file."
            );
        }
        else if (arity is null)
        {
            Require(name, line, "function", XppKind.Function);
        }
        else if (arity != call.Arguments.Count)
        {
            mistakes.Add(
                line.PlaceOf(name),
                $"'{name}' takes {Wording.Count(arity.Value, "argument")}, not {call.Arguments.Count}",
                "Check its commas and brackets."
            );
        }
    }

    private void Require(string name, XppLine line, string what, params XppKind[] kinds)
    {
        XppDefinition? found = model.Names.GetValueOrDefault(name);
        if (found is null ? !areAllNamesKnown : kinds.Contains(found.Kind))
        {
            return;
        }

        if (found is not null)
        {
            mistakes.Add(line.PlaceOf(name), $"'{name}' is no {what}", $"It is defined at {found.Line.PlaceOf(name)}.");
            return;
        }

        // The copies of an array would each seek a likeness among thousands.
        string? likeness = mistakes.Reports < 50 ? Wording.DidYouMean(name, model.Names.Keys) : null;
        bool isAux = mistakes.Reports < 50 && model.OfKind(XppKind.Aux).Any(aux => aux.Name == name);
        mistakes.Add(
            line.PlaceOf(name),
            $"unknown {what} '{name}'",
            isAux
                ? "No formula can use an aux quantity. Define it without 'aux' too."
                : likeness ?? "Define it, or check the spelling."
        );
    }

    /// <summary>XPP computes the fixed quantities in the file's order, and then the specials.</summary>
    private void WarnOfForwardReference(XppDefinition quantity)
    {
        HashSet<string> seen = [];
        var waiting = new Stack<XppDefinition>([quantity]);
        while (waiting.TryPop(out XppDefinition? user))
        {
            IEnumerable<string> names = user
                .Body.Descendants()
                .Select(part => (part as Name ?? (part as Call)?.Function)?.Text)
                .OfType<string>()
                .Except(user.Arguments);
            foreach (XppDefinition used in names.Select(model.Names.GetValueOrDefault).OfType<XppDefinition>())
            {
                if (used.Kind == XppKind.Function && seen.Add(used.Name))
                {
                    waiting.Push(used);
                }
                else if (used.Kind is XppKind.Fixed or XppKind.Special && !computed.Contains(used.Name))
                {
                    string who = quantity.Line.J is null
                        ? $"{quantity.Name} reads {used.Name}"
                        : "this reads a quantity";
                    mistakes.Warn(
                        Topic.Xpp,
                        quantity.Line.Place,
                        $"{who} before it is computed. XPP takes its value from the call before, "
                            + "and here it is the present one",
                        "Put that line above this one, and the two agree."
                    );
                    return;
                }
            }
        }
    }

    private void WarnOfFormulasAsStarts()
    {
        foreach ((string name, XppValue history) in model.History)
        {
            XppValue start = model.Initial[name];
            if (start.Line == history.Line && start != history)
            {
                mistakes.Warn(
                    Topic.Xpp,
                    start.Line.Place,
                    $"XPP reads only a plain number as an initial value, so {name} starts at {start.Value}",
                    "Write a number with no space before it, or give the stage 'initial'."
                );
            }
        }
    }
}
