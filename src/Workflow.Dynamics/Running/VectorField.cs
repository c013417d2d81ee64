using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Running;

/// <summary>The motion of two variables over their plane: the rates of a flow, or the steps of a map. The other variables have their initial values, and the time and the noise are 0.</summary>
public static class VectorField
{
    public static IEnumerable<(double X, double Y, double Dx, double Dy)> Sample(DynamicalSystem system, PointInputs point, (Variable Variable, double[] Values) x, (Variable Variable, double[] Values) y)
    {
        (var across, var up) = (new Axis("(x)", x.Values.Length, system.Axes.Count, Edge.None), new Axis("(y)", y.Values.Length, system.Axes.Count + 1, Edge.None));
        Dictionary<Term, Term> state = Walk.Leaves(system.Laws, Op.Stored).ToDictionary(stored => stored, stored => system.Variables.FirstOrDefault(v => v.Symbol.Equals(stored))?.Initial ?? 0.0);
        (state[x.Variable.Symbol], state[y.Variable.Symbol], state[Clock.Position]) = (Term.Input(across.Name, new Space([across])), Term.Input(up.Name, new Space([up])), 0.0);
        Term Motion(Variable variable) => (variable.Law is null ? 0.0 : system.IsMap ? variable.Law - variable.Symbol : variable.Law).Substitute(state);

        (Term dx, Term dy) = (Motion(x.Variable), Motion(y.Variable));
        var interpreter = new Interpreter(system.Axes.Count + 2, [point.With(new() { [across.Name] = n => x.Values[n], [up.Name] = n => y.Values[n] })], null);
        for (int column = 0; column < across.Size; column++)
        {
            for (int row = 0; row < up.Size; row++)
            {
                (interpreter.Indices[across.Order], interpreter.Indices[up.Order]) = (column + 1, row + 1);
                yield return (x.Values[column], y.Values[row], interpreter.Evaluate(dx), interpreter.Evaluate(dy));
            }
        }
    }
}
