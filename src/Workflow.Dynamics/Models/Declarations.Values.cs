using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

// The parameters and the initial values: what a stage, a sweep or an input table may replace.
internal sealed partial class Declarations
{
    private void ReadParameters()
    {
        foreach (ValueText parameter in Text.Parameters)
        {
            if (ReadValue(parameter, NameKind.Parameter) is { } declaration)
            {
                DeclareParameter(declaration);
            }
        }

        foreach (Declaration parameter in OfKind(NameKind.Parameter).ToList())
        {
            Declaration final = IsSetBySweep(parameter) ? Swept(parameter) : parameter;
            Names[parameter.Name.Text] = final with { Number = PlainNumber(final) };
        }
    }

    private void DeclareParameter(Declaration parameter)
    {
        (string name, Place place) = parameter.Name;
        if (!parameter.FromStage)
        {
            bool isColumn = Surroundings.Columns.Contains(name);
            Declare(isColumn ? parameter with { FromTable = true, Written = null, Body = null } : parameter);
        }
        else if (Names.GetValueOrDefault(name) is { Kind: NameKind.Parameter } original)
        {
            Names[name] = Replace(original, parameter);
        }
        else
        {
            IEnumerable<string> known = OfKind(NameKind.Parameter).Select(other => other.Name.Text);
            mistakes.Add(place, $"the model has no parameter '{name}'", Wording.Suggest(name, known, "parameters"));
        }
    }

    /// <summary>
    /// The columns of a connection's table give the arrays over it, and declare those that the model does not.
    /// </summary>
    private void ReadConnectionColumns()
    {
        (Name Name, Name[] Indices)[] initial =
        [
            .. Text.Initial.Select(value => ReadTarget(value.Target)).OfType<(Name, Name[])>(),
        ];
        foreach (Declaration connection in OfKind(NameKind.Index).Where(index => index.Connection is not null).ToList())
        {
            foreach (string column in connection.Connection!.Columns.Where(Lexer.IsName))
            {
                bool IsOverIt(IReadOnlyList<Name> indices) =>
                    indices is [var only] && only.Text == connection.Name.Text;

                Declaration? own = Names.GetValueOrDefault(column);
                bool isTaken =
                    column is "t" or "dt"
                    || initial.Any(value => value.Name.Text == column && !IsOverIt(value.Indices));
                if (own is null && !isTaken)
                {
                    Names[column] = new Declaration(
                        NameKind.Parameter,
                        new Name(column, connection.Name.Place),
                        [connection.Name],
                        Body: null
                    )
                    {
                        FromTable = true,
                    };
                }
                else if (own is { Kind: NameKind.Parameter, FromStage: false } && IsOverIt(own.Indices))
                {
                    Names[column] = own with { FromTable = true, Written = null, Body = null, Number = null };
                }
            }
        }
    }

    private bool IsColumn(Declaration variable) =>
        Surroundings.Columns.Contains(variable.Name.Text)
        || (
            variable.Indices is [var index]
            && Names.GetValueOrDefault(index.Text)?.Connection?.Columns.Contains(variable.Name.Text) == true
        );

    /// <summary>A swept value wins over 'set', unless 'set' is computed from it.</summary>
    private bool IsSetBySweep(Declaration parameter)
    {
        string name = parameter.Name.Text;
        bool isComputedFromSweep = parameter.FromStage && parameter.Body?.Names().Contains(name) == true;
        return Surroundings.Swept.Contains(name) && !isComputedFromSweep;
    }

    /// <summary>The parameter as if the stage had written <c>set: {a: a}</c>.</summary>
    private static Declaration Swept(Declaration parameter) =>
        new(NameKind.Parameter, parameter.Name, parameter.Indices, Body: parameter.Name) { FromStage = true };

    /// <summary>The value of a parameter that reads only the pipeline's names; null for any other.</summary>
    private Func<Scope, double>? PlainNumber(Declaration parameter)
    {
        if (parameter.Body is not { } body)
        {
            return null;
        }

        bool MeansPipelineName(string name) =>
            Surroundings.Names.Contains(name)
            && (parameter.FromStage || name == parameter.Name.Text || !Names.ContainsKey(name));
        Formula? formula = Formula.From(body, [.. body.Names().Where(MeansPipelineName)], new Mistakes());
        if (formula is null)
        {
            return null;
        }

        PipelineNamesUsed.UnionWith(body.Names());
        return formula.Evaluate;
    }

