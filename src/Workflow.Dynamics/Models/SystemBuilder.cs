using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Puts a system together from a model's declarations: its variables, its events and what is recorded.
/// </summary>
internal sealed class SystemBuilder(Declarations model, Binder binder, Mistakes mistakes)
{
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

        foreach (string name in model.History.Keys)
        {
            binder.HistoryOf(name);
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
            Solver = model.IsMap ? Solver.FixedStep : model.Text.Solver,
            Connections = binder.BindConnections(),
        };
        return new EventBuilder(model, binder, Actions, mistakes).AddEventsTo(system);
    }

    private Variable BuildVariable(Declaration variable) =>
        new(binder.ValueOf(variable), binder.InitialOf(variable.Name.Text), RightHandSideOf(variable));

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
        static bool IsNonlinear(Term gain) => gain.Is(0) || gain.StoredValues().Any(Draws.IsWhiteNoise);
        if (!model.Text.HasXppConventions && Draws.NoiseGains(rightHandSide).Any(IsNonlinear))
        {
            mistakes.Add(
                variable.Body.Place,
                $"the equation for {variable.Name} is not linear in its white noise",
                "White noise can only be multiplied and added. For a plain draw at each step, write randn()."
            );
        }

        return rightHandSide;
    }
}
