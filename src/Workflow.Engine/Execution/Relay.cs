using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Execution;

/// <summary>
/// Carries one point's streamed table to the points that read it. A kind that can take rows as they come gets them so. For the
/// others they are held aside until the table is complete, and dropped as soon as they have read it.
/// </summary>
internal sealed class Relay
{
    private readonly Job maker;
    private readonly Job[] prompt;
    private readonly Job[] patient;
    private readonly Row row;
    private RowSink?[]? sinks;

    public Relay(Job maker, Output output, Draft aside)
    {
        ILookup<bool, Job> byHabit = maker.Followers.ToLookup(follower => follower.Stage.Work.Follow is not null);
        this.maker = maker;
        prompt = [.. byHabit[true]];
        patient = [.. byHabit[false]];
        row = new Row(maker.Point.Names.Count + output.Schema!.Columns.Count);
        Writer = new TableWriter(patient.Length > 0 ? aside : null, output.Schema.Columns, forUsers: false) { Listener = Pass };
        maker.Point.CopyTo(row);
        foreach (Job follower in maker.Followers)
        {
            follower.Source = input => new Table(input.Schema, [new Part(maker.Point, aside.OpenRead, Writer.Facts)], follower.Cancellation);
        }
    }

    public TableWriter Writer { get; }

    /// <summary>Once the maker has ended. Unless it ended well, its followers are left without a result.</summary>
    public void Finish()
    {
        if (maker.Result is null)
        {
            return;
        }

        foreach ((int n, Job follower) in prompt.Concat(maker.IsMissing ? patient : []).Index())
        {
            Job.Attempt([follower], maker.IsMissing ? () => follower.KeepAsMissing(null) : () => (sinks ?? Start())[n]?.End());
            follower.Conclude();
        }

        foreach (IGrouping<Stage, Job> stage in maker.IsMissing ? [] : patient.GroupBy(follower => follower.Stage))
        {
            Job.Attempt([.. stage], () => stage.Key.Work.Batches([.. stage], 1).ToList().ForEach(batch => Job.Compute(batch, Worker.Unwatched)));
        }
    }

    private void Pass(ReadOnlySpan<double> values)
    {
        values.CopyTo(row.Numbers.AsSpan(row.Numbers.Length - values.Length));
        RowSink?[] listening = sinks ?? Start();
        for (int n = 0; n < listening.Length; n++)
        {
            try
            {
                listening[n]?.Add(row);
            }
            catch (Exception error)
            {
                prompt[n].Abandon(error);
                listening[n] = null;
            }
        }
    }

    /// <summary>Not before the first row, since they need the table's facts.</summary>
    private RowSink?[] Start()
    {
        sinks = new RowSink?[prompt.Length];
        foreach ((int n, Job follower) in prompt.Index())
        {
            Job.Attempt([follower], () => sinks[n] = follower.Stage.Work.Follow!(follower));
        }

        return sinks;
    }
}