    /// <param name="complete">
    /// False if a line could not be read: a name that seems unknown may be defined there.
    /// </param>
    private void ReadInitial(bool complete)
    {
        HashSet<string?> assigned =
        [
            .. Events.SelectMany(e => e.Actions).Select(action => AssignedName(action.Left)?.Text),
        ];
        Declaration[] changed =
        [
            .. OfKind(NameKind.Parameter).Where(parameter => assigned.Contains(parameter.Name.Text)),
        ];
        foreach (Declaration parameter in changed)
        {
            // A parameter that an event changes is a variable, which starts at the parameter's value.
            Initial[parameter.Name.Text] = parameter;
            Names[parameter.Name.Text] = new Declaration(NameKind.Variable, parameter.Name, parameter.Indices, null);
        }

        foreach (ValueText text in Text.Initial)
        {
            if (ReadValue(text, NameKind.Variable) is not { } value)
            {
                continue;
            }

            // A variable that only events change has no equation to declare it.
            string name = value.Name.Text;
            if (!Names.ContainsKey(name) && (assigned.Contains(name) || !complete))
            {
                Declare(new Declaration(NameKind.Variable, value.Name, value.Indices, null));
            }

            SetInitial(value);
        }

        ReadHistory();
        CompleteInitial();

        // Events alone make a model too, whose time runs as that of a flow.
        if (Events.Count > 0)
        {
            isMap ??= false;
        }

        if (complete && isMap is null)
        {
            mistakes.Add(
                Text.Equations.Locate(0, 1),
                "the model has no equation of motion",
                "Write one as dx/dt = ... for a flow, or x(t+1) = ... for a map."
            );
        }
    }

    /// <summary>A variable without an initial value starts where its history ends.</summary>
    private void ReadHistory()
    {
        foreach (
            Declaration value in Text.History.Select(text => ReadValue(text, NameKind.Variable)).OfType<Declaration>()
        )
        {
            (string name, Place place) = value.Name;
            if (Names.GetValueOrDefault(name) is { Kind: NameKind.Variable } variable)
            {
                History[name] = Replace(variable, value);
                Initial.TryAdd(name, History[name]);
            }
            else
            {
                mistakes.Add(
                    place,
                    $"'{name}' has a history but is no variable",
                    Wording.Suggest(name, OfKind(NameKind.Variable).Select(known => known.Name.Text), "variables")
                );
            }
        }
    }

    private void SetInitial(Declaration value)
    {
        (string name, Place place) = value.Name;
        if (Names.GetValueOrDefault(name) is { Kind: NameKind.Variable } variable)
        {
            Initial[name] = Replace(variable, value);
            return;
        }

        string? near = Wording.DidYouMean(name, OfKind(NameKind.Variable).Select(v => v.Name.Text));
        mistakes.Add(
            place,
            $"'{name}' has an initial value but is no variable",
            near ?? "Give it an equation or an event that changes it, or make it a parameter."
        );
    }

    /// <summary>
    /// Takes initial values from the columns of input tables, and reports the variables that still have none.
    /// </summary>
    private void CompleteInitial()
    {
        foreach (Declaration variable in OfKind(NameKind.Variable))
        {
            (string name, Place place) = variable.Name;
            if (IsColumn(variable) && Initial.GetValueOrDefault(name)?.FromStage != true)
            {
                Initial[name] = variable with { FromTable = true, Body = null };
            }
            else if (!Initial.ContainsKey(name))
            {
                mistakes.Add(place, $"'{name}' has no initial value", $"Give it one, as in  initial: {{{name}: 0}}");
            }
        }
    }

    private Declaration? ReadValue(ValueText text, NameKind kind)
    {
        if (ReadTarget(text.Target) is not { } target)
        {
            return null;
        }

        return new Declaration(kind, target.Name, target.Indices, ReadOptional(text.Expression))
        {
            Written = text.Written,
            FromStage = text.FromStage,
        };
    }

    /// <summary>A value given without indices holds for every element.</summary>
    private Declaration Replace(Declaration original, Declaration value)
    {
        if (
            value.Indices.Count > 0
            && !value.Indices.Select(i => i.Text).SequenceEqual(original.Indices.Select(i => i.Text))
        )
        {
            string declared =
                original.Indices.Count == 0
                    ? original.Name.Text
                    : $"{original.Name}[{string.Join(",", original.Indices)}]";
            mistakes.Add(value.Name.Place, $"'{value.Name}' has other indices in the model", $"Write {declared}.");
            return value with { Indices = original.Indices, Body = null, Written = null };
        }

        return value with
        {
            Indices = original.Indices,
        };
    }
}
