using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// An action on every element of a large array, such as Poisson input at each step, is a pass like any other.
/// </summary>
internal static class WholeArrayEvents
{
    private const int FewestElements = 64;

    /// <summary>
    /// An event whose elements all fire together, with nobody listening, becomes one firing that acts on them all.
    /// </summary>
    public static DynamicalSystem Merge(DynamicalSystem system)
    {
        Event Merged(Event e)
        {
            IEnumerable<Assignment> counting = e.OwnCount is { } count ? [Assignment.ToAll(count, count + 1.0)] : [];
            return e with
            {
                Space = Space.Scalar,
                OwnCount = null,
                Actions = [.. counting, .. e.Actions.Select(action => action with { Free = action.Variable.Space })],
            };
        }

        return system with
        {
            Events = [.. system.Events.Select(e => CanMerge(e, system) ? Merged(e) : e)],
        };
    }

    public static Dictionary<Assignment, List<Operation>> Compile(DynamicalSystem system, RoutineCompiler compiler)
    {
        Dictionary<Assignment, List<Operation>> routines = new(ReferenceEqualityComparer.Instance);
        var ownTime = new Dictionary<Term, Term> { [Clock.Position] = RoutineCompiler.LanePosition };
        foreach (Event e in system.Events.Where(e => e.Space.IsScalar))
        {
            foreach (Assignment action in e.Actions.Where(action => IsOnWholeArray(action, e)))
            {
                Term target = action.Variable;
                Term value = action.Value.Substitute(ownTime);
                value = action.Unless is null ? value : Term.Select(Term.Equal(action.Unless, 0.0), value, target);
                Term isNaN = compiler.WhereLive(~Term.Equal(value, value), target.Space);
                routines[action] = compiler.ForAllLanes([(target, value)], alarms: [isNaN]);
            }
        }

        return routines;
    }

    private static bool CanMerge(Event e, DynamicalSystem system) =>
        e is { IsReported: false, Schedule: PeriodicSchedule or ListedSchedule, Records.Count: 0, Actions.Count: > 0 }
        && e.Schedule.Terms.All(time => time.Space.IsScalar)
        && e.DeadSteps.Is(0)
        && e.Actions.All(action => IsOnWholeArray(action, e))
        && !system.Events.Any(other => (other.Schedule as DelayedSchedule)?.Source == e.Name);

    /// <summary>
    /// A sum or a subscript would cost a pass its tables, which an event that seldom fires does not earn.
    /// </summary>
    private static bool IsOnWholeArray(Assignment action, Event e) =>
        action.Variable.Space.Size >= FewestElements
        && action.Variable.Space.Equals(e.Space.Union(action.Free))
        && action.Subscripts.All(Term.IsIdentity)
        && action.Subscripts.All(subscript => subscript.Args[0].Op == Op.Index)
        && !Walk.PostOrder([action.Value], term => !term.IsConstant).Any(term => term.Op.IsArrayOperation());
}
