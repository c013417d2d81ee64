using Workflow.Engine.Settings;
using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Engine.Sweeps;

/// <summary>Reads the setting <c>sweep</c>: a grid of names, or a list of such grids.</summary>
public sealed class Sweep
{
    public const int MostPoints = 10_000_000;

    private static readonly Setting From = new("from", Shape.Number, "The first value.") { Required = true };
    private static readonly Setting To = new("to", Shape.Number, "The last value, if the steps land on it.")
    {
        Required = true,
    };
    private static readonly Setting Step = new("step", Shape.Number, "The distance between values.");
    private static readonly Setting Count = new("count", Shape.Count, "The number of values, in place of `step`.");
    private static readonly Setting Log = new(
        "log",
        Shape.Flag,
        "Space the `count` values evenly on a logarithmic scale."
    )
    {
        Default = "false",
    };

    private readonly IConstantEvaluator parameters;
    private readonly Mistakes mistakes;

    // For each grid and key. Nothing is listed before the size is known to be bearable.
    private readonly Values[][] axes;

    internal Sweep(IReadOnlyList<Node> grids, IConstantEvaluator parameters, Mistakes mistakes)
    {
        this.parameters = parameters;
        this.mistakes = mistakes;
        Mapping[] mappings = [.. grids.OfType<Mapping>()];
        IEnumerable<Scalar> written = mappings.SelectMany(grid => grid.Entries).Select(entry => entry.Key);
        Keys = [.. written.DistinctBy(key => key.Text).Where(CheckSweepable)];
        axes = [.. mappings.Select(grid => Keys.Select(key => ValuesOf(grid, key)).ToArray())];
    }

    public static Shape Grid { get; } =
        Shape.Map(Shape.List(Shape.Either(Shape.Number, Shape.Group(From, To, Step, Count, Log))));

    public IReadOnlyList<Scalar> Keys { get; }

    /// <summary>How many rows there are at most.</summary>
    public double Size => Math.Max(1, axes.Sum(grid => grid.Aggregate(1.0, (count, axis) => count * axis.Count)));

    /// <summary>A value for each key. After a mistake it is NaN, which no check complains of again.</summary>
    public IEnumerable<double[]> Rows
    {
        get
        {
            if (axes.Length == 0)
            {
                return
                [
                    [],
                ];
            }

            // Several grids may hold the same combination.
            IEnumerable<double[]> rows = axes.SelectMany(Combinations);
            return axes.Length == 1
                ? rows
                : rows.DistinctBy(row => string.Join(" ", row.Select(BitConverter.DoubleToInt64Bits)));
        }
    }

    /// <summary>Every combination of a grid's values, the last key fastest.</summary>
    private static IEnumerable<double[]> Combinations(Values[] grid)
    {
        IEnumerable<double[]> rows =
        [
            [],
        ];
        foreach (Values axis in grid)
        {
            // Adding 0 turns -0 into 0, which would otherwise be a second point.
            double[] values = [.. axis.All.Select(value => value + 0.0).Distinct()];
            rows = rows.SelectMany(row => values.Select(double[] (value) => [.. row, value]));
        }

        return rows;
    }

    private bool CheckSweepable(Scalar key)
    {
        bool valid = Lexer.IsName(key.Text) && key.Text is not (SweepPoint.Trial or "t" or "pi");
        if (!valid)
        {
            string remedy =
                key.Text == SweepPoint.Trial
                    ? "Write 'trials: N' to repeat each point."
                    : "Sweep a plain name, and use that name in the setting, as in  dt: step";
            mistakes.Add(key.Place, $"'{key}' cannot be swept", remedy);
        }

        return valid;
    }

    private Values ValuesOf(Mapping grid, Scalar key)
    {
        int before = mistakes.Reports;
        Node? written = grid.Find(key.Text)?.Value;
        IReadOnlyList<Node> items = (written as Sequence)?.Items ?? [];
        Values[] values = [.. items.Select(item => ValuesOf(item, key))];
        if (written is null)
        {
            mistakes.AddOmission(
                grid.Place,
                $"this combination has no value for '{key}'",
                "Every item of a sweep names the same things."
            );
        }
        else if (values.Length == 0 && mistakes.Reports == before && written is Sequence)
        {
            mistakes.Add(written.Place, $"the sweep of '{key}' is empty", "Give it at least one value.");
        }

        return values.Length == 0
            ? Values.Unknown
            : new Values(values.Sum(some => some.Count), values.SelectMany(some => some.All));
    }

    private Values ValuesOf(Node item, Scalar key) =>
        item is Scalar number
            ? new Values(1, [parameters.Evaluate(number, key.Text, Shape.Number)])
            : RangeOf(new Section((Mapping)item));

    private Values RangeOf(Section range)
    {
        double Value(Setting setting) =>
            range.Scalar(setting) is { } text ? parameters.Evaluate(text, setting.Name, setting.Shape) : double.NaN;
        double from = Value(From);
        double to = Value(To);
        double step = Value(Step);
        double count = Value(Count);
        Values Refuse(Setting where, string message, string remedy)
        {
            mistakes.Add(range.PlaceOf(where), message, remedy);
            return Values.Unknown;
        }

        bool isStepped = range.Has(Step);
        bool isLogarithmic = range.Flag(Log);
        if (isStepped == range.Has(Count))
        {
            return Refuse(
                Count,
                "a range needs either 'step' or 'count'",
                "Write {from: 0, to: 1, step: 0.1} or {from: 0, to: 1, count: 11}."
            );
        }

        if (isLogarithmic && isStepped)
        {
            return Refuse(Step, "a logarithmic range has no even step", "Give 'count' in place of 'step'.");
        }

        if (double.IsNaN(from) || double.IsNaN(to) || double.IsNaN(isStepped ? step : count))
        {
            return Values.Unknown;
        }

        if (isLogarithmic && Math.Sign(from) * Math.Sign(to) <= 0)
        {
            return Refuse(From, "a logarithmic range cannot reach or cross 0", "Give both ends the same sign.");
        }

        if (!isStepped)
        {
            return new Values(
                count,
                isLogarithmic ? Ranges.Logarithmic(from, to, (int)count) : Ranges.Even(from, to, (int)count)
            );
        }

        if (step == 0)
        {
            return Refuse(Step, "this range never ends, since its step is 0", "Give it a step other than 0.");
        }

        double length = Ranges.Length(from, to, step);
        return length switch
        {
            0 => Refuse(
                Step,
                $"this range is empty: steps of {Numbers.Format(step)} lead away from {Numbers.Format(to)}",
                "Turn the sign of 'step', or exchange 'from' and 'to'."
            ),
            > MostPoints => Refuse(Step, $"this range has more than {MostPoints} values", "Take a larger step."),
            _ => new Values(length, Ranges.Stepped(from, to, step)),
        };
    }

    private sealed record Values(double Count, IEnumerable<double> All)
    {
        public static Values Unknown { get; } = new(1, [double.NaN]);
    }
}
