using Workflow.Engine.Yaml;

namespace Workflow.Engine.Settings;

internal interface IConstantEvaluator
{
    /// <summary>
    /// The number of a setting that is the same at every point; NaN after a mistake, which is reported.
    /// </summary>
    double Evaluate(Scalar text, string setting, Shape shape);
}
