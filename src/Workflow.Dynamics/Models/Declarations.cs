using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Dynamics.Models;

/// <summary>
/// The first pass over a model: parses its text and finds what each name is, so that order does not matter.
/// </summary>
internal sealed partial class Declarations
{
    private readonly Mistakes mistakes;
    private bool? isMap;
    private bool isMixed;

    public Declarations(ModelText text, Surroundings surroundings, Mistakes mistakes)
    {
        Text = text;
        Surroundings = surroundings;
        this.mistakes = mistakes;
        ofSecondOrder = Derivatives.OfSecondOrder(text.Equations);
        ReadIndices();

        ReadParameters();
        int before = mistakes.Reports;
        foreach (Statement equation in Parser.ReadStatements(text.Equations, mistakes, ofSecondOrder))
        {
            ReadEquation(equation);
        }

        // A stage's event replaces the model's event of the same name.
        Events = [.. text.Events.GroupBy(e => e.Name.Text).Select(versions => ReadEvent(versions.Last()))];
        ReadConnectionColumns();
        ReadInitial(complete: mistakes.Reports == before);
    }

    public ModelText Text { get; }

    public Surroundings Surroundings { get; }

    public OrderedDictionary<string, Declaration> Names { get; } = [];

    /// <summary>Apart from the other names, since papers use f for a frequency and a function at once.</summary>
    public OrderedDictionary<string, Declaration> Functions { get; } = [];

    public Dictionary<string, Declaration> Initial { get; } = [];

    public Dictionary<string, Declaration> History { get; } = [];

    public IReadOnlyList<EventDeclaration> Events { get; }

    /// <summary>The names of the surroundings that the model takes up. Binding adds to it.</summary>
    public HashSet<string> PipelineNamesUsed { get; } = [];

    public bool IsMap => isMap ?? true;

    public static bool IsNoise(string name) =>
        name is "xi" or "ξ"
        || name.StartsWith("xi_", StringComparison.Ordinal)
        || name.StartsWith("ξ_", StringComparison.Ordinal);

    public IEnumerable<Declaration> OfKind(NameKind kind) =>
        Names.Values.Where(declaration => declaration.Kind == kind);

