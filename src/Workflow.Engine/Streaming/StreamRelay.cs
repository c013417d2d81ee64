using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;

namespace Workflow.Engine.Streaming;

/// <summary>
/// Carries one point's streamed table to the points that read it. A kind that can take rows as they come gets them so.
/// For the others they are held in scratch space until the table is complete, and dropped as soon as they have read it.
/// </summary>
internal sealed class StreamRelay : IStreamRelay, IInputReader
{
    private readonly Job producer;
    private Job[] rowReaders = [];
    private Job[] tableReaders = [];
    private RowSink?[]? sinks;
    private OpenTable? table;

    private StreamRelay(Job producer) => this.producer = producer;

    /// <summary>Lets these jobs read a job's streamed table, and be computed with it.</summary>
    public static void Connect(Job producer, IEnumerable<Job> followers)
    {
        producer.Followers = [.. producer.Followers, .. followers];
        if (producer.Followers.Count > 0)
        {
            producer.Relay ??= new StreamRelay(producer);
        }
    }

    public TableWriter Open(Output output, PendingBlob scratch)
    {
        rowReaders = [.. producer.Followers.Where(TakesRows)];
        tableReaders = [.. producer.Followers.Where(follower => !TakesRows(follower))];
        foreach (Job follower in producer.Followers)
        {
            follower.Inputs = this;
        }

        IReadOnlyList<Column> columns = output.Schema!.Columns;
        var row = new Row(producer.Point.Names.Count + columns.Count);
        producer.Point.CopyTo(row);
        var writer = new TableWriter(tableReaders.Length > 0 ? scratch : null, columns, forUsers: false)
        {
            Listener = Forward,
        };
        table = new OpenTable(writer, scratch, row);
        return writer;
    }

    public Table Read(Job job, Input input)
    {
        var part = new Part(producer.Point, table!.Scratch.OpenRead, table.Writer.Facts);
        return new Table(input.Schema, [part], job.Cancellation);
    }

    /// <summary>Unless the producer ended well, its followers are left without a result.</summary>
    public void Finish()
    {
        bool isStored = producer.Result is not null;
        if (producer.IsMissing && (isStored || table is null))
        {
            foreach (Job follower in producer.Followers)
            {
                follower.KeepAsMissing(null);
                follower.Conclude();
            }
        }
        else if (isStored)
        {
            FinishRowReaders();
            RunTableReaders();
        }

        // The followers still point here, and should not keep the rows alive.
        table = null;
        sinks = null;
    }

    private static bool TakesRows(Job follower) => follower.Stage.Work.Follow is not null;

    private void Forward(ReadOnlySpan<double> values)
    {
        Row row = table!.Row;
        values.CopyTo(row.Numbers.AsSpan(row.Numbers.Length - values.Length));
        sinks ??= StartSinks();
        for (int n = 0; n < sinks.Length; n++)
        {
            try
            {
                sinks[n]?.Add(row);
            }
            catch (Exception error)
            {
                rowReaders[n].Abandon(error);
                sinks[n] = null;
            }
        }
    }

    /// <summary>Not before the first row, since they need the table's facts.</summary>
    private RowSink?[] StartSinks()
    {
        var started = new RowSink?[rowReaders.Length];
        foreach ((int n, Job follower) in rowReaders.Index())
        {
            Job.Attempt([follower], () => started[n] = follower.Stage.Work.Follow!(follower));
        }

        return started;
    }

    private void FinishRowReaders()
    {
        sinks ??= StartSinks();
        foreach ((Job follower, RowSink? sink) in rowReaders.Zip(sinks))
        {
            if (sink is not null)
            {
                Job.Attempt([follower], sink.End);
            }

            follower.Conclude();
        }
    }

    private void RunTableReaders()
    {
        foreach (IGrouping<Stage, Job> group in tableReaders.GroupBy(follower => follower.Stage))
        {
            Job[] jobs = [.. group];
            Job.Attempt(jobs, () =>
            {
                foreach (Batch batch in group.Key.Work.Batches(jobs, 1).ToList())
                {
                    Job.Compute(batch, Worker.Unobserved);
                }
            });
        }
    }

    /// <param name="Row">Is filled anew for each row, after the columns of the point.</param>
    private sealed record OpenTable(TableWriter Writer, PendingBlob Scratch, Row Row);
}
