using System.Globalization;
using Workflow.Numerics;

namespace Workflow.Figures;

/// <param name="At">From 0 to 1 along the axis.</param>
/// <param name="Label">Null for a minor tick.</param>
internal readonly record struct Tick(double At, string? Label);

/// <summary>An axis: it maps values onto 0 to 1, and finds round ticks whose labels have room.</summary>
internal sealed class Scale
{
    private const int MostLabels = 8;

    /// <summary>In decades. A logarithmic axis that spans less gets evenly spaced ticks.</summary>
    private const double ShortestLogSpan = 0.7;

    private static readonly double[] RoundSteps = [1, 2, 5];

    private readonly double low;
    private readonly double high;

    /// <param name="range">The ends, if they are given; otherwise the values decide.</param>
    /// <param name="margin">The share of the extent to leave free at each end.</param>
    /// <param name="floor">A value at which the axis may end without a margin, as 0 under a histogram.</param>
    public Scale(
        string title,
        bool log,
        IEnumerable<double> values,
        (double From, double To)? range,
        double margin,
        double? floor = null
    )
    {
        Title = title;
        IsLog = log;
        IEnumerable<double> shown = range is var (from, to) ? [from, to] : values;
        (low, high) = Extent(shown.Where(CanShow));

        double padding = range is null ? margin * (high - low) : 0;
        double size = Math.Max(Math.Abs(low), Math.Abs(high));

        // Values that differ by rounding alone count as one, which gets some room around it.
        if (high - low <= 1e-12 * size)
        {
            padding = log || size == 0 ? 1 : size / 10;
        }

        if (log || low != floor)
        {
            low -= padding;
        }

        high += padding;
    }

    private Scale(Scale like, double low, double high)
    {
        Title = like.Title;
        IsLog = like.IsLog;
        this.low = low;
        this.high = high;
    }

    public string Title { get; }

    /// <summary>The names at 0, 1, 2 and so on; null for an axis of numbers.</summary>
    public IReadOnlyList<string>? Categories { get; private init; }

    /// <summary>Whether some of its values lie below its range, and above.</summary>
    public (bool Below, bool Above) Clips { get; private init; }

    public bool IsLog { get; }

    public static Scale Of(string title, IReadOnlyList<string> categories) =>
        new(title, log: false, [], (-0.6, categories.Count - 0.4), margin: 0) { Categories = categories };

    /// <summary>Wide enough for some others too.</summary>
    public Scale Covering(IEnumerable<Scale> others) =>
        others.Aggregate(this, (all, other) =>
            new Scale(all, Math.Min(all.low, other.low), Math.Max(all.high, other.high))
        );

    public Scale WithClipsOf(IEnumerable<double> values)
    {
        double[] places = [.. values.Select(value => double.IsInfinity(value) ? value : Place(value))];
        return new Scale(this, low, high)
        {
            Clips = (places.Any(place => place < -1e-9), places.Any(place => place > 1 + 1e-9)),
        };
    }

    /// <summary>NaN for a value that the axis cannot show.</summary>
    public double Place(double value) => CanShow(value) ? (Transform(value) - low) / (high - low) : double.NaN;

    /// <param name="length">Of the axis, in points.</param>
    /// <param name="room">What a label takes up along it.</param>
    public Tick[] Ticks(double length, Func<string, double> room)
    {
        if (Categories is not null)
        {
            return [.. Categories.Select((_, n) => new Tick(Place(n), ""))];
        }

        bool AreApart(Tick a, Tick b) => (b.At - a.At) * length >= (room(a.Label!) + room(b.Label!)) / 2;
        bool Fit(Tick[] ticks)
        {
            Tick[] labelled = Array.FindAll(ticks, tick => tick.Label is not null);
            return labelled.Length <= MostLabels && labelled.Zip(labelled.Skip(1), AreApart).All(apart => apart);
        }

        IEnumerable<IEnumerable<Mark>> choices = IsLog && high - low >= ShortestLogSpan ? LogChoices() : EvenChoices();
        return choices.Select(OnAxis).First(Fit);
    }