    /// <summary>The x of <c>x</c> or <c>x[i + 1]</c>; null for any other expression.</summary>
    public static Name? AssignedName(Expression left) => left as Name ?? (left as Element)?.Array;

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
                mistakes.Add(
                    element.Subscripts.First(s => s is not Name).Place,
                    "only plain indices can stand on the left",
                    $"Define all of {element.Array} at once, as in {element.Array}[i] = if(i == 1, a, b)."
                );
                return null;
            default:
                mistakes.Add(
                    left.Place,
                    $"'{left}' cannot be defined",
                    "A left side is dx/dt, x(t+1), a name, or a function such as f(u); x may have indices, as in x[i]."
                );
                return null;
        }
    }

    private void ReadIndices()
    {
        foreach (IndexText index in Text.Indices)
        {
            if (ReadTarget(index.Name) is { } target)
            {
                Declare(new Declaration(NameKind.Index, target.Name, [], ReadOptional(index.Size)));
            }
        }

        foreach (ConnectionText connection in Text.Connections)
        {
            if (ReadTarget(connection.Name) is { } target)
            {
                Declare(
                    new Declaration(NameKind.Index, target.Name, [], ReadOptional(connection.Where))
                    {
                        Connection = connection,
                    }
                );
            }
        }
    }

    private (Name Name, Name[] Indices)? ReadTarget(Snippet text) => Parse(text) is { } left ? Target(left) : null;

    private Expression? ReadOptional(Snippet? text) => text is null ? null : Parse(text);

    private void ReadEquation(Statement statement)
    {
        (Expression left, Expression? right) = statement;
        if (TryReadSecondOrder(left, right))
        {
            return;
        }

        switch (left)
        {
            // eps*du/dt = ..., as papers write it.
            case Binary { Operator: "/", Left: Binary { Operator: "*" } scaled, Right: Name { Text: "dt" } dt }:
                Expression? unscaled = right is null ? null : new Binary("/", right, scaled.Left);
                ReadEquation(new Statement(new Binary("/", scaled.Right, dt), unscaled));
                break;
            case Binary { Operator: "/", Right: Name { Text: "dt" } } rate when IsDifferential(rate.Left):
                if (Target(rate.Left) is ({ } differential, { } indices))
                {
                    DeclareVariable(WithoutFirstLetter(differential), indices, right, map: false);
                }

                break;
            case Next next when Target(next.Variable) is ({ } name, { } mapIndices):
                DeclareVariable(name, mapIndices, right, map: true);
                break;
            case Call call when call.Arguments.All(argument => argument is Name):
                DeclareFunction(
                    new Declaration(NameKind.Quantity, call.Function, [.. call.Arguments.Cast<Name>()], right)
                );
                break;
            case not Next when Target(left) is ({ } quantity, { } quantityIndices):
                Declare(new Declaration(NameKind.Quantity, quantity, quantityIndices, right));
                break;
        }
    }

    /// <summary>Whether it is a d with a name after it, as in dx or dx[i].</summary>
    private static bool IsDifferential(Expression expression) =>
        AssignedName(expression)?.Text is { Length: > 1 } name && name.StartsWith('d');

    private static Name WithoutFirstLetter(Name name) =>
        new(name.Text[1..], name.Place with { Start = name.Place.Start + 1, Length = name.Place.Length - 1 });

    private void DeclareVariable(Name name, Name[] indices, Expression? rightHandSide, bool map)
    {
        isMap ??= map;
        if (isMap != map && !isMixed)
        {
            mistakes.Add(
                name.Place,
                "a model is either a flow or a map, and this one mixes them",
                "Write every equation as dx/dt = ..., or every one as x(t+1) = ..."
            );
            isMap = false;
            isMixed = true;
        }

        Declare(new Declaration(NameKind.Variable, name, indices, rightHandSide));
    }

    private void DeclareFunction(Declaration function)
    {
        string name = function.Name.Text;
        bool isBuiltIn = BuiltIns.FunctionNames.Concat(Binder.OwnFunctions).Except(Binder.Replaceable).Contains(name);
        if (isBuiltIn || Functions.ContainsKey(name))
        {
            mistakes.Add(function.Name.Place, $"there already is a function '{name}'", "Give this one another name.");
            return;
        }

        Functions.Add(name, function);
        if (function.Indices.DistinctBy(argument => argument.Text).Count() < function.Indices.Count)
        {
            mistakes.Add(function.Name.Place, $"two arguments of '{name}' have one name", "Give each its own.");
        }
    }

    private void Declare(Declaration declaration)
    {
        (string name, Place place) = declaration.Name;
        if (name is "t" or "dt" || BuiltIns.IsPi(name) || IsNoise(name))
        {
            mistakes.Add(
                place,
                $"'{name}' has a meaning of its own",
                "Choose another name: t, dt, pi, xi and xi_NAME are taken."
            );
        }
        else if (Names.TryGetValue(name, out Declaration? first))
        {
            mistakes.Add(
                place,
                $"'{name}' is defined twice",
                $"It is also the {first.Kind.ToString().ToLowerInvariant()} at {first.Name.Place}. "
                    + "Rename or remove one."
            );
        }
        else
        {
            Names.Add(name, declaration);
        }
    }

    private EventDeclaration ReadEvent(EventText text)
    {
        Expression? trigger = ReadOptional(text.Kind is TriggerKind.At or TriggerKind.After ? null : text.When);
        List<Statement> actions = [];
        if (text.Do is not null)
        {
            actions = Parser.ReadStatements(text.Do, mistakes, ofSecondOrder);
        }

        return new EventDeclaration(text, trigger, actions, ReadOptional(text.DeadTime))
        {
            Times = [.. text.Times.Select(ReadOptional).OfType<Expression>()],
            Start = ReadOptional(text.Start),
            Delay = ReadOptional(text.Delay),
            Refractory = ReadOptional(text.Refractory),
        };
    }
}
