using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Engine.Yaml;
using Workflow.Stages.Files;

namespace Workflow.Stages.Commands;

/// <param name="Table">Null after a mistake.</param>
internal sealed record CommandInput(Scalar File, Input? Table);

/// <param name="Table">The name of the stage's output that the file becomes.</param>
/// <param name="Import">Null after a mistake.</param>
internal sealed record CommandOutput(string File, string Table, ImportPlan? Import);

/// <summary>
/// Computes a point of a <c>command</c> stage: writes the inputs into a scratch folder, runs the program there, and
/// reads its outputs.
/// </summary>
/// <param name="timeout">In seconds, or NaN for none.</param>
internal sealed class CommandRun(
    Invocation invocation,
    CommandInput[] inputs,
    CommandOutput[] outputs,
    Output[] otherFiles,
    Func<SweepPoint, double> timeout
)
{
    /// <summary>Nothing tells how long a program takes, unless its timeout does.</summary>
    private const double GuessedSeconds = 60;

    public Batch BatchOf(Job job)
    {
        double limit = timeout(job.Point);
        return new Batch([job], _ => Compute(job)) { Seconds = limit > 0 ? limit / 2 : GuessedSeconds };
    }

    /// <summary>The program sees its point's values in its inputs, and each trial is a run of its own.</summary>
    public IEnumerable<Ingredient> Ingredients(SweepPoint point)
    {
        IEnumerable<string> columns = inputs.Select(input => string.Join(",", input.Table!.Schema.Names));
        return
        [
            .. invocation.Ingredients(point),
            new Ingredient("point", point.Identity),
            new Ingredient("input columns", $"#{string.Join(";", columns)}"),
        ];
    }

    private static void WriteInput(Table table, string path)
    {
        using FileStream file = File.Create(path);
        if (path.EndsWith(".csv", StringComparison.Ordinal))
        {
            using var text = new StreamWriter(file) { NewLine = "\n" };
            TableText.WriteCsv(table.Schema.Columns, table.Rows(), text, table.Cancellation);
        }
        else
        {
            table.WriteParquet(file);
        }
    }

    private static void TryDelete(DirectoryInfo scratch)
    {
        try
        {
            scratch.Delete(recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // What the program made undeletable is left to the system, and is no reason to lose its result.
        }
    }

    private void Compute(Job job)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("workflow-");
        try
        {
            Compute(job, scratch.FullName);
        }
        finally
        {
            TryDelete(scratch);
        }
    }

    private void Compute(Job job, string scratch)
    {
        foreach (CommandInput input in inputs)
        {
            WriteInput(job.Read(input.Table!), Path.Combine(scratch, input.File.Text));
        }

        var child = new ChildProcess();
        child.Run(invocation.Prepare(scratch, job.Point), timeout(job.Point), job.Cancellation);
        string Written(string file)
        {
            string path = Path.Combine(scratch, file);
            return File.Exists(path) ? path : throw child.Failure($"the program wrote no {file}");
        }

        foreach ((string file, string table, ImportPlan? import) in outputs)
        {
            import!.Read(import.Open(Written(file), file, job.Point), job, table);
        }

        foreach (Output output in otherFiles)
        {
            using FileStream contents = File.OpenRead(Written(output.Name));
            job.Copy(output, contents);
        }
    }
}
