using Workflow.Dynamics.Models;
using Workflow.Dynamics.Terms;
using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Stages.Models;

/// <summary>The YAML form of an event.</summary>
internal static class EventSettings
{
    public static readonly Setting Table = new(
        "table",
        Shape.Flag,
        "Whether the firings are written to the table `STAGE.EVENT`. Those of synapses are written only if it is given."
    )
    {
        Default = "true",
    };

    private static readonly Setting When = new(
        "when",
        Shape.Text,
        "A condition. A reset or a timer fires whenever it holds, one with a draw at each step that it "
            + "holds, and any other when it turns true."
    );
    private static readonly Setting Every = new("every", Shape.Text, "Or a period: it fires on the clock.");
    private static readonly Setting At = new("at", Shape.List(Shape.Text), "Or the times at which it fires.");
    private static readonly Setting Rate = new(
        "rate",
        Shape.Text,
        "Or the rate of a Poisson process, which may depend on the state and on t."
    );
    private static readonly Setting After = new(
        "after",
        Shape.Text,
        "Or an event, after each firing of which it fires, with its indices."
    );
    private static readonly Setting Start = new(
        "start",
        Shape.Text,
        "For `every`: the first time. Without it, one period."
    );
    private static readonly Setting Delay = new(
        "delay",
        Shape.Text,
        "For `after`: how much later. Without it, at once."
    );
    private static readonly Setting Along = new(
        "along",
        Shape.Text,
        "For `after`: a connection. The event then fires at each synapse that leaves the neuron that fired."
    );
    private static readonly Setting Against = new("against", Shape.Text, "Or at each synapse that reaches it.");
    private static readonly Setting TriggerSetting = new(
        "trigger",
        Shape.Choice("edge", "level"),
        "For `when`: only when it turns true, or also at each step that it holds."
    );
    private static readonly Setting For = new(
        "for",
        Shape.List(Shape.Text),
        "Further indices: each of their elements fires for itself."
    );
    private static readonly Setting Do = new(
        "do",
        Shape.Text,
        "Statements such as `v = c; u += d`, carried out in order."
    );
    private static readonly Setting DeadTime = new(
        "dead_time",
        Shape.Text,
        "For how long after a firing there is no other."
    );
    private static readonly Setting Refractory = new(
        "refractory",
        Shape.Text,
        "A dead time in which the variables that it resets stay where `do` put them, kicks included."
    );
    private static readonly Setting Hold = new(
        "hold",
        Shape.List(Shape.Text),
        "For `refractory`: the variables to hold in their place."
    );
    private static readonly Setting Record = new(
        "record",
        ObservableSettings.Shape,
        "Further columns for the event's table, taken just before `do`."
    );

    private static readonly (Setting Setting, TriggerKind Kind)[] Triggers =
    [
        (When, TriggerKind.When),
        (Every, TriggerKind.Every),
        (At, TriggerKind.At),
        (Rate, TriggerKind.Rate),
        (After, TriggerKind.After),
    ];
    private static readonly (Setting Setting, Setting Needed)[] Companions =
    [
        (Start, Every),
        (Delay, After),
        (Along, After),
        (Against, After),
        (TriggerSetting, When),
        (Hold, Refractory),
    ];

    public static Shape OfOne { get; } =
        Shape.Group(
            When,
            Every,
            At,
            Rate,
            After,
            Start,
            Delay,
            Along,
            Against,
            TriggerSetting,
            For,
            Do,
            DeadTime,
            Refractory,
            Hold,
            Record,
            Table
        );

    public static bool HasTable(Section settings) =>
        settings.Flag(Table) && (settings.Has(Table) || !(settings.Has(Along) || settings.Has(Against)));

    /// <summary>Null if it has no trigger that can be read.</summary>
    public static EventText? Read(WrittenEvent written, Mistakes mistakes)
    {
        Section settings = written.Settings;
        (Setting Setting, TriggerKind Kind)[] given = Array.FindAll(Triggers, trigger => settings.Has(trigger.Setting));
        CheckCombination(written, [.. given.Select(trigger => trigger.Setting)], mistakes);
        if (given.Length == 0 || settings[given[0].Setting] is not { } trigger)
        {
            return null;
        }

        Snippet? One(Setting setting) => settings.Scalar(setting)?.Snippet;
        Snippet[] All(Setting setting) => [.. settings.Scalars(setting).Select(item => item.Snippet)];
        Snippet text = (trigger as Scalar)?.Snippet ?? new Snippet("", trigger.Place);
        return new EventText(written.Name.Snippet, text, One(Do), One(DeadTime))
        {
            Records = ObservableSettings.Read(settings[Record]),
            FromStage = written.FromStage,
            Kind = given[0].Kind,
            Trigger = settings.Text(TriggerSetting) is { } name
                ? Enum.Parse<Trigger>(name, ignoreCase: true)
                : Trigger.Automatic,
            Times = All(At),
            For = All(For),
            Start = One(Start),
            Delay = One(Delay),
            Refractory = One(Refractory),
            Hold = settings.Has(Hold) ? All(Hold) : null,
            Via = (One(Along) ?? One(Against)) is { } connection
                ? (connection, settings.Has(Along) ? End.Source : End.Target)
                : null,
        };
    }

    private static void CheckCombination(WrittenEvent written, Setting[] triggers, Mistakes mistakes)
    {
        Section settings = written.Settings;
        if (triggers.Length == 0)
        {
            mistakes.AddOmission(
                written.Name.Place,
                $"'{written.Name}' does not say when it fires",
                "Give it one of 'when', 'every', 'at', 'rate' and 'after'."
            );
        }
        else if (triggers.Length > 1)
        {
            mistakes.Add(
                settings.PlaceOf(triggers[1]),
                $"'{written.Name}' has both '{triggers[0].Name}' and '{triggers[1].Name}'",
                "An event has one trigger. Write two events, or put the condition into 'do' with if()."
            );
        }

        foreach ((Setting setting, Setting needed) in Companions)
        {
            if (settings.Has(setting) && !settings.Has(needed))
            {
                mistakes.Add(
                    settings.PlaceOf(setting),
                    $"'{setting.Name}' belongs to '{needed.Name}', which '{written.Name}' does not have",
                    $"Remove it, or add '{needed.Name}'."
                );
            }
        }

        Setting[] ofSynapses = Array.FindAll([Along, Against, For], settings.Has);
        if (ofSynapses.Length > 1)
        {
            mistakes.Add(
                settings.PlaceOf(ofSynapses[1]),
                $"'{written.Name}' has both '{ofSynapses[0].Name}' and '{ofSynapses[1].Name}'",
                "An event fires for the synapses of one connection, at one of their ends. Write two events."
            );
        }

        if (settings.Has(DeadTime) && settings.Has(Refractory))
        {
            mistakes.Add(
                settings.PlaceOf(DeadTime),
                "a refractory period is a dead time already",
                "Keep one of the two."
            );
        }
    }
}
