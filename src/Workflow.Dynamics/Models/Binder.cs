using System.Runtime.CompilerServices;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// The second pass over a model: turns expressions into terms. After a mistake it goes on with <see cref="ErrorTerm"/>,
/// to find the others too.
/// </summary>
internal sealed partial class Binder(Declarations model, Scope scope, Mistakes mistakes)
{
    // Limits that turn a model which would exhaust the time or the stack into an error with a place.

    private const int MostOperations = 1_000_000;
    private const int DeepestTerm = 5000;

    private static readonly Term ErrorTerm = Term.Input("(mistake)", Space.Scalar);

    private readonly Dictionary<string, Term> values = [];
    private readonly List<Declaration> beingBound = [];
    private int operations;

    /// <summary>How each scalar input follows from a point.</summary>
    public Dictionary<string, Func<Scope, double>> Inputs { get; } = [];

    /// <summary>The arrays that are written out, and, with no values, those that come from tables.</summary>
    public Dictionary<Term, double[]?> Arrays { get; } = [];

    /// <summary>The divisions that could be 0/0, by their terms.</summary>
    public Dictionary<Term, Quotient> Quotients { get; } = [];

    public Term Bind(Expression? expression, BindingContext context)
    {
        if (expression is null || operations > MostOperations)
        {
            return ErrorTerm;
        }

        operations++;
        if (operations > MostOperations)
        {
            return Report(
                expression.Place,
                $"with its functions written out, this model has more than {MostOperations} operations",
                "Give a value that is used twice a name, or write what repeats as an array with an index."
            );
        }

        Term? value = RuntimeHelpers.TryEnsureSufficientExecutionStack() ? BindNode(expression, context) : null;
        if (value is null || value.Depth > DeepestTerm)
        {
            return Report(
                expression.Place,
                "the definitions are nested too deeply here",
                "Write a long chain as an array with an index."
            );
        }

        return value;
    }

    /// <summary>What a name of the model stands for, over its own indices.</summary>
    public Term ValueOf(Declaration declaration)
    {
        string name = declaration.Name.Text;
        if (!values.TryGetValue(name, out Term? value))
        {
            value = BindAcyclic(declaration, () => BindDeclaration(declaration));
            values[name] = value;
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
            var context = new BindingContext(owner, space, DrawFrequency.Once)
            {
                DefinedName = declaration.Name.Text,
                PipelineShadows = declaration.FromStage ? NameKind.Variable : null,
            };
            return Bind(declaration.Body, context);
        }

        Term input = Term.Input(inputName, space);
        Arrays[input] = declaration.Written is null ? null : Arrange(declaration.Written, declaration);
        return input;
    }

    public Term RequireConstant(Term value, Place place, string what)
    {
        if (value.IsConstant)
        {
            return value;
        }

        return Report(
            place,
            $"{what} must not change with time or the state",
            "Use only numbers, indices and parameters here."
        );
    }

    private Term BindNode(Expression expression, BindingContext context) =>
        expression switch
        {
            Number number => number.Value,
            Name name => BindName(name, context),
            Element element => BindElement(element, context),
            Unary { Operator: "-" } minus => -Bind(minus.Operand, context),
            Unary not => Term.OneIf(~Term.IsTrue(Bind(not.Operand, context))),
            Binary { Operator: "/" } division => BindDivision(division, context),
            Binary binary => Combine(binary.Operator, Bind(binary.Left, context), Bind(binary.Right, context)),
            Call call => BindCall(call, context),
            ElementCall call => BindElementCall(call, context),
            Quoted quoted => Report(
                quoted.Place,
                "a model knows only numbers, and this is text",
                "Leave the quotes out."
            ),
            _ => ErrorTerm,
        };

    private Term BindDivision(Binary division, BindingContext context)
    {
        Term numerator = Bind(division.Left, context);
        Term denominator = Bind(division.Right, context);
        if (model.Text.HasXppConventions)
        {
            return numerator / Term.NonZero(denominator);
        }

        if (numerator.Op != Op.Number && denominator.Op != Op.Number)
        {
            Quotients.TryAdd(numerator / denominator, new Quotient(numerator, denominator, division));
        }

        return numerator / denominator;
    }

    private Term BindDeclaration(Declaration declaration)
    {
        (string name, Place place) = declaration.Name;
        switch (declaration.Kind)
        {
            case NameKind.Variable:
                return Term.Stored(name, SpaceOf(declaration));
            case NameKind.Parameter when declaration.Number is { } number:
                return Input(name, number);
            case NameKind.Parameter:
                string owner = $"the parameter {name}";
                return RequireConstant(BindValue(declaration, owner, name), place, owner);
            default:
                return BindQuantity(declaration);
        }
    }

