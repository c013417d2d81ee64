using System.Collections.Concurrent;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Turns assignments of terms into routines over one layout, and their passes into code. It knows no model and no
/// method, so it serves a step as well as a function that is called with any state.
/// </summary>
/// <remarks>
/// Schedule every routine, then call <see cref="Finish"/>. Passes are compiled when first needed, on any thread.
/// </remarks>
internal sealed class RoutineCompiler
{
    /// <summary>Set in the lanes that a routine for single lanes may change.</summary>
    public static readonly Term Active = Term.Stored("(active)", Space.Scalar);

    /// <summary>
    /// Each lane's own position, in steps. Routines for single lanes read it in place of the
    /// <see cref="Clock.Position"/> that all lanes share.
    /// </summary>
    public static readonly Term LanePosition = Term.Stored("(lane position)", Space.Scalar);

    private readonly ConcurrentDictionary<Pass, Lazy<PassCode>> code = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<Term, bool> common = [];
    private readonly HashSet<Term> liveMasks = [];

    public RoutineCompiler(VectorTarget target)
    {
        Target = target;
        Layout = new Layout(target.Lanes, constant => constant.Space.IsScalar && IsCommon(constant));
    }

    public VectorTarget Target { get; }

    public Layout Layout { get; }

    /// <summary>The masks that <see cref="WhereLive"/> has used. They must be cleared in a lane that stops.</summary>
    public IReadOnlyCollection<Term> LiveMasks => liveMasks;

    /// <summary>An alarm in the real elements of the lanes that are still running: padding may hold anything.</summary>
    public Term WhereLive(Term alarm, Space space)
    {
        // One point without padding needs no mask, since its machine ends with it.
        if (Target.Lanes == Lanes.Units && space.Inner?.Size % Layout.VectorLength == 0 && alarm.Space.Equals(space))
        {
            return alarm;
        }

        Term mask = Term.Stored($"(live) {space}", space);
        liveMasks.Add(mask);
        return alarm & mask;
    }

    /// <inheritdoc cref="PassScheduler.Assign"/>
    public List<Operation> ForAllLanes(
        IEnumerable<(Term Target, Term Value)> stores,
        IReadOnlyList<Term[]>? stages = null,
        IEnumerable<Term>? alarms = null
    ) => NewScheduler(isOneVector: Target.Points <= Target.Width).Assign(stores, stages, alarms);

    /// <summary>A routine that changes the <see cref="Active"/> lanes only.</summary>
    public List<Operation> ForActiveLanes(
        IEnumerable<(Term Target, Term Value)> stores,
        IReadOnlyList<Term[]>? stages = null,
        bool isOneVector = true
    )
    { // Bits belong to a machine with one lane.
        var masked = stores.Select(store =>
            Layout[store.Target].HoldsBits ? store : (store.Target, Term.Select(Active, store.Value, store.Target))
        );
        return NewScheduler(isOneVector || Target.Points <= Target.Width).Assign(masked, stages);
    }

    /// <summary>
    /// As <see cref="ForActiveLanes"/>, with each lane's time taken from its <see cref="LanePosition"/>.
    /// </summary>
    public List<Operation> AtLanePosition(IEnumerable<(Term Target, Term Value)> stores)
    {
        (Term Target, Term Value)[] all = [.. stores];
        var ownTime = new Dictionary<Term, Term> { [Clock.Position] = LanePosition };
        Term[] values = Walk.Substitute([.. all.Select(store => store.Value)], ownTime);
        return ForActiveLanes(all.Select(store => store.Target).Zip(values));
    }

    /// <summary>A routine for the active lanes that may spoil its targets in the others.</summary>
    public List<Operation> ForScratch(IEnumerable<(Term Target, Term Value)> stores) =>
        NewScheduler(isOneVector: Target.Points <= Target.Width).Assign(stores);

    /// <summary>Fixes the layout.</summary>
    /// <param name="alsoUsed">Terms whose stored values need a place although no routine may touch them.</param>
    public void Finish(IEnumerable<Term> alsoUsed)
    {
        foreach (
            Term stored in Walk.Leaves([Active, LanePosition, Clock.Position, .. alsoUsed, .. liveMasks], Op.Stored)
        )
        {
            Layout.Reserve(stored);
        }

        Layout.AssignOffsets();
    }

    public PassCode CodeOf(Pass pass) =>
        code.GetOrAdd(pass, _ => new Lazy<PassCode>(() => PassEmitter.Compile(pass, Layout, Target))).Value;

    private PassScheduler NewScheduler(bool isOneVector) => new(Layout, IsSharedDrive, isOneVector);

    /// <summary>Whether it is a function of time that is the same in every lane.</summary>
    private bool IsSharedDrive(Term term) =>
        term.Variability == Variability.PerStep && term.Space.IsScalar && IsCommon(term);

    /// <summary>Whether a term has one value at all points.</summary>
    private bool IsCommon(Term root)
    {
        bool IsNew(Term term) => !common.ContainsKey(term);
        foreach (Term term in Walk.PostOrder([root], IsNew).Where(IsNew))
        {
            common[term] = term.Op switch
            {
                Op.Input => Target.CommonInputs.Contains(term.Name),
                Op.Stored => term.Equals(Clock.Position),
                _ => !term.Op.IsArrayOperation() && !term.Op.IsLookup() && term.Args.All(arg => common[arg]),
            };
        }

        return common[root];
    }
}
