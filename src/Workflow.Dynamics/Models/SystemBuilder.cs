using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Puts a system together from a model's declarations: its variables, its events and what is recorded.
/// </summary>
internal sealed class SystemBuilder(Declarations model, Binder binder, Mistakes mistakes)
{
    private readonly Dictionary<string, Term?> initial = [];

    public EventActions Actions { get; } = new(model, binder, mistakes);

    public DynamicalSystem Build()
    {
        foreach (Declaration function in model.Functions.Values)
        {
            binder.Check(function);
        }

        foreach (Declaration declaration in model.Names.Values.Where(d => d.Kind != NameKind.Index))
        {
            binder.ValueOf(declaration);
        }

        Variable[] variables = [.. model.OfKind(NameKind.Variable).Select(BuildVariable)];
        Quotient[] quotients =
        [
            .. Walk.PostOrder(variables.Select(variable => variable.Law).OfType<Term>())
                .Select(binder.Quotients.GetValueOrDefault)
                .OfType<Quotient>(),
        ];
        var system = new DynamicalSystem(binder.Axes, model.IsMap, variables, [])
        {
            Quotients = quotients,
            Connections = binder.BindConnections(),
        };
        return new EventBuilder(model, binder, Actions, mistakes).AddEventsTo(system);
    }

    private Variable BuildVariable(Declaration variable) =>
        new(binder.ValueOf(variable), InitialOf(variable.Name.Text), RightHandSideOf(variable));

    private Term? RightHandSideOf(Declaration variable)
    {
        if (variable.Body is null)
        {
            return null;
        }

        var context = new BindingContext(
            $"the equation for {variable.Name}",
            binder.SpaceOf(variable),
            DrawFrequency.EachStep
        );
        Term rightHandSide = binder.Bind(variable.Body, context);
        if (Draws.NoiseGains(rightHandSide).Any(gain => gain.Is(0) || gain.StoredValues().Any(Draws.IsWhiteNoise)))
        {
            mistakes.Add(
                variable.Body.Place,
                $"the equation for {variable.Name} is not linear in its white noise",
                "White noise can only be multiplied and added. For a plain draw at each step, write randn()."
            );
        }

        return rightHandSide;
    }

    /// <summary>In an initial value, a variable stands for its own initial value and t for 0.</summary>
    private Term InitialOf(string name)
    {
        if (!model.Initial.TryGetValue(name, out Declaration? declaration))
        {
            return 0.0;
        }

        if (initial.TryGetValue(name, out Term? known))
        {
            if (known is null)
            {
                mistakes.Add(
                    declaration.Name.Place,
                    $"the initial value of '{name}' depends on itself",
                    "Give one of the variables in the circle a number."
                );
            }

            return known ?? 0.0;
        }

        // Null marks a value that is being bound.
        initial[name] = null;

        string owner = $"the initial value of {name}";
        Term value = binder.BindValue(declaration, owner, name);
        Dictionary<Term, Term> start = value
            .StoredValues()
            .Where(stored => stored.Variability == Variability.PerState)
            .ToDictionary(stored => stored, stored => InitialOf(stored.Name));
        start[Clock.Position] = 0.0;
        Term constant = binder.RequireConstant(value.Substitute(start), declaration.Name.Place, owner);
        initial[name] = constant;
        return constant;
    }
}
