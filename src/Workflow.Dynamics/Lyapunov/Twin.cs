using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Lyapunov;

/// <summary>A Poincare section. Its conditions are numbers, true unless they are 0.</summary>
/// <param name="When">The orbit crosses where this turns true.</param>
/// <param name="Where">A crossing counts only if this holds there.</param>
public sealed record PoincareSection(Term When, Term Where);

/// <summary>
/// Extends a system by a twin orbit, to measure how a finite offset grows from one crossing of a section to the next.
/// Once both orbits have crossed, the event <see cref="Return"/> records the logarithm of that growth, and the twin
/// starts again from the first orbit's state with the offset. The twin sees the same noise.
/// </summary>
public static class Twin
{
    public const string Return = "(return)";

    /// <summary>
    /// The inputs that a point must bring: the offset, and the time after a crossing in which no other counts.
    /// </summary>
    public const string Offset = "(offset)";

    public const string DeadTime = "(dead time)";

    /// <param name="perturbed">The name of the scalar variable that is offset and compared.</param>
    public static DynamicalSystem Extend(DynamicalSystem system, PoincareSection section, string perturbed)
    {
        Dictionary<Term, Term> twin = system.Variables.ToDictionary(
            v => v.Symbol,
            v => Term.Stored($"the twin of {v.Name}", v.Symbol.Space)
        );

        // With a count of its own, the twin's n-th firing draws what the orbit's does.
        Term twinFirings = Term.Stored("(firings of the twin)", Space.Scalar);
        twin[Draws.Firings] = twinFirings;
        Term offset = Term.Input(Offset, Space.Scalar);
        Term compared = system.Variables.First(v => v.Name == perturbed).Symbol;
        Term Perturbed(Variable variable, Term value) => variable.Symbol.Equals(compared) ? value + offset : value;
        Variable TwinOf(Variable variable) =>
            new(twin[variable.Symbol], Perturbed(variable, variable.Initial), variable.Law?.Substitute(twin))
            {
                IsHidden = true,
            };

        Crossing first = new("first");
        Crossing second = new("second");
        Event[] own =
        [
            .. system.Events.Where(e => e.Actions.Count > 0 || e.IsFollowed).Select(e => e with { Records = [] }),
        ];
        Term growth = Term.Call(Function.Log, Term.Call(Function.Abs, (first.Value - second.Value) / offset));
        var both = new Event(Return, Space.Scalar, Term.Equal(first.Done * second.Done, 1.0), 0.0)
        {
            Records = [new Observable("growth", growth)],
            SharedCount = null,
            Actions =
            [
                Assignment.ToAll(twinFirings, Draws.Firings),
                .. system.Variables.Select(v => Assignment.ToAll(twin[v.Symbol], Perturbed(v, v.Symbol))),
                Assignment.ToAll(first.Done, 0.0),
                Assignment.ToAll(second.Done, 0.0),
                Assignment.ToAll(second.Time, first.Time),
            ],
        };

        Variable[] hidden =
        [
            .. system.Variables.Select(TwinOf),
            .. first.Variables,
            .. second.Variables,
            Crossing.Hidden(twinFirings, 0),
        ];
        Event[] crossings = [first.Event(section, compared), Copy(second.Event(section, compared), twin)];
        return system with
        {
            Observables = [],
            Variables = [.. system.Variables, .. hidden],
            Events = [.. own, .. own.Select(e => Copy(e, twin)), .. crossings, both],
        };
    }

    private static Event Copy(Event e, Dictionary<Term, Term> twin)
    {
        Event copy = e.Substitute(twin) with { Name = $"{e.Name} of the twin" };
        return copy.Schedule is DelayedSchedule delayed
            ? copy with
            {
                Schedule = delayed with { Source = $"{delayed.Source} of the twin" },
            }
            : copy;
    }

    /// <summary>What one orbit remembers of its last crossing.</summary>
    private sealed class Crossing(string orbit)
    {
        public Term Done { get; } = Term.Stored($"({orbit} has crossed)", Space.Scalar);

        public Term Value { get; } = Term.Stored($"({orbit} value)", Space.Scalar);

        public Term Time { get; } = Term.Stored($"({orbit} time)", Space.Scalar);

        public IEnumerable<Variable> Variables => [Hidden(Done, 0), Hidden(Value, 0), Hidden(Time, double.MinValue)];

        public Event Event(PoincareSection section, Term compared)
        {
            Term counts = Term.IsTrue(section.Where) & Term.Less(Term.Input(DeadTime, Space.Scalar), Clock.Time - Time);
            return new Event($"crossing of the {orbit} orbit", Space.Scalar, Term.IsTrue(section.When), 0.0)
            {
                SharedCount = null,
                Actions =
                [
                    Assignment.ToAll(Value, Term.Select(counts & Term.Equal(Done, 0.0), compared, Value)),
                    Assignment.ToAll(Done, Term.Select(counts, 1.0, Done)),
                    Assignment.ToAll(Time, Term.Select(counts, Clock.Time, Time)),
                ],
            };
        }

        public static Variable Hidden(Term symbol, double initial) => new(symbol, initial, null) { IsHidden = true };
    }
}
