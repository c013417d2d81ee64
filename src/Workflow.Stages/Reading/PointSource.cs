using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;

namespace Workflow.Stages.Reading;

/// <summary>The input of a kind that analyses one table, point by point and unit by unit.</summary>
internal sealed class PointSource
{
    public static readonly Setting Traces = new("from", Shape.Table, "A trace.") { Required = true };
    public static readonly Setting Trains = new(
        "from",
        Shape.Table,
        "Spike times: a `spikes` stage, or an event's table."
    )
    {
        Required = true,
    };
    public static readonly Setting Any = new("from", Shape.Table, "The table to read.") { Required = true };
    public static readonly Setting Variable = new(
        "variable",
        Shape.Expression,
        "The column to analyse, or an expression over columns."
    )
    {
        Required = true,
    };

    private readonly StageDraft draft;
    private readonly Input input;
    private readonly Place place;

    private PointSource(StageDraft draft, Input input, Place place)
    {
        this.draft = draft;
        this.input = input;
        this.place = place;
    }

    public Schema Schema => input.Schema;

    public Input Input => input;

    /// <summary>Makes the stage run for each point of its input. Null if that is not known.</summary>
    /// <param name="content">What the rows must be, if the table says.</param>
    public static PointSource? Plan(StageDraft draft, Setting from, Content content) => Plan(draft, (from, content))[0];

    /// <summary>
    /// Makes the stage run for each point that its inputs agree on. One that is not given, or not known, is null.
    /// </summary>
    public static PointSource?[] Plan(StageDraft draft, params (Setting From, Content Content)[] wanted)
    {
        Scalar?[] references = [.. wanted.Select(one => draft.Settings.Scalar(one.From))];
        Input? InputAt(int n) => references[n] is null && !wanted[n].From.Required ? null : draft.Input(references[n]);
        Input?[] inputs = [.. Enumerable.Range(0, wanted.Length).Select(InputAt)];
        draft.RunForEachPoint(inputs.Distinct());

        if (inputs is [{ } one, { } other])
        {
            SharedNoise.Check(draft, one, other, references[1]!.Place);
        }

        bool bothHavePoints = inputs.Length == 2 && inputs.All(input => input?.Stage.Points.Points.Count > 0);
        if (bothHavePoints && draft.Points.Points.Count == 0)
        {
            draft.Mistakes.Add(
                references[1]!.Place,
                $"'{inputs[0]!.Name}' and '{inputs[1]!.Name}' have no point in common",
                "Points are paired by their swept values and their 'file'. Read both from the same files, "
                    + "or one from a single file."
            );
        }

        return
        [
            .. inputs.Select(
                (input, n) => input is null ? null : Checked(draft, input, references[n]!.Place, wanted[n].Content)
            ),
        ];
    }

    /// <summary>For a kind that compares units.</summary>
    public void RequireUnits(string kind)
    {
        if (Schema.Indices.Length == 0)
        {
            draft.Mistakes.Add(
                place,
                $"{kind} compares units, and these spikes have no index",
                "Read the spikes of a network, or load them with 'unit' or 'holds: trains'."
            );
        }
    }

    /// <summary>A table with the input's index columns, unless its units are pooled, and then the kind's own.</summary>
    public Output Output(IEnumerable<Column> own, Content content = Content.Other, bool pooled = false)
    {
        Column[] indices = pooled ? [] : Schema.Indices;
        string? timeUnit = Schema.Columns.FirstOrDefault(column => column.Name == "t")?.PhysicalUnit;
        IEnumerable<Column> columns = own.Select(column =>
            column.Name == "t" ? column with { PhysicalUnit = timeUnit } : column
        );
        return new Output("", new Schema([.. indices, .. columns], content));
    }

    /// <summary>A column that the kind needs by its name.</summary>
    public int Column(string name)
    {
        if (Schema.IndexOf(name) < 0)
        {
            draft.Mistakes.Add(
                place,
                $"'{input.Name}' has no column '{name}', which this stage needs",
                $"Its columns are: {string.Join(", ", Schema.Names)}."
            );
        }

        return Schema.IndexOf(name);
    }

    /// <summary>A setting that is an expression over the input's columns, ready for each point.</summary>
    public Func<Job, Func<Row, double>> Signal(Setting setting, Section? section = null) =>
        Signal((section ?? draft.Settings).Scalar(setting));

    /// <inheritdoc cref="Signal(Setting, Section?)"/>
    public Func<Job, Func<Row, double>> Signal(Scalar? text)
    {
        Expression? expression = text is null ? null : Parser.ReadExpression(text.Snippet, draft.Mistakes);

        // It is compiled here for its mistakes, and again for each point with that point's swept values.
        if (expression is not null)
        {
            new RowEvaluator(Schema, input.Name, draft).Compile(expression);
        }

        return job => new RowEvaluator(Schema, input.Name, draft, job.Point).Compile(expression!);
    }

