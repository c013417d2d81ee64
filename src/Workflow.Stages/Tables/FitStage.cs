using Workflow.Analysis;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Settings;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Numerics;
using Workflow.Stages.Evaluating;
using Workflow.Stages.Reading;

namespace Workflow.Stages.Tables;

public sealed class FitStage : StageKind
{
    private static readonly Setting X = new("x", Shape.Expression, "The independent value.") { Required = true };
    private static readonly Setting Y = new("y", Shape.Expression, "The dependent value.") { Required = true };
    private static readonly Setting Where = new(
        "where",
        Shape.Expression,
        "The rows to fit. Those with a missing value are left out, and for a power law those of 0 or less."
    )
    {
        Default = "1",
    };
    private static readonly Setting Form = new(
        "form",
        Shape.Choice("line", "power"),
        "y = intercept + slope x; or y = 10^intercept x^slope, fitted on the logarithms."
    )
    {
        Default = "line",
    };

    public override string Name => "fit";

    public override string Summary =>
        "A straight line or a power law by least squares, for each point and unit. "
        + "To fit across the points of a sweep, first gather them with a `table` stage that has `sort`.";

    public override string Result =>
        "`slope`, `intercept`, their standard errors `slope_error` and `intercept_error`, `r2`, "
        + "and the number of `rows` used.";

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
        bool isPowerLaw = draft.Settings.Text(Form) == "power";
        Output table = source.Output([
            new("slope"),
            new("intercept"),
            new("slope_error"),
            new("intercept_error"),
            new("r2"),
            new("rows", Type: ColumnType.Integer),
        ]);
        return Work.Each(table, job =>
            Compute(job, source, ToFit(across(job), where(job), isPowerLaw), ToFit(up(job), where(job), isPowerLaw))
        );
    }

    /// <summary>
    /// A value as it enters the fit: missing in the rows that are left out, and for a power law its logarithm.
    /// </summary>
    private static Func<Row, double> ToFit(Func<Row, double> value, Func<Row, double> wanted, bool isPowerLaw)
    {
        Func<Row, double> transformed = isPowerLaw ? row => Function.Log10.Of(value(row)) : value;
        return row => RowEvaluator.IsTrue(wanted(row)) ? transformed(row) : double.NaN;
    }

    private static void Compute(Job job, PointSource source, Func<Row, double> across, Func<Row, double> up)
    {
        var units = new Units(source.Read(job));
        List<double>[] xs = source.ReadValues(job, units, across);
        List<double>[] ys = source.ReadValues(job, units, up);
        job.Table().Facts = units.Facts;
        foreach (int unit in units.Observed)
        {
            (double[] x, double[] y) = PointSource.FinitePairs(xs[unit], ys[unit]);
            LineFit fit = LineFit.Of(x, y);
            units.Write(
                job.Table(),
                unit,
                fit.Slope,
                fit.Intercept,
                fit.SlopeError,
                fit.InterceptError,
                fit.Explained,
                x.Length
            );
            if (double.IsNaN(fit.Slope))
            {
                job.Remark(Severity.Notice, "a fit is missing, since it has fewer than two different values of x");
            }
            else if (double.IsNaN(fit.SlopeError))
            {
                job.Remark(Severity.Notice, "the errors of a fit are missing, since it has only two rows");
            }
        }
    }
}
