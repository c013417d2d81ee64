using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>The first pass over a model: parses its text and finds what each name is, so that order does not matter.</summary>
internal sealed class Declarations
{
    private readonly Mistakes mistakes;
    private bool? isMap;
    private bool isMixed;

    public Declarations(ModelText text, Surroundings surroundings, Mistakes mistakes)
    {
        (Text, Surroundings, this.mistakes) = (text, surroundings, mistakes);
        foreach (IndexText index in text.Indices)
        {
            if (Parser.ReadExpression(index.Name, mistakes) is { } name && Target(name) is { } target)
            {
                Declare(new Declaration(Role.Index, target.Name, [], Parser.ReadExpression(index.Size, mistakes)));
            }
        }

        ReadParameters();
        int before = mistakes.Reports;
        Parser.ReadStatements(text.Equations, mistakes).ForEach(ReadEquation);
        Events = [.. text.Events.GroupBy(e => e.Name.Text).Select(versions => ReadEvent(versions.Last()))];
        ReadInitial(complete: mistakes.Reports == before);
    }

    public ModelText Text { get; }

    public Surroundings Surroundings { get; }

    public OrderedDictionary<string, Declaration> Names { get; } = [];

    /// <summary>Apart from the other names, since papers use f for a frequency and a function at once.</summary>
    public OrderedDictionary<string, Declaration> Functions { get; } = [];

    public Dictionary<string, Declaration> Initial { get; } = [];

    public IReadOnlyList<EventDeclaration> Events { get; }

    /// <summary>The names of the surroundings that the model takes up. Binding adds to it.</summary>
    public HashSet<string> OuterNamesUsed { get; } = [];

    public bool IsMap => isMap ?? true;

    public static bool IsNoise(string name) => name is "xi" or "ξ" || name.StartsWith("xi_", StringComparison.Ordinal) || name.StartsWith("ξ_", StringComparison.Ordinal);

    public IEnumerable<Declaration> OfRole(Role role) => Names.Values.Where(declaration => declaration.Role == role);

    /// <summary>Reads <c>x</c> or <c>x[i,j]</c>.</summary>
    public (Name Name, Name[] Indices)? Target(Expression left)
    {
        switch (left)
        {
            case Name name:
                return (name, []);
            case Element element when element.Subscripts.All(subscript => subscript is Name):
                return (element.Array, [.. element.Subscripts.Cast<Name>()]);
            case Element element:
                mistakes.Add(element.Subscripts.First(s => s is not Name).Place, "only plain indices can stand on the left", $"Define all of {element.Array} at once, as in {element.Array}[i] = if(i == 1, a, b).");
                return null;
            default:
                mistakes.Add(left.Place, $"'{left}' cannot be defined", "A left side is dx/dt, x(t+1), a name, or a function such as f(u); x may have indices, as in x[i].");
                return null;
        }
    }

    private void ReadParameters()
    {
        foreach (ValueText parameter in Text.Parameters)
        {
            if (ReadValue(parameter, Role.Parameter) is not { } declaration)
            {
                continue;
            }

            string name = declaration.Name.Text;
            if (!parameter.FromStage)
            {
                Declare(Surroundings.Columns.Contains(name) ? declaration with { FromTable = true, Written = null, Body = null } : declaration);
            }
            else if (Names.GetValueOrDefault(name) is { Role: Role.Parameter } original)
            {
                Names[name] = Replace(original, declaration);
            }
            else
            {
                mistakes.Add(declaration.Name.Place, $"the model has no parameter '{name}'", Wording.Suggest(name, OfRole(Role.Parameter).Select(p => p.Name.Text), "parameters"));
            }
        }

        foreach (Declaration parameter in OfRole(Role.Parameter).ToList())
        {
            // A swept value wins over 'set', unless 'set' is computed from it.
            string name = parameter.Name.Text;
            bool swept = Surroundings.Swept.Contains(name) && !(parameter.FromStage && parameter.Body?.Names().Contains(name) == true);
            Declaration final = swept ? new Declaration(Role.Parameter, parameter.Name, parameter.Indices, parameter.Name) { FromStage = true } : parameter;
            Names[name] = final with { Number = PlainNumber(final) };
        }
    }

    private Func<Scope, double>? PlainNumber(Declaration parameter)
    {
        if (parameter.Body is not { } body)
        {
            return null;
        }

        bool IsOuter(string name) => Surroundings.Names.Contains(name) && (parameter.FromStage || name == parameter.Name.Text || !Names.ContainsKey(name));
        Formula? formula = Formula.From(body, [.. body.Names().Where(IsOuter)], new Mistakes());
        OuterNamesUsed.UnionWith(formula is null ? [] : body.Names());
        return formula is null ? null : formula.Evaluate;
    }

    private void ReadEquation(Statement statement)
    {
        (Expression left, Expression? right) = statement;
        switch (left)
        {
            // eps*du/dt = ..., as papers write it.
            case Binary { Operator: "/", Left: Binary { Operator: "*" } scaled, Right: Name { Text: "dt" } dt }:
                ReadEquation(new Statement(new Binary("/", scaled.Right, dt), right is null ? null : new Binary("/", right, scaled.Left)));
                break;
            case Binary { Operator: "/", Left: var differential, Right: Name { Text: "dt" } } when differential is Name { Text: ['d', _, ..] } or Element { Array.Text: ['d', _, ..] }:
                if (Target(differential) is ({ } d, { } indices))
                {
                    DeclareVariable(new Name(d.Text[1..], d.Place with { Start = d.Place.Start + 1, Length = d.Place.Length - 1 }), indices, right, map: false);
                }

                break;
            case Next next when Target(next.Variable) is ({ } name, { } mapIndices):
                DeclareVariable(name, mapIndices, right, map: true);
                break;
            case Call call when call.Arguments.All(argument => argument is Name):
                DeclareFunction(new Declaration(Role.Quantity, call.Function, [.. call.Arguments.Cast<Name>()], right));
                break;
            case not Next when Target(left) is ({ } quantity, { } quantityIndices):
                Declare(new Declaration(Role.Quantity, quantity, quantityIndices, right));
                break;
        }
    }

