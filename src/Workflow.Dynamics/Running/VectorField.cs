using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Interpreting;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Running;

/// <summary>
/// The motion of two variables over their plane: the rates of a flow, or the steps of a map. The other variables have
/// their initial values, and the time and the noise are 0.
/// </summary>
public static class VectorField
{
    public static IEnumerable<(double X, double Y, double Dx, double Dy)> Sample(
        DynamicalSystem system,
        PointInputs point,
        (Variable Variable, double[] Values) x,
        (Variable Variable, double[] Values) y
    )
    {
        var across = new Axis("(x)", x.Values.Length, system.Axes.Count, Edge.None);
        var up = new Axis("(y)", y.Values.Length, system.Axes.Count + 1, Edge.None);
        Term StartOf(Term stored) => system.Variables.FirstOrDefault(v => v.Symbol.Equals(stored))?.Initial ?? 0.0;
        Dictionary<Term, Term> state = Walk.Leaves(system.RightHandSides, Op.Stored)
            .ToDictionary(stored => stored, StartOf);
        state[x.Variable.Symbol] = Term.Input(across.Name, new Space([across]));
        state[y.Variable.Symbol] = Term.Input(up.Name, new Space([up]));
        state[Clock.Position] = 0.0;
        Term dx = MotionOf(x.Variable, system).Substitute(state);
        Term dy = MotionOf(y.Variable, system).Substitute(state);

        PointInputs withGrid = point.With(new() { [across.Name] = n => x.Values[n], [up.Name] = n => y.Values[n] });
        var interpreter = new Interpreter(system.Axes.Count + 2, [withGrid], storage: null);
        for (int column = 0; column < across.Size; column++)
        {
            for (int row = 0; row < up.Size; row++)
            {
                interpreter.Indices[across.Order] = column + 1;
                interpreter.Indices[up.Order] = row + 1;
                yield return (x.Values[column], y.Values[row], interpreter.Evaluate(dx), interpreter.Evaluate(dy));
            }
        }
    }

    private static Term MotionOf(Variable variable, DynamicalSystem system)
    {
        if (variable.Law is null)
        {
            return 0.0;
        }

        return system.IsMap ? variable.Law - variable.Symbol : variable.Law;
    }
}
