using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Expressions.Diagnostics;

namespace Workflow.Engine.Planning;

/// <summary>A stage's warnings from planning, and the topics on which it accepts any.</summary>
internal sealed class StageWarnings
{
    public static readonly Setting[] Topics =
    [
        .. Topic.All.Select(topic => new Setting(topic.Name, Shape.Text, topic.Summary)),
    ];

    private readonly (Topic Topic, string Reason)[] accepted;
    private readonly Mistake[] planned;

    public StageWarnings(Section? accept, Mistake[] planned)
    {
        this.planned = planned;
        accepted =
        [
            .. Topic
                .All.Zip(Topics, (topic, setting) => (topic, Reason: accept?.Text(setting) ?? ""))
                .Where(entry => entry.Reason.Length > 0),
        ];
    }

    public static StageWarnings None { get; } = new(null, []);

    /// <summary>Those of planning that are not accepted.</summary>
    public IEnumerable<Mistake> Open => planned.Where(warning => NoteFor(warning.Remedy) is null);

    /// <summary>What stands in for the others.</summary>
    public IEnumerable<Remark> Notes => planned.Select(warning => NoteFor(warning.Remedy)).OfType<Remark>().Distinct();

    /// <summary>A point's remark as the user is to see it.</summary>
    public Remark Shown(Remark remark) => remark.Severity == Severity.Warning ? NoteFor(remark.Text) ?? remark : remark;

    private Remark? NoteFor(string warning)
    {
        foreach ((Topic topic, string reason) in accepted)
        {
            if (topic.IsTagOf(warning))
            {
                return new Remark(Severity.Notice, $"a warning on '{topic.Name}' is accepted: {reason.Trim()}");
            }
        }

        return null;
    }
}
