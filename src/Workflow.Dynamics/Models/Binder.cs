using System.Runtime.CompilerServices;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>The second pass over a model: turns expressions into terms. After a mistake it goes on with a stand-in.</summary>
internal sealed partial class Binder(Declarations model, Scope scope, Mistakes mistakes)
{
    public static readonly string[] OwnFunctions = ["rand", "randn", "shuffle", "sum"];

    private const int MostOperations = 1_000_000, DeepestTerm = 5000;

    private static readonly Term StandIn = Term.Input("(mistake)", Space.Scalar);

    private readonly Dictionary<string, Term> values = [];
    private readonly List<Declaration> underway = [];
    private int operations;

    /// <summary>How each scalar input follows from a point.</summary>
    public Dictionary<string, Func<Scope, double>> Inputs { get; } = [];

    /// <summary>The arrays that are written out, and, with no values, those that come from tables.</summary>
    public Dictionary<Term, double[]?> Arrays { get; } = [];

    public Term Bind(Expression? expression, Context context)
    {
        if (expression is null || operations > MostOperations)
        {
            return StandIn;
        }

        if (++operations > MostOperations)
        {
            return Report(expression.Place, $"with its functions written out, this model has more than {MostOperations} operations", "Give a value that is used twice a name, or write what repeats as an array with an index.");
        }

        Term? value = !RuntimeHelpers.TryEnsureSufficientExecutionStack() ? null : expression switch
        {
            Number number => number.Value,
            Name name => BindName(name, context),
            Element element => BindElement(element, context),
            Unary { Operator: "-" } minus => -Bind(minus.Operand, context),
            Unary not => Term.OneIf(~Term.IsTrue(Bind(not.Operand, context))),
            Binary binary => Combine(binary.Operator, Bind(binary.Left, context), Bind(binary.Right, context)),
            Call call => BindCall(call, context),
            Quoted quoted => Report(quoted.Place, "a model knows only numbers, and this is text", "Leave the quotes out."),
            _ => StandIn,
        };
        return value?.Depth <= DeepestTerm ? value : Report(expression.Place, "the definitions are nested too deeply here", "Write a long chain as an array with an index.");
    }

    /// <summary>What a name of the model stands for, over its own indices.</summary>
    public Term ValueOf(Declaration declaration)
    {
        string name = declaration.Name.Text;
        if (!values.TryGetValue(name, out Term? value))
        {
            values[name] = value = Enter(declaration, () => declaration.Role switch
            {
                Role.Variable => Term.Stored(name, SpaceOf(declaration)),
                Role.Parameter when declaration.Number is { } number => Input(name, number),
                Role.Parameter => RequireConstant(BindValue(declaration, $"the parameter {name}", name), declaration.Name.Place, $"the parameter {name}"),
                _ => BindQuantity(declaration),
            });
        }

        return value;
    }

    /// <summary>The right side of a parameter or an initial value.</summary>
    /// <param name="inputName">Its name as an input, should it be an array of given numbers.</param>
    public Term BindValue(Declaration declaration, string owner, string inputName)
    {
        Space space = SpaceOf(declaration);
        if (declaration.Written is null && !declaration.FromTable)
        {
            return Bind(declaration.Body, new Context(owner, space, Drawn.Once) { Self = declaration.Name.Text, OuterBefore = declaration.FromStage ? Role.Variable : null });
        }

        Term input = Term.Input(inputName, space);
        Arrays[input] = declaration.Written is null ? null : Arrange(declaration.Written, declaration);
        return input;
    }

    public Term RequireConstant(Term value, Place place, string what) =>
        value.IsConstant ? value : Report(place, $"{what} must not change with time or the state", "Use only numbers, indices and parameters here.");

    /// <summary>Binds a function on its own, so that a mistake in one that is never called is found too.</summary>
    public void Check(Declaration function) =>
        Expand(function, [.. function.Indices.Select(_ => StandIn)], new Context($"the function {function.Name}", Space.Scalar, Drawn.EachStep));

    private Term BindQuantity(Declaration quantity)
    {
        var once = new Context($"the equation for {quantity.Name}", SpaceOf(quantity), Drawn.Once);
        Term value = Bind(quantity.Body, once);
        if (once.HasDrawn && value.IsConstant && once.Reach.IsScalar)
        {
            mistakes.AddDoubt(quantity.Name.Place, $"'{quantity.Name}' depends on no variable, so it is drawn once for the whole run", "For a new value at each step, write the draw in the equation that uses it. If once is meant, move it to 'parameters'.");
        }

        return once.HasDrawn && !value.IsConstant ? Bind(quantity.Body, new Context(once.Owner, once.Reach, Drawn.EachStep)) : value;
    }