    private void DeclareVariable(Name name, Name[] indices, Expression? law, bool map)
    {
        isMap ??= map;
        if (isMap != map && !isMixed)
        {
            mistakes.Add(name.Place, "a model is either a flow or a map, and this one mixes them", "Write every equation as dx/dt = ..., or every one as x(t+1) = ...");
            (isMap, isMixed) = (false, true);
        }

        Declare(new Declaration(Role.Variable, name, indices, law));
    }

    private void DeclareFunction(Declaration function)
    {
        string name = function.Name.Text;
        if (BuiltIns.FunctionNames.Concat(Binder.OwnFunctions).Contains(name) || !Functions.TryAdd(name, function))
        {
            mistakes.Add(function.Name.Place, $"there already is a function '{name}'", "Give this one another name.");
        }
        else if (function.Indices.DistinctBy(argument => argument.Text).Count() < function.Indices.Count)
        {
            mistakes.Add(function.Name.Place, $"two arguments of '{name}' have one name", "Give each its own.");
        }
    }

    private void Declare(Declaration declaration)
    {
        (string name, Place place) = declaration.Name;
        if (name is "t" or "dt" || BuiltIns.IsPi(name) || IsNoise(name))
        {
            mistakes.Add(place, $"'{name}' has a meaning of its own", "Choose another name: t, dt, pi, xi and xi_NAME are taken.");
        }
        else if (!Names.TryAdd(name, declaration))
        {
            Declaration first = Names[name];
            mistakes.Add(place, $"'{name}' is defined twice", $"It is also the {first.Role.ToString().ToLowerInvariant()} at {first.Name.Place}. Rename or remove one.");
        }
    }

    private EventDeclaration ReadEvent(EventText text) => new(
        text,
        Parser.ReadExpression(text.When, mistakes),
        text.Do is null ? [] : Parser.ReadStatements(text.Do, mistakes),
        text.DeadTime is null ? null : Parser.ReadExpression(text.DeadTime, mistakes));

    /// <param name="complete">False if a line could not be read: a name that seems unknown may be defined there.</param>
    private void ReadInitial(bool complete)
    {
        HashSet<string?> assigned = [.. Events.SelectMany(e => e.Actions).Select(action => (action.Left as Name ?? (action.Left as Element)?.Array)?.Text)];
        foreach (Declaration parameter in OfRole(Role.Parameter).Where(parameter => assigned.Contains(parameter.Name.Text)).ToList())
        {
            // A parameter that an event changes is a variable, which starts at the parameter's value.
            Initial[parameter.Name.Text] = parameter;
            Names[parameter.Name.Text] = new Declaration(Role.Variable, parameter.Name, parameter.Indices, null);
        }

        foreach (Declaration value in Text.Initial.Select(text => ReadValue(text, Role.Variable)).OfType<Declaration>())
        {
            (string name, Place place) = value.Name;
            if (!Names.ContainsKey(name) && (assigned.Contains(name) || !complete))
            {
                Declare(new Declaration(Role.Variable, value.Name, value.Indices, null));
            }

            if (Names.GetValueOrDefault(name) is { Role: Role.Variable } variable)
            {
                Initial[name] = Replace(variable, value);
            }
            else
            {
                string remedy = Wording.DidYouMean(name, OfRole(Role.Variable).Select(v => v.Name.Text)) ?? $"Give it an equation or an event that changes it, or make it a parameter.";
                mistakes.Add(place, $"'{name}' has an initial value but is no variable", remedy);
            }
        }

        foreach (Declaration variable in OfRole(Role.Variable))
        {
            (string name, Place place) = variable.Name;
            if (Surroundings.Columns.Contains(name) && Initial.GetValueOrDefault(name)?.FromStage != true)
            {
                Initial[name] = variable with { FromTable = true, Body = null };
            }
            else if (!Initial.ContainsKey(name))
            {
                mistakes.Add(place, $"'{name}' has no initial value", $"Give it one, as in  initial: {{{name}: 0}}");
            }
        }

        if (complete && isMap is null)
        {
            mistakes.Add(Text.Equations.Locate(0, 1), "the model has no equation of motion", "Write one as dx/dt = ... for a flow, or x(t+1) = ... for a map.");
        }
    }

    private Declaration? ReadValue(ValueText text, Role role) =>
        Parser.ReadExpression(text.Target, mistakes) is { } left && Target(left) is ({ } name, { } indices)
            ? new Declaration(role, name, indices, text.Expression is null ? null : Parser.ReadExpression(text.Expression, mistakes)) { Written = text.Written, FromStage = text.FromStage }
            : null;

    /// <summary>A value given without indices holds for every element.</summary>
    private Declaration Replace(Declaration original, Declaration value)
    {
        if (value.Indices.Count > 0 && !value.Indices.Select(i => i.Text).SequenceEqual(original.Indices.Select(i => i.Text)))
        {
            string declared = original.Indices.Count == 0 ? original.Name.Text : $"{original.Name}[{string.Join(",", original.Indices)}]";
            mistakes.Add(value.Name.Place, $"'{value.Name}' has other indices in the model", $"Write {declared}.");
            return value with { Indices = original.Indices, Body = null, Written = null };
        }

        return value with { Indices = original.Indices };
    }
}
