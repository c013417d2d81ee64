using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

// The values of variables at t = 0, and before it.
internal sealed partial class Binder
{
    private readonly Dictionary<string, Term?> initial = [];

    /// <summary>In an initial value, a variable stands for its own initial value and t for 0.</summary>
    public Term InitialOf(string name)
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
        Term value = BindValue(declaration, owner, name);
        Dictionary<Term, Term> start = value
            .StoredValues()
            .Where(stored => stored.Variability == Variability.PerState)
            .ToDictionary(stored => stored, stored => InitialOf(stored.Name));
        start[Clock.Position] = 0.0;
        start[Term.IsLate] = 0.0;
        Term constant = RequireConstant(value.Substitute(start), declaration.Name.Place, owner);
        initial[name] = constant;
        return constant;
    }

    /// <summary>A term of the position alone. Without a history, it is the initial value.</summary>
    public Term HistoryOf(string name)
    {
        if (!model.History.TryGetValue(name, out Declaration? declaration))
        {
            return InitialOf(name);
        }

        // Its draws are those of the initial value, so that a random history ends where the variable starts.
        Term history = BindAcyclic(declaration, () =>
            BindValue(declaration, $"the initial value of {name}", $"the history of {name}")
        );
        return history.StoredValues().IsSubsetOf([Clock.Position, Term.IsLate])
            ? Guarded(history, Term.LessOrEqual(Clock.Position, 0.0))
            : Report(
                declaration.Name.Place,
                $"the history of '{name}' depends on the state, or on noise",
                "Write it with t, indices and parameters alone."
            );
    }
}