    /// <summary>A number as it is set in print.</summary>
    public static string Print(double value) =>
        Numbers.Format(value, 14).Replace('-', '−').Split('e') switch
        {
            ["1", var power] => $"10^{{{power}}}",
            ["−1", var power] => $"−10^{{{power}}}",
            [var digits, var power] => $"{digits}×10^{{{power}}}",
            var plain => plain[0],
        };

    private bool CanShow(double value) => Math.Abs(value) < 1e300 && (!IsLog || value > 0);

    private double Transform(double value) => IsLog ? Function.Log10.Of(value) : value;

    /// <summary>The ends of the transformed values; from 0 to 1 if there are none.</summary>
    private (double Low, double High) Extent(IEnumerable<double> values)
    {
        double least = double.PositiveInfinity;
        double most = double.NegativeInfinity;
        foreach (double value in values)
        {
            least = Math.Min(least, value);
            most = Math.Max(most, value);
        }

        return least > most ? (0, 1) : (Transform(least), Transform(most));
    }

    /// <summary>A tick that misses an end by rounding alone is kept.</summary>
    private Tick[] OnAxis(IEnumerable<Mark> marks) =>
        [
            .. marks
                .Select(mark => new Tick(Place(mark.Value), mark.Label))
                .Where(tick => tick.At is > -1e-9 and < 1 + 1e-9),
        ];

    /// <summary>digits * 10^power, as if it were typed.</summary>
    private static double Decimal(double digits, int power) =>
        Numbers.Parse($"{Numbers.Format(digits)}e{Numbers.Format(power)}");

    /// <summary>Steps of 1, 2 and 5 times a power of ten, from the densest to the sparsest.</summary>
    private IEnumerable<IEnumerable<Mark>> EvenChoices()
    {
        double from = IsLog ? Function.Pow.Of(10, low) : low;
        double to = IsLog ? Function.Pow.Of(10, high) : high;
        for (int power = (int)Math.Floor(Function.Log10.Of(to - from)) - 1; ; power++)
        {
            foreach (double digit in RoundSteps)
            {
                yield return EvenMarks(from, to, digit, power);
            }
        }
    }

    private static IEnumerable<Mark> EvenMarks(double from, double to, double digit, int power)
    {
        const int MostSteps = 200;
        double step = Decimal(digit, power);
        double first = Math.Floor(from / step);
        int count = (int)Math.Min(to / step - first, MostSteps) + 2;
        bool isScientific = Math.Max(Math.Abs(from), Math.Abs(to)) is < 2e-3 or >= 1e6;
        string format = isScientific ? "0.##############e0" : $"F{Math.Max(0, -power)}";
        for (int n = 0; n < count; n++)
        {
            double value = Decimal((first + n) * digit, power);
            yield return new Mark(value, value == 0 ? "0" : Print(value, format));
        }
    }

    private static string Print(double value, string format)
    {
        string text = value.ToString(format, CultureInfo.InvariantCulture).Replace('-', '−');
        return text.Split('e') is [var digits, var power] ? $"{digits}×10^{{{power}}}" : text;
    }

    /// <summary>Labels at 1, 2 and 5 on a short axis; then at every decade, every second, and so on.</summary>
    private IEnumerable<IEnumerable<Mark>> LogChoices()
    {
        if (high - low < 2)
        {
            yield return LogMarks((digit, power) => digit is 1 or 2 or 5 ? Print(Decimal(digit, power)) : null);
        }

        foreach (int stride in Enumerable.Range(1, int.MaxValue))
        {
            yield return LogMarks(
                (digit, power) => digit == 1 && power % stride == 0 ? $"10^{{{Print(power)}}}" : null
            );
        }
    }

    private IEnumerable<Mark> LogMarks(Func<int, int, string?> labelOf)
    {
        // Over many decades there is no room for minor ticks.
        int lastDigit = high - low > 8 ? 1 : 9;
        for (int power = (int)Math.Floor(low); power <= Math.Ceiling(high); power++)
        {
            for (int digit = 1; digit <= lastDigit; digit++)
            {
                yield return new Mark(Decimal(digit, power), labelOf(digit, power));
            }
        }
    }

    /// <summary>A tick, at a value of the data.</summary>
    private readonly record struct Mark(double Value, string? Label);
}
