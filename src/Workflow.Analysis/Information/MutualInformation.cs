using Workflow.Numerics;

namespace Workflow.Analysis.Information;

public static class MutualInformation
{
    /// <summary>In bits, from the observed frequencies of pairs of symbols, which run from 0 to <paramref name="symbols"/> - 1.</summary>
    public static double OfSymbols(ReadOnlySpan<int> x, ReadOnlySpan<int> y, int symbols)
    {
        (double[] joint, double[] ofX, double[] ofY) = (new double[symbols * symbols], new double[symbols], new double[symbols]);
        for (int n = 0; n < x.Length; n++)
        {
            joint[x[n] * symbols + y[n]]++;
            ofX[x[n]]++;
            ofY[y[n]]++;
        }

        double sum = 0;
        for (int cell = 0; cell < joint.Length; cell++)
        {
            sum += joint[cell] == 0 ? 0 : joint[cell] * Function.Log2.Of(joint[cell] * x.Length / (ofX[cell / symbols] * ofY[cell % symbols]));
        }

        return sum / x.Length;
    }
}
