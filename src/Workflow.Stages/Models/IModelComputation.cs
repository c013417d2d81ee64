using Workflow.Dynamics.Kernels;
using Workflow.Dynamics.Models;
using Workflow.Dynamics.Running;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Stages.Models;

/// <summary>What a kind computes from a model.</summary>
internal interface IModelComputation
{
    IReadOnlyList<Output> Outputs { get; }

    /// <summary>
    /// The system that is to be compiled: the model's own, with what the kind adds. It is asked for once for each size
    /// of the model.
    /// </summary>
    DynamicalSystem SystemFor(SizedModel model);

    /// <summary>What the kind adds to the keys, besides the model and the keyed settings.</summary>
    IEnumerable<Ingredient> Ingredients(DynamicalSystem system) => [];
}

/// <summary>A computation that steps its model through time.</summary>
internal interface ISteppedComputation : IModelComputation
{
    /// <summary>The inputs that the kind's own additions to the system need.</summary>
    Dictionary<string, double> InputsAt(SweepPoint point) => [];

    /// <summary>
    /// Computes a batch, with a run for each job, and writes the results of the points that ended well.
    /// </summary>
    Outcome[] Run(Kernel kernel, Job[] jobs, Run[] runs, Supervision supervision);
}