    /// <summary>A quantity that depends on no variable draws once. Any other draws at each step.</summary>
    private Term BindQuantity(Declaration quantity)
    {
        var once = new BindingContext($"the equation for {quantity.Name}", SpaceOf(quantity), DrawFrequency.Once);
        if (model.Text.HasXppConventions)
        {
            return Bind(quantity.Body, new BindingContext(once.Owner, once.BoundIndices, DrawFrequency.EachStep));
        }

        Term value = Bind(quantity.Body, once);

        // An array that is drawn once is the usual way to make units differ, unless it is scaled by the step.
        if (
            once.HasDrawn
            && value.IsConstant
            && (once.BoundIndices.IsScalar || Walk.Leaves([value], Op.Input).Contains(Clock.Dt))
        )
        {
            mistakes.Warn(
                Topic.Noise,
                quantity.Name.Place,
                $"'{quantity.Name}' depends on no variable, so it is drawn once for the whole run",
                "For a new value at each step, write the draw in the equation that uses it. "
                    + "If once is meant, move it to 'parameters'."
            );
        }

        if (once.HasDrawn && !value.IsConstant)
        {
            return Bind(quantity.Body, new BindingContext(once.Owner, once.BoundIndices, DrawFrequency.EachStep));
        }

        return value;
    }

    private Term BindName(Name name, BindingContext context)
    {
        string text = name.Text;
        if (context.Arguments.TryGetValue(text, out Term? argument))
        {
            return argument;
        }

        Declaration? own = model.Names.GetValueOrDefault(text);
        if (MeansPipelineName(text, own, context))
        {
            model.PipelineNamesUsed.Add(text);
            return Input($"{text} (pipeline)", point => point(text));
        }

        return own switch
        {
            { Kind: NameKind.Index } => BindIndex(name, context),
            { Indices.Count: > 0 } => Report(
                name.Place,
                $"'{text}' has indices",
                $"Say which element you mean, as in {text}[{string.Join(",", own.Indices)}]."
            ),
            not null => ValueOf(own),
            null when text == "t" => Clock.Time,
            null when text == "dt" => Clock.Dt,
            null when BuiltIns.IsPi(text) => Math.PI,
            null when Declarations.IsNoise(text) => BindNoise(name, context.BoundIndices),
            null => Unknown(name, context),
        };
    }

    /// <summary>
    /// Whether a name that the pipeline has too means the pipeline's value here, and not the model's own.
    /// </summary>
    private bool MeansPipelineName(string name, Declaration? own, BindingContext context)
    {
        if (name == "t" || !model.Surroundings.Names.Contains(name))
        {
            return false;
        }

        if (own is null)
        {
            return name != "dt";
        }

        bool isShadowed = own.Kind > NameKind.Index && own.Kind <= context.PipelineShadows;
        return isShadowed || name == context.DefinedName;
    }

    private Term BindNoise(Name name, Space space)
    {
        if (model.IsMap)
        {
            return Report(
                name.Place,
                $"'{name}' is white noise, which a map does not have",
                "Write randn() for a normal draw at each step."
            );
        }

        return Draws.WhiteNoise(name.Text.Replace("ξ", "xi", StringComparison.Ordinal), space);
    }

    /// <summary>Binds a declaration, unless that is already under way: it is then defined by itself.</summary>
    private Term BindAcyclic(Declaration declaration, Func<Term> bind)
    {
        int first = beingBound.FindIndex(other => ReferenceEquals(other, declaration));
        if (first >= 0)
        {
            string circle = string.Join(" -> ", beingBound.Skip(first).Append(declaration).Select(d => d.Name));
            return Report(
                declaration.Name.Place,
                $"'{declaration.Name}' is defined by itself: {circle}",
                "Break the circle. What depends on its own past needs dx/dt or x(t+1)."
            );
        }

        beingBound.Add(declaration);
        Term value = bind();
        beingBound.RemoveAt(beingBound.Count - 1);
        return value;
    }

    private static Term Combine(string symbol, Term a, Term b) =>
        symbol switch
        {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,

            "^" => Term.Call(Function.Pow, a, b),
            "<" => Term.OneIf(Term.Less(a, b)),
            "<=" => Term.OneIf(Term.LessOrEqual(a, b)),
            ">" => Term.OneIf(Term.Less(b, a)),
            ">=" => Term.OneIf(Term.LessOrEqual(b, a)),
            "==" => Term.OneIf(Term.Equal(a, b)),
            "!=" => Term.OneIf(~Term.Equal(a, b)),
            "and" => Term.OneIf(Term.IsTrue(a) & Term.IsTrue(b)),
            _ => Term.OneIf(Term.IsTrue(a) | Term.IsTrue(b)),
        };

    private Term Input(string name, Func<Scope, double> number)
    {
        Inputs[name] = number;
        return Term.Input(name, Space.Scalar);
    }

    private Term Unknown(Name name, BindingContext context)
    {
        if (SignalNamed(name) is not null)
        {
            return Report(name.Place, $"the signal '{name}' is a function", $"Write {name}(t).");
        }

        string[] known =
        [
            .. context.Arguments.Keys.Order(StringComparer.Ordinal),
            .. model.Names.Keys,
            .. model.Surroundings.Names,
        ];
        string remedy = Wording.DidYouMean(name.Text, known)
            ?? "Declare it under 'parameters', or give it an equation.";
        return Report(name.Place, $"unknown name '{name}' in {context.Owner}", remedy);
    }

    private Term Report(Place place, string message, string remedy)
    {
        mistakes.Add(place, message, remedy);
        return ErrorTerm;
    }
}
