using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>Writes an .ode file as a pipeline: the run, its figure, its sets, and a diagram to switch on.</summary>
internal sealed class XppPipeline
{
    private readonly XppModel model;
    private readonly XppTranslation translation;
    private readonly XppOptions options;
    private readonly YamlWriter yaml;

    private XppPipeline(XppModel model, XppTranslation translation)
    {
        this.model = model;
        this.translation = translation;
        options = new XppOptions(model, new Mistakes());
        IEnumerable<XppLine> lines =
        [
            .. model.Definitions.Select(definition => definition.Line),
            .. model.Initial.Values.Select(start => start.Line),
            .. model.Events.Select(e => e.Line),
            .. model.Options.Concat(model.Sets.Values.SelectMany(set => set)).Select(option => option.Line),
        ];
        yaml = new YamlWriter(
            lines
                .Where(line => line.Comments.Count > 0)
                .DistinctBy(line => line.Place)
                .ToDictionary(line => line.Place, line => line.Comments)
        );
    }

    public static string Write(XppModel model, XppTranslation translation)
    {
        var pipeline = new XppPipeline(model, translation);
        pipeline.yaml.Line(0, $"title: {YamlWriter.Quoted(Path.GetFileName(model.Start.Source.Name))}");
        pipeline.yaml.Comments(0, [.. model.Heading, ""]);
        pipeline.yaml.Line(0, "stages:");
        pipeline.WriteRun();
        pipeline.WriteFigure();
        pipeline.WriteSets();
        pipeline.WriteDiagram();
        return pipeline.yaml.ToString();
    }

    private static string? IndexIn(string name) => name.Split('[', ']').ElementAtOrDefault(1);

    /// <summary>The index of the trace's rows: that of its first array.</summary>
    private string? RowIndex => translation.Columns.Values.Select(IndexIn).FirstOrDefault(index => index is not null);

    private void WriteRun()
    {
        yaml.Line(2, "run:");
        yaml.Line(4, "kind: simulate");
        yaml.Line(4, "model:");
        foreach (Entry entry in translation.Model.Entries)
        {
            switch (entry.Key.Text)
            {
                case "conventions":
                    yaml.Line(6, "conventions: xpp   # 0/0 is 0, and a quantity draws its random numbers at each step");
                    break;
                case "indices":
                    yaml.Line(6, "# Indices count from 1, whatever the first number of an array was.");
                    yaml.Write(6, entry);
                    break;
                case "equations":
                    WriteEquations();
                    break;
                default:
                    yaml.Write(6, entry);
                    break;
            }
        }

        foreach (XppEntry option in model.Options)
        {
            yaml.CommentsAt(4, option.Line.Place);
        }

        foreach ((string key, string value) in options.Settings())
        {
            yaml.Line(4, $"{key}: {value}");
        }

        yaml.Line(4, "record:");
        yaml.Line(6, $"every: {Numbers.Format(options.Every)}");
        KeyValuePair<string, string>[] columns = [.. translation.Columns.SelectMany(ColumnsOf)];
        bool areNames = columns.All(column => column.Key == column.Value);
        string anchor = model.Sets.Count > 0 ? "&recorded " : "";
        string names = $"[{string.Join(", ", columns.Select(column => YamlWriter.Quoted(column.Key)))}]";
        yaml.Wrapped(6, $"variables: {anchor}{(areNames ? names : YamlWriter.Flow(columns))}");
    }

    /// <summary>An array of another size would multiply the rows, so it gets a column for each element.</summary>
    private IEnumerable<KeyValuePair<string, string>> ColumnsOf(KeyValuePair<string, string> column)
    {
        string array = column.Value.Split('[')[0];
        if (IndexIn(column.Value) is not { } index || index == RowIndex)
        {
            return [new(column.Key, array)];
        }

        return translation.ElementColumns.Where(element =>
            element.Value.StartsWith($"{array}[", StringComparison.Ordinal)
        );
    }

