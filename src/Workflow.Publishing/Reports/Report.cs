using Workflow.Engine.Execution;
using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;
using Workflow.Engine.Tables;
using Workflow.Expressions.Diagnostics;
using Workflow.Figures;
using Workflow.Numerics;
using Workflow.Stages.Figures;

namespace Workflow.Publishing.Reports;

/// <summary>
/// A run as one page. It has no script and asks for nothing but the figures beside it, so it works offline. It holds no
/// time, path or count of what was cached, so the same results give the same page.
/// </summary>
public sealed class Report
{
    private const int PreviewRows = 5;
    private const int WidestCell = 60;
    private const int MostProblems = 5;

    private readonly RunView run;
    private readonly Pipeline pipeline;
    private readonly Listings listings;
    private readonly Stage[] figures;
    private readonly ReportedClaims claims;

    private Report(RunView run)
    {
        this.run = run;
        pipeline = run.Pipeline;
        listings = new Listings(run.Pipeline);
        figures = [.. pipeline.Stages.Where(stage => run.IsDone(stage) && stage.Kind is PlotStage && stage.Keep)];
        claims = new ReportedClaims(run, figures);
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
    private static Html Marked(string? text)
    {
        List<Html> parts = [];
        foreach (var part in RichText.Parse(text ?? ""))
        {
            Html letters = part.Italic ? Html.Of($"<i>{part.Text}</i>") : $"{part.Text}";
            parts.Add(
                part.Level switch
                {
                    > 0 => Html.Of($"<sup>{letters}</sup>"),
                    < 0 => Html.Of($"<sub>{letters}</sub>"),
                    _ => letters,
                }
            );
        }

        return Html.Join("", parts);
    }

    private static Html TableRow(string tag, IReadOnlyList<Column> columns, IEnumerable<string> texts)
    {
        List<Html> cells = [];
        foreach ((Column column, string text) in columns.Zip(texts))
        {
            Html attribute = column.Type == ColumnType.Text ? $" class=\"text\"" : Html.Empty;
            string shown = text.Length > WidestCell ? $"{text[..(WidestCell - 1)]}…" : text;
            cells.Add($"<{tag}{attribute}>{shown}</{tag}>");
        }

        return $"<tr>{cells}</tr>\n";
    }

    private Chapter[] Chapters()
    {
        Stage[] done = [.. pipeline.Stages.Where(run.IsDone)];
        Chapter[] chapters =
        [
            new("Summary", [.. claims.Summary(), .. Problems(), .. Thumbnails()]),
            new("Figures", [.. figures.Select(Figure)]),
            new(figures.Length > 0 ? "Other claims" : "Claims", claims.Beside(null)),
            new("Audit", claims.AuditedTables()),
            new("Files", [.. done.SelectMany(ProgramFiles)]),
            new("Models", [.. listings.Models()]),
            new("Graph", [.. StageGraph.Draw(pipeline.Stages)]) { Folded = "What each stage reads" },
            new("Tables", [.. done.SelectMany(Previews)]) { Folded = "The first rows of each table, and its file" },
            new("Stages", [.. pipeline.Stages.Select(StageSection)])
            {
                Folded = "The settings and the notes of each stage",
            },
        ];
        return Array.FindAll(chapters, chapter => chapter.Parts.Length > 0);
    }

    private Html Page()
    {
        Chapter[] chapters = Chapters();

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
            <nav>{chapters.Select(chapter => chapter.Link)}</nav>
            </header>
            {chapters.Select(chapter => chapter.Body)}</body>
            </html>

            """;
    }

    private Html Byline()
    {
        Credit credit = pipeline.File.Credit;
        Parameters parameters = pipeline.File.Parameters;
        IEnumerable<string> values = parameters.Names.Select(name => $"{name} = {Numbers.Format(parameters[name])}");
        string settings = string.Join(", ", values.Prepend($"seed {pipeline.File.Seed}"));
        string? doi = credit.Doi is null ? null : $"doi:{credit.Doi}";
        string?[] facts = [Path.GetFileName(pipeline.Path), settings, doi, credit.License];

        string?[] lines = [string.Join(", ", credit.Authors.Select(author => author.Name)), credit.Description];
        IEnumerable<Html> paragraphs = lines
            .Where(line => !string.IsNullOrEmpty(line))
            .Select(line => Html.Of($"<p>{line}</p>"));
        return $"""{paragraphs}<p class="faint">{string.Join(" · ", facts.OfType<string>())}</p>""";
    }

    private IEnumerable<Html> Problems()
    {
        foreach (StageReport stage in run.Stages.Values)
        {
            foreach ((Engine.Sweeps.SweepPoint point, string message) in stage.Failures.Take(MostProblems))
            {
                string where = point.Names.Count == 0 ? "" : $" at {point}";
                string reason = listings.WithoutFolders(message);
                yield return Html.Of($"<p class=\"problem\"><b>{stage.Name}</b> failed{where}: {reason}</p>\n");
            }
        }

        foreach (Html warning in run.Stages.Values.SelectMany(Warnings))
        {
            yield return warning;
        }

        Stage[] unfinished = [.. pipeline.Stages.Where(stage => !run.IsDone(stage))];
        if (unfinished.Length > 0)
        {
            Html links = Html.Join(", ", unfinished.Select(LinkTo));
            Html text = $"This run did not bring up to date: {links}. Their results are not shown.";
            yield return Html.Of($"<p class=\"problem\">{text}</p>\n");
        }
    }

    private IEnumerable<Html> Warnings(StageReport stage)
    {
        Html Line(string where, string text) =>
            $"<p class=\"problem\">Warning in <b>{stage.Name}</b>{where}: {listings.WithoutFolders(text)}</p>\n";
        foreach (string text in stage.PlanningWarnings)
        {
            yield return Line("", text);
        }

        var warnings = stage.Remarks.Where(entry => entry.Remark.Severity == Severity.Warning).ToList();
        foreach ((SweepPoint point, Remark warning) in warnings.Take(MostProblems))
        {
            yield return Line(point.Names.Count == 0 ? "" : $" at {point}", warning.Text);
        }

        if (warnings.Count > MostProblems)
        {
            yield return Line("", $"and {warnings.Count - MostProblems} more.");
        }
    }

    /// <summary>A single figure is near enough without one.</summary>
    private IEnumerable<Html> Thumbnails()
    {
        static Html Thumbnail(Stage stage)
        {
            string file = Uri.EscapeDataString(stage.FileNameOf(Output.Figure));
            return $"""<a href="#figure-{stage.Name}"><img src="{file}" alt="">{stage.Name}</a>""";
        }

        if (figures.Length > 1)
        {
            yield return Html.Of($"""<div class="thumbnails">{figures.Select(Thumbnail)}</div>""");
        }
    }

    private Html Figure(Stage stage)
    {
        string file = stage.FileNameOf(Output.Figure);
        Stage[] makers = pipeline.Upstream([stage]);
        string? caption = stage.Settings.Text(PlotSettings.Caption) ?? stage.Settings.Text(PlotSettings.Title);
        IEnumerable<Html> downloads = stage
            .Published.Select(stage.FileNameOf)
            .Select(name => FileLink(name, Path.GetExtension(name)[1..].ToUpperInvariant()));
        Html summary = $"<summary>The {Wording.Count(makers.Length, "stage")} that made it</summary>";
        return $"""
            <div class="exhibit"><figure id="figure-{stage.Name}">
            <img src="{Uri.EscapeDataString(file)}" alt="{stage.Name}">
            <figcaption><b>{stage.Name}.</b> {Marked(caption)} {Html.Join(" ", downloads)}</figcaption>
            <details>{summary}{StageGraph.Draw(makers)}{makers.Select(Settings)}</details>
            </figure>
            <div>{claims.Beside(stage)}</div></div>
            """;
    }

    /// <summary>What scripts delivered. Pictures are shown, and the rest is linked.</summary>
    private static IEnumerable<Html> ProgramFiles(Stage stage)
    {
        foreach (string name in stage.Published.Where(output => output.IsFile).SelectMany(stage.FileNamesOf))
        {
            bool isPicture =
                Path.GetExtension(name).ToUpperInvariant() is ".SVG" or ".PNG" or ".JPG" or ".JPEG" or ".GIF";
            Html picture = isPicture
                ? $"""<img src="{Uri.EscapeDataString(name)}" alt="{name}" loading="lazy">"""
                : Html.Empty;
            yield return Html.Of(
                $"<figure>{picture}<figcaption>{FileLink(name, name)}, from {LinkTo(stage)}</figcaption></figure>"
            );
        }
    }

    private Html StageSection(Stage stage) =>
        $"""<section id="stage-{stage.Name}">{Settings(stage)}{Notes(stage)}</section>""";

    private Html Settings(Stage stage)
    {
        string points = Wording.Count(stage.Points.Points.Count, "point");
        Html facts = $"""<span class="faint">{stage.Kind.Name}, {points}{listings.LinkToModel(stage)}</span>""";
        return $"<h3>{stage.Name} {facts}</h3><pre>{listings.SettingsOf(stage)}</pre>";
    }

    private IEnumerable<Html> Notes(Stage stage)
    {
        if (!run.Stages.TryGetValue(stage, out StageReport? report))
        {
            yield break;
        }

        IEnumerable<Remark> notices = report
            .Remarks.Select(entry => entry.Remark)
            .Where(remark => remark.Severity == Severity.Notice);
        foreach ((string text, int count) in notices.CountBy(remark => remark.Text).Take(MostProblems))
        {
            string points = Wording.Count(count, "point");
            yield return Html.Of($"<p class=\"faint\">Note, at {points}: {listings.WithoutFolders(text)}</p>");
        }
    }

    private IEnumerable<Html> Previews(Stage stage) =>
        stage.Published.Where(output => output.Schema is not null).Select(output => Preview(stage, output));

    private Html Preview(Stage stage, Output output)
    {
        string name = stage.FileNameOf(output);
        using var file = new ParquetFile(Path.Combine(run.Folder, name));
        IReadOnlyList<Column> columns = file.Columns;
        Html header = TableRow("th", columns, columns.Select(column => column.Name));
        IEnumerable<Html> rows = file.Read(new Row(columns.Count))
            .Take(PreviewRows)
            .Select(row => TableRow("td", columns, TableText.Cells(columns, row, value => Numbers.Format(value, 6))));
        Html facts = $"""<span class="faint">{Wording.Count(file.RowCount, "row")}, from {LinkTo(stage)}</span>""";
        return $"""
            <h3>{FileLink(name, name)} {facts}</h3>
            <div class="scroll"><table>
            {header}{rows}</table></div>
            """;
    }

    private sealed record Chapter(string Title, Html[] Parts)
    {
        public Html Link => $"""<a href="#{Id}">{Title}</a>""";

        /// <summary>The words that unfold it; null if it is always shown.</summary>
        public string? Folded { get; init; }

        public Html Body => $"<h2 id=\"{Id}\">{Title}</h2>\n{Contents}\n";

        private Html Contents =>
            Folded is null
                ? Html.Join("\n", Parts)
                : $"<details><summary>{Folded}</summary>\n{Html.Join("\n", Parts)}</details>";

        private string Id => Title.Split(' ')[^1].ToLowerInvariant();
    }
}
