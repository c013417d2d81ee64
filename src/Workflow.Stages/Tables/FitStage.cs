using Workflow.Analysis;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Tables;

public sealed class FitStage : StageKind
{
    private static readonly Setting X = new("x", Shape.Expression, "The independent value.") { Required = true };
    private static readonly Setting Y = new("y", Shape.Expression, "The dependent value.") { Required = true };
    private static readonly Setting Where = new("where", Shape.Expression, "The rows to fit. Those with a missing value are left out, and for a power law those of 0 or less.") { Default = "1" };
    private static readonly Setting Form = new("form", Shape.Choice("line", "power"), "y = intercept + slope x; or y = 10^intercept x^slope, fitted on the logarithms.") { Default = "line" };

    public override string Name => "fit";

    public override string Summary => "A straight line or a power law by least squares, for each point and unit. To fit across the points of a sweep, first gather them with a `table` stage that has `sort`.";

    public override string Result => "`slope`, `intercept`, their standard errors `slope_error` and `intercept_error`, `r2`, and the number of `rows` used.";

    public override IReadOnlyList<Setting> Settings => [PointSource.Any, X, Y, Where, Form, Common.Sweep];

    public override Work? Plan(StageDraft draft)
    {
        if (PointSource.Plan(draft, PointSource.Any, Content.Other) is not { } source)
        {
            return null;
        }

        var across = source.Signal(X);
        var up = source.Signal(Y);
        var where = source.Signal(Where);
        var power = draft.Settings.Text(Form) == "power";
        return Work.Each(source.Output([new("slope"), new("intercept"), new("slope_error"), new("intercept_error"), new("r2"), new("rows", Type: ColumnType.Integer)]), job =>
        {
            var units = new Units(source.Read(job));
            var wanted = where(job);
            List<double>[] Values(Func<Row, double> value) => source.ReadValues(job, units, row => !RowEvaluator.IsTrue(wanted(row)) ? double.NaN : power ? Function.Log10.Of(value(row)) : value(row));
            List<double>[] xs = Values(across(job));
            List<double>[] ys = Values(up(job));
            job.Table().Facts = units.Facts;
            foreach (int unit in units.Observed)
            {
                (double[] x, double[] y) = PointSource.Complete(xs[unit], ys[unit]);
                LineFit fit = LineFit.Of(x, y);
                units.Write(job.Table(), unit, fit.Slope, fit.Intercept, fit.SlopeError, fit.InterceptError, fit.Explained, x.Length);
                if (double.IsNaN(fit.SlopeError))
                {
                    job.Remark(Severity.Notice, double.IsNaN(fit.Slope) ? "a fit is missing, since it has fewer than two different values of x" : "the errors of a fit are missing, since it has only two rows");
                }
            }
        });
    }
}