    private void WriteEquations()
    {
        yaml.Line(6, "equations: |");
        foreach ((string text, XppLine line) in translation.Equations)
        {
            yaml.CommentsAt(8, line.Place);
            yaml.Wrapped(8, text);
        }
    }

    /// <summary>The column of a name, and the row of an element; null if it is not recorded.</summary>
    private (string Column, string? Row)? Plotted(string? written)
    {
        string name = written?.ToLowerInvariant() ?? "";
        string own = translation.NameOf(name);
        if (IndexIn(own) is not { } element)
        {
            return own == "t" || translation.Columns.ContainsKey(own) ? (own, null) : null;
        }

        string array = own.Split('[')[0];
        return translation.Columns.GetValueOrDefault(array) switch
        {
            null => null,
            var value when IndexIn(value) == RowIndex => (array, element),
            _ => (name, null),
        };
    }

    /// <summary>xp and xplot are the same option, and xp2 is that of a second curve.</summary>
    private string? Axis(char axis, int curve) =>
        model
            .Options.LastOrDefault(option =>
                curve > 1
                    ? option.Name == $"{axis}p{curve}"
                    : option.Name.StartsWith($"{axis}p", StringComparison.Ordinal)
                        && !char.IsAsciiDigit(option.Name[^1])
            )
            ?.Value;

    private string? Range(string low, string high, double usualLow, double usualHigh)
    {
        (double from, double to) = (options.Number(low, usualLow), options.Number(high, usualHigh));
        return (options.Find(low) ?? options.Find(high)) is not null && from < to
            ? $"[{Numbers.Format(from)}, {Numbers.Format(to)}]"
            : null;
    }

    private void WriteFigure()
    {
        (string Column, string? Row) first = model
            .Definitions.Where(definition => definition.Kind is XppKind.Variable or XppKind.Aux)
            .OrderBy(definition => definition.Kind)
            .Select(definition => Plotted(definition.Name))
            .FirstOrDefault(found => found is not null)
            ?? ("t", null);
        var x = Plotted(Axis('x', 1)) ?? ("t", null);
        var y = Plotted(Axis('y', 1)) ?? first;
        int curves = (int)Math.Clamp(options.Number("nplot", 1), 1, 8);
        var ys = Enumerable
            .Range(2, curves - 1)
            .Where(curve => (Plotted(Axis('x', curve)) ?? x) == x)
            .Select(curve => Plotted(Axis('y', curve)))
            .OfType<(string Column, string? Row)>()
            .Prepend(y)
            .Distinct()
            .ToList();
        string[] rows = [.. ys.Append(x).Select(curve => curve.Row).OfType<string>().Distinct().DefaultIfEmpty("1")];
        string[] columns = [.. ys.Select(curve => curve.Column).Distinct()];

        yaml.Comments(2, [""]);
        yaml.Line(2, "figure:");
        yaml.Line(4, "kind: plot");
        yaml.Line(4, "from: run");
        if (RowIndex is not null)
        {
            yaml.Line(4, $"where: {string.Join(" or ", rows.Select(row => $"{RowIndex} == {row}"))}");
        }

        yaml.Line(4, $"x: {x.Column}");
        yaml.Line(4, $"y: {(columns.Length == 1 ? columns[0] : $"[{string.Join(", ", columns)}]")}");
        if (options.Number("lt", 1) <= 0 || (options.IsMap && x.Column != "t"))
        {
            yaml.Line(4, "style: points");
        }

        // A view in three dimensions is drawn from above.
        bool isSpatial = options.Find("axes")?.Value.StartsWith('3') == true;
        foreach (
            (string key, string? range) in new[]
            {
                ("xrange", isSpatial ? Range("xmin", "xmax", -12, 12) : Range("xlo", "xhi", 0, 20)),
                ("yrange", isSpatial ? Range("ymin", "ymax", -12, 12) : Range("ylo", "yhi", -1, 1)),
            }
        )
        {
            if (range is not null)
            {
                yaml.Line(4, $"{key}: {range}");
            }
        }
    }

