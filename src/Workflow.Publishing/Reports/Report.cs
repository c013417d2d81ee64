using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Figures;
using Workflow.Numerics;
using Workflow.Stages.Figures;

namespace Workflow.Publishing.Reports;

/// <summary>
/// A run as one page. It has no script and asks for nothing but the figures beside it, so it works offline. It holds no time, path or
/// count of what was cached, so the same results give the same page.
/// </summary>
public sealed class Report
{
    private const int PreviewRows = 5;
    private const int WidestCell = 60;
    private const int MostProblems = 5;

    private readonly RunView run;
    private readonly Pipeline pipeline;
    private readonly Listings listings;

    private Report(RunView run)
    {
        this.run = run;
        pipeline = run.Pipeline;
        listings = new Listings(run.Pipeline);
    }

    public static string Write(RunView run) => new Report(run).Page().ToString().ReplaceLineEndings("\n");

    internal static Html LinkTo(Stage stage) => $"""<a href="#stage-{stage.Name}">{stage.Name}</a>""";

    private static Html FileLink(string name, string text) => $"""<a href="{Uri.EscapeDataString(name)}">{text}</a>""";

    private static Html Style()
    {
        using var reader = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.css")!);
        Html style = Html.Empty;
        style.AppendLiteral(reader.ReadToEnd());
        return style;
    }

    /// <summary>With the italics and scripts of a figure's labels.</summary>
    private static Html Marked(string? text) => Html.Join("", RichText.Parse(text ?? "").Select(part =>
    {
        Html letters = part.Italic ? Html.Of($"<i>{part.Text}</i>") : $"{part.Text}";
        return part.Level == 0 ? letters : part.Level > 0 ? Html.Of($"<sup>{letters}</sup>") : $"<sub>{letters}</sub>";
    }));

    private Html Page()
    {
        Stage[] done = [.. pipeline.Stages.Where(run.IsDone)];
        (string Title, Html[] Parts)[] sections = [.. new (string, Html[] Parts)[]
        {
            ("Claims", Claims.Of(run, done)),
            ("Figures", [.. done.Where(stage => stage.Kind is PlotStage && stage.Keep).Select(Figure)]),
            ("Graph", [.. StageGraph.Draw(pipeline.Stages)]),
            ("Models", [.. listings.Models()]),
            ("Tables", [.. done.SelectMany(stage => stage.Published.Where(output => output.Schema is not null).Select(output => Preview(stage, output)))]),
            ("Stages", [.. pipeline.Stages.Select(stage => Html.Of($"""<section id="stage-{stage.Name}">{Settings(stage)}{Notes(stage)}</section>"""))]),
        }.Where(section => section.Parts.Length > 0)];

        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>{pipeline.Title ?? pipeline.Name}</title>
            <style>
            {Style()}</style>
            </head>
            <body>
            <header>
            <h1>{pipeline.Title ?? pipeline.Name}</h1>
            {Byline()}
            <nav>{sections.Select(section => Html.Of($"""<a href="#{section.Title.ToLowerInvariant()}">{section.Title}</a>"""))}</nav>
            </header>
            {Problems()}{sections.Select(section => Html.Of($"<h2 id=\"{section.Title.ToLowerInvariant()}\">{section.Title}</h2>\n{Html.Join("\n", section.Parts)}\n"))}</body>
            </html>

            """;
    }

    private Html Byline()
    {
        Credit credit = pipeline.File.Credit;
        Parameters parameters = pipeline.File.Parameters;
        string values = string.Join(", ", parameters.Names.Select(name => $"{name} = {Numbers.Format(parameters[name])}").Prepend($"seed {pipeline.File.Seed}"));
        string?[] lines = [string.Join(", ", credit.Authors.Select(author => author.Name)), credit.Description];
        string?[] facts = [Path.GetFileName(pipeline.Path), values, credit.Doi is null ? null : $"doi:{credit.Doi}", credit.License];
        return $"""{lines.Where(line => !string.IsNullOrEmpty(line)).Select(line => Html.Of($"<p>{line}</p>"))}<p class="faint">{string.Join(" · ", facts.OfType<string>())}</p>""";
    }

    private IEnumerable<Html> Problems()
    {
        foreach (StageReport stage in run.Stages.Values)
        {
            foreach ((Engine.Sweeps.SweepPoint point, string message) in stage.Failures.Take(MostProblems))
            {
                yield return Html.Of($"<p class=\"problem\"><b>{stage.Name}</b> failed{(point.Names.Count == 0 ? "" : $" at {point}")}: {listings.WithoutFolders(message)}</p>\n");
            }
        }

        if (pipeline.Stages.Where(stage => !run.IsDone(stage)).ToList() is [_, ..] open)
        {
            yield return Html.Of($"<p class=\"problem\">This run did not bring up to date: {Html.Join(", ", open.Select(LinkTo))}. Their results are not shown.</p>\n");
        }
    }

    private Html Figure(Stage stage)
    {
        string file = stage.FileNameOf(Output.Figure);
        Stage[] makers = pipeline.Upstream([stage]);
        string? caption = stage.Settings.Text(PlotSettings.Caption) ?? stage.Settings.Text(PlotSettings.Title);
        return $"""
            <figure id="figure-{stage.Name}">
            <img src="{Uri.EscapeDataString(file)}" alt="{stage.Name}">
            <figcaption><b>{stage.Name}.</b> {Marked(caption)} {Html.Join(" ", stage.Published.Select(stage.FileNameOf).Select(name => FileLink(name, Path.GetExtension(name)[1..].ToUpperInvariant())))}</figcaption>
            <details><summary>The {Wording.Count(makers.Length, "stage")} that made it</summary>{StageGraph.Draw(makers)}{makers.Select(Settings)}</details>
            </figure>
            """;
    }

    private Html Settings(Stage stage) =>
        $"""<h3>{stage.Name} <span class="faint">{stage.Kind.Name}, {Wording.Count(stage.Points.Points.Count, "point")}{listings.LinkToModel(stage)}</span></h3><pre>{listings.SettingsOf(stage)}</pre>""";

    private IEnumerable<Html> Notes(Stage stage) => (run.Stages.GetValueOrDefault(stage)?.Remarks ?? []).Where(entry => entry.Remark.Severity == Severity.Notice).GroupBy(entry => entry.Remark.Text).Take(MostProblems)
        .Select(notes => Html.Of($"<p class=\"faint\">Note, at {Wording.Count(notes.Count(), "point")}: {listings.WithoutFolders(notes.Key)}</p>"));

    private Html Preview(Stage stage, Output output)
    {
        string name = stage.FileNameOf(output);
        using var file = new ParquetFile(Path.Combine(run.Folder, name));
        IReadOnlyList<Column> columns = file.Columns;
        Html Cells(string tag, IEnumerable<string> cells) => $"<tr>{cells.Select((cell, n) =>
            Html.Of($"<{tag}{(columns[n].Type == ColumnType.Text ? Html.Of($" class=\"text\"") : null)}>{(cell.Length > WidestCell ? $"{cell[..(WidestCell - 1)]}…" : cell)}</{tag}>"))}</tr>\n";
        return $"""
            <h3>{FileLink(name, name)} <span class="faint">{Wording.Count(file.RowCount, "row")}, from {LinkTo(stage)}</span></h3>
            <div class="scroll"><table>
            {Cells("th", columns.Select(column => column.Name))}{file.Read(new Row(columns.Count)).Take(PreviewRows).Select(row => Cells("td", TableText.Cells(columns, row, value => Numbers.Format(value, 6))))}</table></div>
            """;
    }
}
