using Workflow.Engine.Planning;
using Workflow.Engine.Settings;

namespace Workflow.Stages.Models;

/// <summary>The settings by which a stage names its model, and gives it values.</summary>
internal static class ModelSettings
{
    public static readonly Setting ModelSetting = new(
        "model",
        Shape.Either(
            Shape.Text with
            {
                Description = "a shipped model's name or a path ending in .yaml or .ode",
            },
            ModelFile.ModelShape
        ),
        "The model, by name or written in place."
    )
    {
        Required = true,
        Keyed = false,
    };
    public static readonly Setting Set = new("set", ModelFile.Values, "Values for the model's parameters.")
    {
        Keyed = false,
        Merges = true,
    };
    public static readonly Setting Initial = new("initial", ModelFile.Values, "Initial values in place of the model's.")
    {
        Keyed = false,
        Merges = true,
    };
    public static readonly Setting Events = new(
        "events",
        ModelFile.EventsShape,
        "Events to add to the model's, or to replace those of the same name."
    )
    {
        Keyed = false,
        Merges = true,
    };
    public static readonly Setting From = new(
        "from",
        Shape.List(Shape.Table),
        "Tables whose columns give the parameters and initial values of the same names. "
            + "The stage runs for each of their points."
    );

    public static Setting[] All =>
        [ModelSetting, XppStage.NamedSet, Set, Initial, Events, From, Common.Sweep, Common.Trials, Common.Seed];
}
