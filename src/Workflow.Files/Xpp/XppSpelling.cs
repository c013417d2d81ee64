using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>Writes an expanded formula in the words of a model.</summary>
internal sealed class XppSpelling(XppModel model, XppNames names, XppOptions options, Mistakes mistakes)
{
    /// <summary>The variables whose past is read.</summary>
    public HashSet<string> Delayed { get; } = [];

    /// <summary>As text.</summary>
    /// <param name="hasOwnTime">Whether t is an argument here.</param>
    public string Of(Expression formula, bool hasOwnTime = false)
    {
        if (options.Start != 0 && !hasOwnTime)
        {
            formula = formula.With(["t"], [new Name("t", formula.Place).Plus(options.Start)]);
        }

        return Spell(formula).ToString();
    }

    private Expression Spell(Expression formula) =>
        formula switch
        {
            Name name => name with { Text = names.Of(name.Text) },
            Element { Subscripts: [Name index] } element when !HasIndex(element.Array.Text, index.Text) => element with
            {
                Subscripts = [new Binary("+", index, new Number(0, index.Place))],
            },
            Call call when model.Names.GetValueOrDefault(call.Function.Text) is not { IsCalled: true } => SpellBuiltIn(
                (Call)call.Map(Spell)
            ),
            Call call => (Call)call.Map(Spell) with
            {
                Function = call.Function with { Text = names.Of(call.Function.Text) },
            },
            _ => formula.Map(Spell),
        };

    /// <summary>A model wants to be told, by j + 0, that an index of another size is meant.</summary>
    private bool HasIndex(string array, string index)
    {
        int SizeOf(string name) => names.Indices.FirstOrDefault(known => known.Name == name).Size;
        return names.Indices.Any(own => own.Size == SizeOf(index) && model.Names.ContainsKey($"{array}[{own.Name}]"));
    }

    private Expression SpellBuiltIn(Call call)
    {
        Call Draw(string function) => new(new Name(function, call.Place), [], call.Place);
        static Expression Times(Expression factor, Expression draw) =>
            factor is Number { Value: 1 } ? draw : new Binary("*", factor, draw);
        return (call.Function.Text, call.Arguments) switch
        {
            ("ran", [var most]) => Times(most, Draw("rand")),
            ("normal", [Number { Value: 0 }, var deviation]) => Times(deviation, Draw("randn")),
            ("normal", [var mean, var deviation]) => new Binary("+", mean, Times(deviation, Draw("randn"))),
            ("delay", [var variable, var lag]) => Past(variable, lag),
            var (name, _) => call with { Function = call.Function with { Text = XppFunctions.OwnName(name) ?? name } },
        };
    }

    private Expression Past(Expression variable, Expression lag)
    {
        if (!options.KeepsPast)
        {
            mistakes.Warn(
                Topic.Xpp,
                lag.Place,
                "without the option delay XPP keeps no past, so this delay is 0 and gives the present value",
                "Add the line  @ delay=LONGEST"
            );
            return variable;
        }

        var time = new Binary("-", new Name("t", lag.Place), lag);
        Name name =
            variable as Name
            ?? (variable as Element)?.Array
            ?? throw new MistakeException(lag.Place, "only a variable can be delayed", "Write delay(x, tau).");
        Delayed.Add(name.Text);
        return variable is Element element
            ? new ElementCall(element, time, lag.Place)
            : new Call(name, [time], lag.Place);
    }
}
