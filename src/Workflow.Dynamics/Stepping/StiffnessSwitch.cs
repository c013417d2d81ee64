using System.Runtime.CompilerServices;
using Workflow.Dynamics.Integration;

namespace Workflow.Dynamics.Stepping;

/// <summary>
/// Chooses one lane's method. The explicit pair is stable up to |h lambda| = 3.3, and a step that keeps near that is
/// held there by stiffness. The stiff method stays as long as its steps are long enough to pay for themselves.
/// </summary>
internal sealed class StiffnessSwitch(Solver solver)
{
    private const double NearLimit = 1.5;
    private const int StiffStepsBetweenLooks = 6;

    /// <summary>
    /// How many explicit steps near the limit it takes. It grows with each stiff stretch that did not pay.
    /// </summary>
    private int patience = 15;
    private int nearLimit;
    private long stiffSteps;
    private int poorLooks;

    public bool IsStiff { get; private set; } = solver == Solver.Stiff;

    /// <summary>Whether the next stiff trial should estimate its largest eigenvalue.</summary>
    public bool Looks =>
        solver == Solver.Automatic && stiffSteps % StiffStepsBetweenLooks == StiffStepsBetweenLooks - 1;

    /// <param name="stiffness">|h lambda|^2 of an accepted explicit step.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AfterExplicit(double stiffness)
    {
        nearLimit = stiffness > NearLimit * NearLimit ? nearLimit + 1 : Math.Max(nearLimit - 1, 0);
        if (nearLimit >= patience && solver == Solver.Automatic)
        {
            IsStiff = true;
            stiffSteps = 0;
            poorLooks = 0;
        }
    }

    /// <param name="stiffness">|h lambda| of an accepted stiff step, if it looked.</param>
    /// <param name="cost">Of a stiff step, in explicit ones.</param>
    public void AfterStiff(double stiffness, double cost)
    {
        if (Looks)
        {
            poorLooks = stiffness < NearLimit * cost ? poorLooks + 1 : 0;
        }

        stiffSteps++;
        if (poorLooks >= 2)
        {
            GiveUp();
        }
    }

    /// <summary>Goes back to the explicit pair, if the choice is its own.</summary>
    public void GiveUp()
    {
        if (solver == Solver.Automatic && IsStiff)
        {
            patience = stiffSteps <= 4 * StiffStepsBetweenLooks ? Math.Min(2 * patience, 4000) : 15;
            nearLimit = 0;
            IsStiff = false;
        }
    }
}
