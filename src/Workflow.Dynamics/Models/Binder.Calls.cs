using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

internal sealed partial class Binder
{
    /// <summary>The functions that a model has beyond those of every expression.</summary>
    public static readonly string[] OwnFunctions = ["rand", "randn", "shuffle", "sum", "poisson", "binomial"];

    /// <summary>The built-in functions that give way to a model's own, since models are older than they.</summary>
    public static readonly string[] Replaceable =
    [
        "erf",
        "erfc",
        "sech",
        "heaviside",
        "expm1",
        "log1p",
        "hypot",
        "poisson",
        "binomial",
    ];

    /// <summary>Binds a function on its own, so that a mistake in one that is never called is found too.</summary>
    public void Check(Declaration function)
    {
        var context = new BindingContext($"the function {function.Name}", Space.Scalar, DrawFrequency.EachStep);
        Inline(function, [.. function.Indices.Select(_ => ErrorTerm)], context);
    }

    private Term BindCall(Call call, BindingContext context) =>
        call.Function.Text switch
        {
            _ when SignalNamed(call.Function) is { } signal => BuiltIns.CheckArity(call, 1, mistakes)
                ? BindSignal(signal, [], Bind(call.Arguments[0], context), call.Place, context)
                : ErrorTerm,
            "sum" => BindSum(call, context),
            "shuffle" => BindShuffle(call, context),
            "rand" or "randn" => BindDraw(call, context),
            "poisson" when !IsOwn(call) => BindCount(call, Op.Poisson, 1, context),
            "binomial" when !IsOwn(call) => BindCount(call, Op.Binomial, 2, context),
            _ => BindFunction(call, context),
        };

    private Term BindSum(Call call, BindingContext context)
    {
        if (call.Arguments.Count < 2)
        {
            return Report(
                call.Place,
                "'sum' takes an index and an expression",
                "Write sum(j, x[j]), or sum(i, j, x[i,j]) for two indices."
            );
        }

        List<Axis> summed = [];
        foreach (Expression argument in call.Arguments.SkipLast(1))
        {
            if (argument is not Name name || FindAxis(name) is not { } axis)
            {
                return Report(
                    argument.Place,
                    $"'{argument}' is not an index",
                    "Write sum(j, x[j]), with j declared under 'indices'."
                );
            }

            if (
                context.BoundIndices.Contains(axis)
                || summed.Contains(axis)
                || EndAt(axis, context.BoundIndices) is not null
            )
            {
                return Report(
                    name.Place,
                    $"the index '{name}' already has a value here",
                    "Sum over a second index of the same size."
                );
            }

            if (axis.Ends is not null)
            {
                return BindSynapseSum(call, axis, context);
            }

            summed.Insert(0, axis);
        }

        Term body = Bind(
            call.Arguments[^1],
            context with
            {
                BoundIndices = context.BoundIndices.Union(new Space(summed)),
            }
        );
        return summed.Aggregate(body, (sum, axis) => Term.Sum(axis, sum));
    }

    private Term BindShuffle(Call call, BindingContext context)
    {
        Term? index = call.Arguments is [Name name] ? Bind(name, context) : null;
        if (index?.Op != Op.Index || context.DrawFrequency != DrawFrequency.Once)
        {
            return Report(
                call.Place,
                "'shuffle' takes one index, and gives a constant",
                "Write order[i] = shuffle(i) on a line of its own, or as a parameter."
            );
        }

        return Draws.Shuffle(index.Axis!, context.NextStream(), context.BoundIndices);
    }

    private Term BindDraw(Call call, BindingContext context)
    {
        if (!BuiltIns.CheckArity(call, 0, mistakes))
        {
            return ErrorTerm;
        }

        return Draw(normal: call.Function.Text == "randn", context);
    }

    private Term BindCount(Call call, Op distribution, int arity, BindingContext context)
    {
        if (!BuiltIns.CheckArity(call, arity, mistakes))
        {
            return ErrorTerm;
        }

        Term[] parameters = [.. call.Arguments.Select(argument => Bind(argument, context))];
        return Term.Count(distribution, Draw(normal: false, context), parameters);
    }

    /// <summary>Whether the model gives the name a meaning of its own: as a function, or as the x of x(t).</summary>
    private bool IsOwn(Call call) =>
        model.Functions.ContainsKey(call.Function.Text)
        || (model.Names.ContainsKey(call.Function.Text) && call.Arguments is [Name { Text: "t" }]);

    private static Term Draw(bool normal, BindingContext context)
    {
        string stream = context.NextStream();
        return context.DrawFrequency switch
        {
            DrawFrequency.Once => Draws.Once(normal, stream, context.BoundIndices),
            DrawFrequency.EachStep => Draws.EachStep(normal, stream, context.BoundIndices),
            _ => Draws.EachFiring(normal, stream, context.BoundIndices, context.Counter),
        };
    }

    private Term BindFunction(Call call, BindingContext context)
    {
        string name = call.Function.Text;
        Term[] args = [.. call.Arguments.Select(argument => Bind(argument, context))];
        if (model.Functions.TryGetValue(name, out Declaration? own))
        {
            return BuiltIns.CheckArity(call, own.Indices.Count, mistakes) ? Inline(own, args, context) : ErrorTerm;
        }

        Function? builtIn = Replaceable.Contains(name) && IsOwn(call) ? null : Functions.Find(name);
        if (builtIn is null && (model.Names.ContainsKey(name) || Declarations.IsNoise(name)))
        {
            return BindValueCalledAsFunction(call, context);
        }

        if (!BuiltIns.Check(call, model.Functions.Keys.Concat(OwnFunctions), mistakes))
        {
            return ErrorTerm;
        }

        return builtIn switch
        {
            // The one built-in that is no Function: if(condition, then, else).
            null => Choose(Term.IsTrue(args[0]), args[1], args[2]),
            Function function when args.Length == 1 => Term.Call(function, args),
            Function function => args.Aggregate((a, b) => Term.Call(function, a, b)),
        };
    }

    private Term Choose(Term mask, Term whenSet, Term whenClear) =>
        Term.Select(mask, Guarded(whenSet, mask), Guarded(whenClear, ~mask));

    /// <summary>
    /// x(t), as papers write it, is x, and x(t - tau) its past. Anything else in brackets is a mistake.
    /// </summary>
    private Term BindValueCalledAsFunction(Call call, BindingContext context)
    {
        string name = call.Function.Text;
        bool isParameter = model.Names.GetValueOrDefault(name)?.Kind == NameKind.Parameter;
        if (call.Arguments is [Name { Text: "t" }] && !isParameter)
        {
            return BindName(call.Function, context);
        }

        if (
            call.Arguments is [var time]
            && !isParameter
            && model.Names.GetValueOrDefault(name)?.Indices.Count is null or 0
        )
        {
            return BindDelayed(call.Function, BindName(call.Function, context), Bind(time, context), call.Place);
        }

        return Report(
            call.Function.Place,
            $"'{name}' is not a function",
            $"For a product write {name}*(...); for an element, {name}[...]."
        );
    }

    private Term Inline(Declaration function, Term[] args, BindingContext caller)
    {
        var arguments = function
            .Indices.Zip(args, (name, value) => KeyValuePair.Create(name.Text, value))
            .DistinctBy(pair => pair.Key);
        BindingContext inside = caller with { Arguments = [.. arguments], PipelineShadows = null, DefinedName = null };
        return BindAcyclic(function, () => Bind(function.Body, inside));
    }
}