    public Table Read(Job job) => job.Read(input);

    /// <summary>The rows of a point, each with its unit. Within a unit the time must not run backwards.</summary>
    public IEnumerable<(int Unit, double Time, Row Row)> InTimeOrder(Job job, Units units)
    {
        var order = new TimeOrder(input, units);
        foreach (Row row in Read(job).Rows())
        {
            if (order.Next(row) is { } unit)
            {
                yield return (unit, order.TimeOf(row), row);
            }
        }
    }

    /// <summary>
    /// Work that looks at each row once, as <see cref="InTimeOrder"/> gives them, and so can follow a streamed trace.
    /// </summary>
    /// <param name="begin">Begins a point, whose table has the same units and times.</param>
    public Work RowByRow(Output output, Func<Job, Units, IRowAnalysis> begin)
    {
        RowSink Follow(Job job)
        {
            var units = new Units(Read(job));
            job.Table().Facts = units.Facts;
            var order = new TimeOrder(input, units);
            IRowAnalysis analysis = begin(job, units);
            void Add(Row row)
            {
                if (order.Next(row) is { } unit)
                {
                    analysis.Add(unit, order.TimeOf(row), row);
                }
            }

            return new RowSink(Add, analysis.End);
        }

        return Work.Each(output, job => Follow(job).Drain(Read(job).Rows())) with
        {
            Follow = Follow,
        };
    }

    /// <summary>The values of each unit, in the order of the rows.</summary>
    public List<double>[] ReadValues(Job job, Units units, Func<Row, double> signal)
    {
        List<double>[] values = [.. Enumerable.Range(0, units.Count).Select(_ => new List<double>())];
        foreach (Row row in Read(job).Rows())
        {
            values[units.Of(row)].Add(signal(row));
        }

        return values;
    }

    /// <summary>The pairs in which both values are finite.</summary>
    public static (double[] X, double[] Y) FinitePairs(List<double> x, List<double> y)
    {
        int[] kept = [.. Enumerable.Range(0, x.Count).Where(n => double.IsFinite(x[n]) && double.IsFinite(y[n]))];
        return (Array.ConvertAll(kept, n => x[n]), Array.ConvertAll(kept, n => y[n]));
    }

    /// <summary>The spike times of each unit.</summary>
    public IReadOnlyList<double>[] ReadTrains(Job job, Units units)
    {
        var trains = new List<double>?[units.Count];
        foreach ((int unit, double time, _) in InTimeOrder(job, units))
        {
            trains[unit] ??= [];
            trains[unit]!.Add(time);
        }

        return [.. trains.Select(train => train ?? (IReadOnlyList<double>)[])];
    }

    private static PointSource Checked(StageDraft draft, Input input, Place place, Content wanted)
    {
        Content found = input.Schema.Content;
        if (wanted == Content.Events && found == Content.Samples)
        {
            Output? events = input.Stage.Work.Outputs.FirstOrDefault(output =>
                output.Schema?.Content == Content.Events
            );
            string remedy = events is null
                ? "Put a 'spikes' stage between them, or load a list of spikes with 'holds: spikes'."
                : $"Did you mean '{input.Stage.Name}.{events.Name}'?";
            draft.Mistakes.Add(place, $"'{input.Name}' is a trace, and this stage reads spike times", remedy);
        }
        else if (wanted == Content.Samples && found == Content.Events)
        {
            draft.Mistakes.Add(
                place,
                $"'{input.Name}' lists spikes, and this stage reads a trace",
                "Read a stage that has 'record', or load samples with their 'dt'."
            );
        }

        var source = new PointSource(draft, input, place);
        if (wanted != Content.Other)
        {
            source.Column("t");
        }

        return source;
    }

    /// <summary>Sees to it that within each unit the time never runs backwards.</summary>
    private sealed class TimeOrder(Input input, Units units)
    {
        private readonly int t = input.Schema.IndexOf("t");
        private readonly double[] latest = [.. Enumerable.Repeat(double.NegativeInfinity, units.Count)];

        public double TimeOf(Row row) => row[t];

        /// <summary>Takes the next row, and gives its unit; null for a row that has no time.</summary>
        public int? Next(Row row)
        {
            int unit = units.Of(row);
            double time = row[t];
            if (time < latest[unit])
            {
                throw new StageException(
                    $"in '{input.Name}' the time runs backwards at t = {Numbers.Format(time)}. "
                        + "If a 'table' stage put several points or units together, read the stage before it, "
                        + "or pick one with 'where'"
                );
            }

            if (double.IsNaN(time))
            {
                return null;
            }

            latest[unit] = time;
            return unit;
        }
    }
}
