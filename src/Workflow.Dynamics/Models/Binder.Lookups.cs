using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Dynamics.Models;

// x(t - tau), and signals.
internal sealed partial class Binder
{
    private readonly HashSet<string> calledSignals = [];

    public IEnumerable<SignalText> UncalledSignals =>
        model.Text.Signals.Where(signal => !signal.IsOwn && !calledSignals.Contains(signal.Name.Text));

    /// <summary>In if(c, a, b), a signal in a branch that is not taken may be read beyond its ends.</summary>
    private Term Guarded(Term branch, Term isTaken) =>
        calledSignals.Count == 0
            ? branch
            : Walk.Fold(
                [branch],
                term => !term.IsConstant && !term.Op.IsArrayOperation(),
                term => term,
                (term, args) => term.With(term.Op == Op.Signal ? [.. args[..^1], args[^1] & isTaken] : args)
            )[0];

    private SignalText? SignalNamed(Name name) =>
        model.Text.Signals.FirstOrDefault(signal => signal.Name.Text == name.Text);

    private Term BindElementCall(ElementCall call, BindingContext context)
    {
        Element element = call.Element;
        Term argument = Bind(call.Argument, context);
        return SignalNamed(element.Array) is { } signal
            ? BindSignal(signal, element.Subscripts, argument, call.Place, context)
            : BindDelayed(element.Array, Bind(element, context), argument, call.Place);
    }

    /// <summary>
    /// Without subscripts, a signal for each unit is read at the indices that have its columns' names.
    /// </summary>
    private Term BindSignal(
        SignalText signal,
        IReadOnlyList<Expression> subscripts,
        Term argument,
        Place place,
        BindingContext context
    )
    {
        string name = signal.Name.Text;
        calledSignals.Add(name);
        if (
            subscripts.Count == 0
            && signal.Indices.All(index => model.Names.GetValueOrDefault(index)?.Kind == NameKind.Index)
        )
        {
            subscripts = [.. signal.Indices.Select(index => new Name(index, place))];
        }

        if (subscripts.Count != signal.Indices.Count)
        {
            return signal.Indices.Count == 0
                ? Report(place, $"the signal '{name}' has no units", $"Write {name}(t), without subscripts.")
                : Report(
                    place,
                    $"the signal '{name}' has rows for each {string.Join(" and ", signal.Indices)}",
                    $"Say which you mean, as in {name}[{string.Join(",", signal.Indices.Select(_ => "1"))}](t), "
                        + "or with an index in place of the number."
                );
        }

        Term unit = subscripts.Aggregate((Term)0.0, (number, subscript) =>
            number * Signal.UnitsInRow + RequireConstant(Bind(subscript, context), subscript.Place, "a subscript")
        );
        double number = model.Text.Signals.ToList().IndexOf(signal);
        return Term.Signal(Input($"the signal {name}", _ => number), argument, unit, Real.Mask(true).Value);
    }

    /// <summary>Only a time can stand in the brackets, so that a product without its '*' stays a mistake.</summary>
    private Term BindDelayed(Name name, Term present, Term time, Place place)
    {
        if (present.Equals(ErrorTerm) || Walk.Leaves([time], Op.Input).Contains(ErrorTerm))
        {
            return ErrorTerm;
        }

        if (present.IsConstant || !time.StoredValues().Contains(Clock.Position))
        {
            return Report(
                name.Place,
                $"'{name}' is not a function",
                $"For a product write {name}*(...); for an element, {name}[...]."
            );
        }

        Term lag = LagOf(time);
        double? sign = SignAtThisPoint(lag);
        if (sign < 0)
        {
            return Report(
                place,
                $"the delay of '{name}' is negative, which would read the future",
                "Check the parameters that give it."
            );
        }

        if (sign == 0)
        {
            return present;
        }

        Term steps = lag.IsConstant ? Clock.StepsIn(lag) : lag * Clock.Denominator / Clock.Numerator;
        if (new Delayed(steps, HistoryOf).Of(present) is not { } past)
        {
            return Report(
                place,
                $"'{name}' has no past: it has noise, or a sum over an index of the delay or over synapses",
                "Delay the variables within it."
            );
        }

        return sign > 0 ? past : Term.Select(Term.Equal(steps, 0.0), present, past);
    }

    /// <summary>t - time, without the rounding of t where that can be had.</summary>
    private static Term LagOf(Term time)
    {
        static bool HasTime(Term term) =>
            term.Equals(Clock.Time) || (term.Op is Op.Add or Op.Subtract && term.Args.Any(HasTime));

        return (time.Op, time.Args) switch
        {
            _ when time.Equals(Clock.Time) => 0.0,
            (Op.Subtract, [var a, var b]) when HasTime(a) => LagOf(a) + b,
            (Op.Add, [var a, var b]) when HasTime(a) => LagOf(a) - b,
            (Op.Add, [var a, var b]) when HasTime(b) => LagOf(b) - a,
            _ => Clock.Time - time,
        };
    }

    /// <summary>
    /// Null unless it follows from plain parameters. Points that differ in it get systems of their own.
    /// </summary>
    private double? SignAtThisPoint(Term lag)
    {
        Term[] inputs = [.. Walk.Leaves([lag], Op.Input)];
        if (!inputs.All(input => Inputs.ContainsKey(input.Name)))
        {
            return null;
        }

        Term At(Scope point) =>
            Term.Call(Function.Sign, lag)
                .Substitute(inputs.ToDictionary(input => input, input => (Term)Inputs[input.Name](point)));
        if (At(scope) is not { Op: Op.Number } sign || double.IsNaN(sign.Value))
        {
            return null;
        }

        string name = $"the sign of the delay {lag.Fingerprint}";
        Inputs[name] = point => At(point).Value;
        StructuralInputs[name] = sign.Value;
        return sign.Value;
    }
}
