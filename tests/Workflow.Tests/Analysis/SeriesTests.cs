using Workflow.Analysis.Series;

namespace Workflow.Tests.Analysis;

public class SeriesTests
{
    [Theory]
    [InlineData(5, 4)]
    [InlineData(256, 0)]
    [InlineData(1000, 85)]
    [InlineData(3001, 700)]
    public void LaggedProductsEqualTheirDefinition(int count, int lags)
    {
        var random = new Random(count);
        (double X, double Y)[] samples = [.. Enumerable.Range(0, count).Select(_ => (random.NextDouble(), random.NextDouble() - 0.5))];
        var products = new LaggedProducts(lags);
        Array.ForEach(samples, sample => products.Add(sample.X, sample.Y));
        Near.Equal(Enumerable.Range(0, lags + 1).Select(lag => samples.Zip(samples[lag..], (a, b) => a.X * b.Y).Average()), products.Means(), 1e-13);
    }
}
