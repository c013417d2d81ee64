using Workflow.Numerics;

namespace Workflow.Analysis.Information;

/// <summary>Shannon's mutual information: the sum of p(x, y) log2(p(x, y) / (p(x) p(y))).</summary>
public static class MutualInformation
{
    /// <summary>
    /// In bits, from the observed frequencies of pairs of symbols, which run from 0 to <paramref name="symbols"/> - 1.
    /// </summary>
    public static double OfSymbols(ReadOnlySpan<int> x, ReadOnlySpan<int> y, int symbols)
    {
        double[] joint = new double[symbols * symbols];
        double[] ofX = new double[symbols];
        double[] ofY = new double[symbols];
        for (int n = 0; n < x.Length; n++)
        {
            joint[x[n] * symbols + y[n]]++;
            ofX[x[n]]++;
            ofY[y[n]]++;
        }

        double sum = 0;
        for (int cell = 0; cell < joint.Length; cell++)
        {
            if (joint[cell] > 0)
            {
                double marginals = ofX[cell / symbols] * ofY[cell % symbols];
                sum += joint[cell] * Function.Log2.Of(joint[cell] * x.Length / marginals);
            }
        }

        return sum / x.Length;
    }
}
