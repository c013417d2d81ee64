using System.Globalization;
using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Files.Xpp;

namespace Workflow.Benchmarks;

/// <summary>One .ode file, run by both programs with the same further options.</summary>
internal sealed partial class XppTrial(Bench bench, string text, XppModel model)
{
    private const string Copy = "compared.ode";

    /// <summary>XPP's columns after the time. An aux quantity that repeats a name is left out.</summary>
    private readonly string?[] columns = [.. ColumnsOf(model)];

    public bool HasEvents => model.Events.Count > 0;

    public XppOptions Options { get; } = new(model, new Mistakes());

    /// <summary>Each column with the time first; null if XPP writes no rows.</summary>
    public double[][]? Theirs(string options)
    {
        string output = Path.Combine(bench.Folder, "output.dat");
        File.Delete(output);
        Write(options);
        bench.Run("sh", "-c", $"timeout 60 xppaut {Copy} -silent >/dev/null 2>&1; true");
        static double Cell(string cell) =>
            double.TryParse(cell, CultureInfo.InvariantCulture, out double value) ? value : double.NaN;
        double[][] rows = File.Exists(output)
            ?
            [
                .. File.ReadLines(output)
                    .Select(row => Array.ConvertAll(row.Split(' ', StringSplitOptions.RemoveEmptyEntries), Cell)),
            ]
            : [];
        rows = [.. rows.TakeWhile(row => row.Length > columns.Length && row.All(double.IsFinite))];
        if (rows.Length == 0)
        {
            return null;
        }

        double[] times = [.. rows.Select(row => row[0] - Options.Start)];
        return
        [
            times,
            .. columns
                .Index()
                .Where(column => column.Item is not null)
                .Select(column => Array.ConvertAll(rows, row => row[column.Index + 1])),
        ];
    }

    public double[][] Ours(string options, int seed = 1)
    {
        Write(options);
        bench.Cold($"stages: {{s: {{kind: simulate, model: {Copy}, seed: {seed}}} }}");
        var names = new XppNames(model, []);
        return bench.Columns("s", ["t", .. columns.OfType<string>().Select(names.Of)]);
    }

    public double LargestExponent()
    {
        Write("");
        bench.Cold($"stages: {{s: {{kind: lyapunov, model: {Copy}}} }}");
        return bench.Column("s", "lambda1")[0];
    }

    private static IEnumerable<string?> ColumnsOf(XppModel model)
    {
        HashSet<string> seen = ["t"];
        return model
            .OfKind(XppKind.Variable)
            .Concat(model.OfKind(XppKind.Aux))
            .Select(column => seen.Add(column.Name) ? column.Name : null);
    }

    /// <summary>
    /// XPP would run the sets in place of the file, record only some columns, and stop at its bounds.
    /// </summary>
    private void Write(string options)
    {
        string statements = Unwanted().Replace(End().Split(text.ReplaceLineEndings("\n"))[0], "");

        // XPP draws its tables before it takes its seed, so both get the same scrambled numbers in their place.
        statements = DrawInTable().Replace(statements, draw => $"mod(1000*sin(t*t+{draw.Index}),1)");
        File.WriteAllText(
            Path.Combine(bench.Folder, Copy),
            $"{statements}\n@ maxstor=400000,bound=1e30,output=output.dat\n@ {options}\ndone\n"
        );
    }

    [GeneratedRegex(@"(?<=^ *tab.*)\bran\(1\)", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex DrawInTable();

    [GeneratedRegex(@"^ *d(?:one)? *$", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex End();

    [GeneratedRegex(@"^ *(set|only) +[^= ](.*\\ *\n)*.*", RegexOptions.Multiline | RegexOptions.IgnoreCase)]
    private static partial Regex Unwanted();
}