    private void WriteSets()
    {
        foreach ((string name, XppEntry[] set) in model.Sets.Where(set => set.Value.Length > 0))
        {
            yaml.Comments(2, [""]);
            yaml.CommentsAt(2, set[0].Line.Place);
            yaml.Line(2, $"{YamlWriter.Quoted(name is "run" or "figure" ? $"{name}-set" : name)}:");
            yaml.Line(4, "like: run");
            foreach ((string key, XppKind kind) in new[] { ("set", XppKind.Parameter), ("initial", XppKind.Variable) })
            {
                var values = set.Where(entry => model.Names.GetValueOrDefault(entry.Name)?.Kind == kind)
                    .Reverse()
                    .DistinctBy(entry => entry.Name)
                    .Reverse()
                    .Select(entry =>
                        KeyValuePair.Create(
                            translation.NameOf(entry.Name),
                            Numbers.Format(XppLists.NumberIn(entry, new Mistakes()))
                        )
                    )
                    .ToList();
                if (values.Count > 0)
                {
                    yaml.Wrapped(4, $"{key}: {YamlWriter.Flow(values)}");
                }
            }

            WriteTiming(set);
        }
    }

    /// <summary>A set may change the length of the run and its step, but not the kind of its method.</summary>
    private void WriteTiming(XppEntry[] set)
    {
        var changed = new XppModel(model.Start.Source) { HasMapSyntax = model.HasMapSyntax };
        changed.Definitions.AddRange(model.Definitions);
        changed.Options.AddRange([
            .. model.Options,
            .. set.Where(entry => entry.Value.Length > 0 && !model.Names.ContainsKey(entry.Name)),
        ]);
        var own = new XppOptions(changed, new Mistakes());
        OrderedDictionary<string, string> settings = own.Settings();
        if (own.Method is null && options.Method is not null)
        {
            settings["method"] = "adaptive";
        }

        if (options.Settings().ContainsKey("transient"))
        {
            settings.TryAdd("transient", "0");
        }

        foreach ((string key, string value) in settings.Except(options.Settings()))
        {
            yaml.Line(4, $"{key}: {value}");
        }

        if (own.Every != options.Every)
        {
            yaml.Line(4, $"record: {{every: {Numbers.Format(own.Every)}, variables: *recorded}}");
        }
    }

    /// <summary>AUTO varies the first parameter, unless it is told otherwise in its window.</summary>
    private void WriteDiagram()
    {
        bool hasAuto = model.Options.Any(option =>
            option.Name is "parmin" or "parmax" or "ntst" or "nmax" or "ds" or "dsmax" or "dsmin"
            || option.Name.StartsWith("auto", StringComparison.Ordinal) && option.Name != "autoeval"
        );
        if (!hasAuto || model.OfKind(XppKind.Parameter).FirstOrDefault() is not { } first)
        {
            return;
        }

        string parameter = translation.NameOf(first.Name);
        string variable = translation
            .NameOf(
                model
                    .OfKind(XppKind.Variable)
                    .OrderBy(found => found.Name != options.Find("autovar")?.Value.ToLowerInvariant())
                    .First()
                    .Name
            )
            .Split('[')[0];
        string range = Range("parmin", "parmax", 0, 2) ?? Range("autoxmin", "autoxmax", 0, 2) ?? "[0, 2]";
        yaml.Comments(
            2,
            [
                "",
                "# The file has options for AUTO, which begins with its first parameter.",
                $"# diagram: {{kind: bifurcations, like: run, vary: {{{YamlWriter.Quoted(parameter)}: {range}}}}}",
                $"# diagram-figure: {{kind: plot, from: diagram, x: {parameter}, y: {variable}}}",
            ]
        );
    }
}