    private Term BindName(Name name, Context context)
    {
        string text = name.Text;
        if (context.Arguments.TryGetValue(text, out Term? argument))
        {
            return argument;
        }

        Declaration? own = model.Names.GetValueOrDefault(text);
        if (text != "t" && model.Surroundings.Names.Contains(text) && (own is null ? text != "dt" : text == context.Self || (own.Role > Role.Index && own.Role <= context.OuterBefore)))
        {
            model.OuterNamesUsed.Add(text);
            return Input($"{text} (pipeline)", point => point(text));
        }

        return own switch
        {
            { Role: Role.Index } => BindIndex(name, context),
            { Indices.Count: > 0 } => Report(name.Place, $"'{text}' has indices", $"Say which element you mean, as in {text}[{string.Join(",", own.Indices)}]."),
            not null => ValueOf(own),
            null when text == "t" => Clock.Time,
            null when text == "dt" => Clock.Dt,
            null when BuiltIns.IsPi(text) => Math.PI,
            null when Declarations.IsNoise(text) => BindNoise(name, context.Reach),
            null => Unknown(name, context),
        };
    }

    private Term BindNoise(Name name, Space space) => model.IsMap
        ? Report(name.Place, $"'{name}' is white noise, which a map does not have", "Write randn() for a normal draw at each step.")
        : Draws.WhiteNoise(name.Text.Replace("ξ", "xi", StringComparison.Ordinal), space);

    private Term BindCall(Call call, Context context)
    {
        string name = call.Function.Text;
        if (name == "sum")
        {
            return BindSum(call, context);
        }

        if (name == "shuffle")
        {
            return call.Arguments is [Name index] && Bind(index, context) is { Op: Op.Index, Axis: { } axis } && context.Drawn == Drawn.Once
                ? Draws.Shuffle(axis, context.NextStream(), context.Reach)
                : Report(call.Place, "'shuffle' takes one index, and gives a constant", "Write order[i] = shuffle(i) on a line of its own, or as a parameter.");
        }

        if (name is "rand" or "randn")
        {
            Func<bool, string, Space, Term> draw = context.Drawn switch { Drawn.Once => Draws.Once, Drawn.EachStep => Draws.EachStep, _ => Draws.EachFiring };
            return BuiltIns.CheckArity(call, 0, mistakes) ? draw(name == "randn", context.NextStream(), context.Reach) : StandIn;
        }

        Term[] args = [.. call.Arguments.Select(argument => Bind(argument, context))];
        if (model.Functions.TryGetValue(name, out Declaration? own))
        {
            return BuiltIns.CheckArity(call, own.Indices.Count, mistakes) ? Expand(own, args, context) : StandIn;
        }

        if (Functions.Find(name) is null && (model.Names.ContainsKey(name) || Declarations.IsNoise(name)))
        {
            return call.Arguments is [Name { Text: "t" }] && model.Names.GetValueOrDefault(name)?.Role != Role.Parameter
                ? BindName(call.Function, context)
                : Report(call.Function.Place, $"'{name}' is not a function", $"For a product write {name}*(...); for an element, {name}[...].");
        }

        return !BuiltIns.Check(call, model.Functions.Keys.Concat(OwnFunctions), mistakes) ? StandIn : Functions.Find(name) switch
        {
            null => Term.Select(Term.IsTrue(args[0]), args[1], args[2]),
            Function function when args.Length == 1 => Term.Call(function, args),
            Function function => args.Aggregate((a, b) => Term.Call(function, a, b)),
        };
    }

    private Term Expand(Declaration function, Term[] args, Context caller) => Enter(function, () => Bind(function.Body, caller with
    {
        Arguments = [.. function.Indices.Zip(args, (name, value) => KeyValuePair.Create(name.Text, value)).DistinctBy(pair => pair.Key)],
        OuterBefore = null,
        Self = null,
    }));

    private Term Enter(Declaration declaration, Func<Term> bind)
    {
        if (underway.FindIndex(other => ReferenceEquals(other, declaration)) is >= 0 and int first)
        {
            string circle = string.Join(" -> ", underway.Skip(first).Append(declaration).Select(d => d.Name));
            return Report(declaration.Name.Place, $"'{declaration.Name}' is defined by itself: {circle}", "Break the circle. What depends on its own past needs dx/dt or x(t+1).");
        }

        underway.Add(declaration);
        Term value = bind();
        underway.RemoveAt(underway.Count - 1);
        return value;
    }

    private static Term Combine(string symbol, Term a, Term b) => symbol switch
    {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" => a / b,
        "^" => Term.Call(Function.Pow, a, b),
        _ => Term.OneIf(symbol switch
        {
            "<" => Term.Less(a, b),
            "<=" => Term.LessOrEqual(a, b),
            ">" => Term.Less(b, a),
            ">=" => Term.LessOrEqual(b, a),
            "==" => Term.Equal(a, b),
            "!=" => ~Term.Equal(a, b),
            "and" => Term.IsTrue(a) & Term.IsTrue(b),
            _ => Term.IsTrue(a) | Term.IsTrue(b),
        }),
    };

    private Term Input(string name, Func<Scope, double> number)
    {
        Inputs[name] = number;
        return Term.Input(name, Space.Scalar);
    }

    private Term Unknown(Name name, Context context) => Report(
        name.Place,
        $"unknown name '{name}' in {context.Owner}",
        Wording.DidYouMean(name.Text, [.. context.Arguments.Keys.Order(StringComparer.Ordinal), .. model.Names.Keys, .. model.Surroundings.Names])
            ?? "Declare it under 'parameters', or give it an equation.");

    private Term Report(Place place, string message, string remedy)
    {
        mistakes.Add(place, message, remedy);
        return StandIn;
    }
}
