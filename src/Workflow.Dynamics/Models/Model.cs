using Workflow.Dynamics.Terms;
using Workflow.Expressions;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Dynamics.Models;

/// <summary>A parsed model. It becomes a system once a point has fixed its sizes.</summary>
public sealed class Model(ModelText text, Surroundings surroundings, Mistakes mistakes)
{
    private readonly Declarations declarations = new(text, surroundings, mistakes);
    private readonly List<SizedModel> sizes = [];

    public bool IsMap => declarations.IsMap;

    /// <summary>The names of the surroundings that have an effect, as far as the model has been bound.</summary>
    public IReadOnlySet<string> OuterNamesUsed => declarations.PipelineNamesUsed;

    public IEnumerable<string> ParameterNames =>
        declarations.OfKind(NameKind.Parameter).Select(parameter => parameter.Name.Text);

    /// <summary>The model with the sizes that a point gives it.</summary>
    public SizedModel At(Scope point)
    {
        SizedModel? model = sizes.FindLast(sized => sized.Fits(point));
        if (model is null)
        {
            model = new SizedModel(declarations, new Binder(declarations, point, mistakes), mistakes);
            sizes.Add(model);
        }

        return model;
    }

    /// <summary>
    /// The model of a point that has drawn its synapses. Only one thread at a time may call this, or use what it gives.
    /// </summary>
    internal SizedModel At(Scope point, IReadOnlyDictionary<string, int> synapseCounts)
    {
        // Planning has reported them all.
        var repeated = new Mistakes();
        return new SizedModel(
            declarations,
            new Binder(declarations, point, repeated) { SynapseCounts = synapseCounts },
            repeated
        );
    }
}

/// <summary>A model for all points that agree on its sizes and subscripts.</summary>
public sealed class SizedModel
{
    private readonly Binder binder;
    private readonly SystemBuilder builder;

    internal SizedModel(Declarations declarations, Binder binder, Mistakes mistakes)
    {
        this.binder = binder;
        builder = new SystemBuilder(declarations, binder, mistakes);
        System = builder.Build();
        WithLostHistory = System
            .DelayedVariables.Select(variable => variable.Name)
            .Where(name =>
                declarations.Initial.GetValueOrDefault(name)?.FromTable == true
                && !declarations.History.ContainsKey(name)
            );
        Defaults = declarations
            .OfKind(NameKind.Parameter)
            .Concat(declarations.Initial.Values)
            .Where(value => !value.FromTable && !value.FromStage);
    }

    public DynamicalSystem System { get; }

    /// <summary>How each scalar input follows from a point.</summary>
    public IReadOnlyDictionary<string, Func<Scope, double>> Inputs => binder.Inputs;

    /// <summary>The arrays that are written out, and, with no values, those that come from tables.</summary>
    public IReadOnlyDictionary<Term, double[]?> Arrays => binder.Arrays;

    /// <summary>The parameters and variables that neither a table nor the stage sets.</summary>
    internal IEnumerable<Declaration> Defaults { get; }

    /// <summary>The inputs that went into sizes and subscripts.</summary>
    internal IEnumerable<string> StructuralInputs => binder.StructuralInputs.Keys;

    internal IEnumerable<SignalText> UncalledSignals => binder.UncalledSignals;

    /// <summary>The delayed variables that start from a table, and have no history.</summary>
    internal IEnumerable<string> WithLostHistory { get; }

    /// <summary>Binds something to record. Null after a mistake.</summary>
    public Observable? Observe(ValueText text) => builder.Actions.Observe(text, Space.Scalar);

    internal bool Fits(Scope point) =>
        binder.StructuralInputs.All(input => binder.Inputs[input.Key](point).Equals(input.Value));
}
