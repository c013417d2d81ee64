using Workflow.Engine.Execution;
using Workflow.Figures;
using Workflow.Numerics;

namespace Workflow.Stages.Figures;

/// <summary>The places of an axis of categories: texts in the order in which they come, and numbers by size.</summary>
internal sealed class Categories
{
    private const int Most = 200;

    private readonly OrderedDictionary<string, int> texts = [];

    /// <summary>What stands for a text until all are known.</summary>
    public double CodeOf(string? text)
    {
        if (text is null)
        {
            return double.NaN;
        }

        texts.TryAdd(text, texts.Count);
        return texts[text];
    }

    /// <summary>Moves every point to the number of its category, and gives their names.</summary>
    public string[] Place(LayerTrace[] traces)
    {
        double[] numbers =
        [
            .. traces
                .Where(entry => !entry.Layer.HasTextX)
                .SelectMany(entry => entry.Trace.X)
                .Where(double.IsFinite)
                .Distinct()
                .Order(),
        ];
        if (texts.Count + numbers.Length > Most)
        {
            throw new StageException(
                $"the x axis would have {texts.Count + numbers.Length} categories, and has room for {Most}. "
                    + "Pick some with 'where', or draw a histogram"
            );
        }

        foreach ((LayerPlan layer, _, Trace trace) in traces)
        {
            for (int n = 0; n < trace.X.Count && !layer.HasTextX; n++)
            {
                trace.X[n] = double.IsFinite(trace.X[n])
                    ? texts.Count + Array.BinarySearch(numbers, trace.X[n])
                    : double.NaN;
            }

            if (trace.Style == Style.Bars)
            {
                Average(trace);
            }
        }

        return
        [
            .. texts.Keys.Select(RichText.Literal),
            .. numbers.Select(number => Scale.Print(Numbers.Round(number, 7))),
        ];
    }

    /// <summary>The errors of the rows of one bar are taken to be independent.</summary>
    private static void Average(Trace trace)
    {
        var bars = Enumerable
            .Range(0, trace.X.Count)
            .Where(n => !double.IsNaN(trace.Y[n]))
            .GroupBy(n => trace.X[n])
            .Select(rows =>
                (
                    X: rows.Key,
                    Y: rows.Average(n => trace.Y[n]),
                    Error: trace.Extra.Count == 0
                        ? double.NaN
                        : Math.Sqrt(rows.Sum(n => trace.Extra[n] * trace.Extra[n])) / rows.Count()
                )
            )
            .ToList();
        trace.Clear();
        trace.X.AddRange(bars.Select(bar => bar.X));
        trace.Y.AddRange(bars.Select(bar => bar.Y));
        trace.Extra.AddRange(bars.Select(bar => bar.Error));
    }
}
