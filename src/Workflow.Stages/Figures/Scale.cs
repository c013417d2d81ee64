using Workflow.Numerics;

namespace Workflow.Stages.Figures;

/// <param name="At">From 0 to 1 along the axis.</param>
/// <param name="Label">Null for a minor tick.</param>
internal readonly record struct Tick(double At, string? Label);

/// <summary>An axis: it maps values onto 0 to 1, and finds round ticks whose labels have room.</summary>
internal sealed class Scale
{
    private static readonly double[] RoundSteps = [1, 2, 5];

    private readonly double low;
    private readonly double high;

    /// <param name="range">The ends, if they are given; otherwise the values decide.</param>
    /// <param name="margin">The share of the extent to leave free at each end.</param>
    /// <param name="floor">A value at which the axis may end without a margin, as 0 under a histogram.</param>
    public Scale(string title, bool log, IEnumerable<double> values, (double From, double To)? range, double margin, double? floor = null)
    {
        Title = title;
        IsLog = log;
        low = double.PositiveInfinity;
        high = double.NegativeInfinity;
        foreach (double value in (range is var (from, to) ? [from, to] : values).Where(CanShow))
        {
            low = Math.Min(low, value);
            high = Math.Max(high, value);
        }

        (low, high) = low > high ? (0, 1) : (Warp(low), Warp(high));
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        double pad = high - low <= 1e-12 * size ? (log || size == 0 ? 1 : size / 10) : range is null ? margin * (high - low) : 0;
        low = low == floor && !log ? low : low - pad;
        high = high + pad;
    }

    public string Title { get; }

    public bool IsLog { get; }

    /// <summary>NaN for a value that the axis cannot show.</summary>
    public double Place(double value) => CanShow(value) ? (Warp(value) - low) / (high - low) : double.NaN;

    /// <param name="length">Of the axis, in points.</param>
    /// <param name="room">What a label takes up along it.</param>
    public Tick[] Ticks(double length, Func<string, double> room)
    {
        bool Fits(Tick[] ticks)
        {
            Tick[] labelled = Array.FindAll(ticks, tick => tick.Label is not null);
            return labelled.Length <= 8 && labelled.Zip(labelled.Skip(1)).All(pair => (pair.Second.At - pair.First.At) * length >= (room(pair.First.Label!) + room(pair.Second.Label!)) / 2);
        }

        return (IsLog && high - low >= 0.7 ? LogChoices() : EvenChoices())
            .Select(ticks => ticks.Select(tick => new Tick(Place(tick.Value), tick.Label)).Where(tick => tick.At is > -1e-9 and < 1 + 1e-9).ToArray())
            .First(Fits);
    }

    /// <summary>A number as it is set in print.</summary>
    public static string Print(double value) => Numbers.Format(value, 14).Replace('-', '−').Split('e') switch
    {
        ["1", var power] => $"10^{{{power}}}",
        ["−1", var power] => $"−10^{{{power}}}",
        [var digits, var power] => $"{digits}×10^{{{power}}}",
        var plain => plain[0],
    };

    private bool CanShow(double value) => Math.Abs(value) < 1e300 && (!IsLog || value > 0);

    private double Warp(double value) => IsLog ? Function.Log10.Of(value) : value;

    private static double Decimal(double digits, int power) => Numbers.Parse($"{Numbers.Format(digits)}e{Numbers.Format(power)}");

    /// <summary>From the densest to the sparsest.</summary>
    private IEnumerable<IEnumerable<(double Value, string? Label)>> EvenChoices()
    {
        (double from, double to) = IsLog ? (Function.Pow.Of(10, low), Function.Pow.Of(10, high)) : (low, high);
        double size = Math.Max(Math.Abs(from), Math.Abs(to));
        for (int power = (int)Math.Floor(Function.Log10.Of(to - from)) - 1; ; power++)
        {
            foreach (double digit in RoundSteps)
            {
                double step = Decimal(digit, power);
                int decimals = Math.Max(0, -power);
                int own = power;
                double first = Math.Floor(from / step);
                string Label(double value) => value == 0 ? "0" : size is < 2e-3 or >= 1e6
                    ? Print(value, "0.##############e0")
                    : value.ToString($"F{decimals}", System.Globalization.CultureInfo.InvariantCulture).Replace('-', '−');
                yield return Enumerable.Range(0, (int)Math.Min(to / step - first, 200) + 2).Select(n => Decimal((first + n) * digit, own)).Select(value => (value, (string?)Label(value)));
            }
        }
    }

    private static string Print(double value, string format) =>
        value.ToString(format, System.Globalization.CultureInfo.InvariantCulture).Replace('-', '−').Split('e') is [var digits, var power] ? $"{digits}×10^{{{power}}}" : "";

    private IEnumerable<IEnumerable<(double Value, string? Label)>> LogChoices()
    {
        int[] decades = [.. Enumerable.Range((int)Math.Floor(low), (int)(Math.Ceiling(high) - Math.Floor(low)) + 1)];
        int[] digits = high - low > 8 ? [1] : [1, 2, 3, 4, 5, 6, 7, 8, 9];
        IEnumerable<(double, string?)> With(Func<int, int, string?> label) => decades.SelectMany(power => digits.Select(digit => (Decimal(digit, power), label(digit, power))));
        if (high - low < 2)
        {
            yield return With((digit, power) => digit is 1 or 2 or 5 ? Print(Decimal(digit, power)) : null);
        }

        for (int stride = 1; ; stride++)
        {
            int every = stride;
            yield return With((digit, power) => digit == 1 && power % every == 0 ? $"10^{{{Print(power)}}}" : null);
        }
    }
}
