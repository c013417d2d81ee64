using Workflow.Engine.Yaml;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>
/// An .ode file as a model of our own. Every part of it has the place of the line that it comes from.
/// </summary>
internal sealed partial class XppTranslation
{
    private readonly XppModel model;
    private readonly XppNames names;
    private readonly XppOptions options;
    private readonly XppExpansion expansion;
    private readonly XppSpelling spelling;
    private readonly List<Entry> parameters = [];
    private readonly List<Entry> tables = [];

    /// <summary>Translates at once.</summary>
    /// <param name="model">Flat or with indices, as the expansion needs it.</param>
    private XppTranslation(
        XppModel model,
        XppNames names,
        XppOptions options,
        XppExpansion expansion,
        Mistakes mistakes
    )
    {
        this.model = model;
        this.names = names;
        this.options = options;
        this.expansion = expansion;
        spelling = new XppSpelling(model, names, options, mistakes);
    }

    public Mapping Model { get; private set; } = null!;

    /// <summary>In the file's order, each with its line.</summary>
    public List<(string Text, XppLine Line)> Equations { get; } = [];

    /// <summary>What XPP would record: each column with its value, which may have an index.</summary>
    public OrderedDictionary<string, string> Columns { get; } = [];

    /// <summary>The same with a column for each element, under XPP's name for it.</summary>
    public OrderedDictionary<string, string> ElementColumns { get; private set; } = [];

    /// <summary>How a name of the file is written here.</summary>
    public Func<string, string> NameOf { get; private init; } = name => name;

    /// <summary>With XPP's own name for each element of an array.</summary>
    /// <exception cref="MistakeException">If a sum or a shift cannot be written out.</exception>
    public static XppTranslation Flat(XppModel model, IEnumerable<string> spellings, Mistakes mistakes)
    {
        var names = new XppNames(model, spellings);
        var translation = new XppTranslation(
            model,
            names,
            new XppOptions(model, mistakes),
            new FlatExpansion(model, names),
            mistakes
        )
        {
            NameOf = names.Of,
        };
        translation.Translate(() => false);
        return translation;
    }

    /// <summary>With indices; null if it has no array, or one that is not regular.</summary>
    /// <param name="survey">Of the same file.</param>
    /// <param name="aliases">Names of elements that are to be quantities too.</param>
    public static XppTranslation? Indexed(
        XppModel model,
        FlatExpansion survey,
        IEnumerable<string> spellings,
        IEnumerable<string> aliases,
        Mistakes mistakes
    )
    {
        var names = new XppNames(model, spellings);
        var arrays = new XppArrays(model, names);
        if (
            !names.Indices.Any()
            || survey.HasMovingShift
            || !survey.Shifts.All(shift => arrays.AreInOneArray(shift.Root, shift.Reached))
        )
        {
            return null;
        }

        return new Mistakes().Try(() =>
        {
            XppModel indexed = arrays.Indexed();
            var sums = new IndexedExpansion(indexed, names, survey);
            var translation = new XppTranslation(indexed, names, new XppOptions(model, mistakes), sums, mistakes)
            {
                NameOf = name => arrays.ElementOf(name)?.ToString() ?? names.Of(name),
            };
            foreach (string alias in aliases.Select(alias => alias.ToLowerInvariant()).Distinct())
            {
                if (arrays.ElementOf(alias) is { } element)
                {
                    translation.Equations.Add(($"{names.Of(alias)} = {element}", new XppLine(alias, element.Place)));
                }
            }

            translation.Translate(() => arrays.StepsOutside || sums.StepsOutside);
            translation.NameElements(model, arrays);
            return translation;
        });
    }

    private static Scalar Text(string text, Place place) => new(Snippet.Translated([(text, place)]));

    private static Entry Pair(string key, string value, Place place) => new(Text(key, place), Text(value, place));

    private static Entry Group(string key, IEnumerable<Entry> entries, Place place) =>
        new(Text(key, place), new Mapping([.. entries], place));

    private static Sequence Listed(IEnumerable<string> items, Place place) =>
        new([.. items.Select(item => Text(item, place))], place);

    private void Translate(Func<bool> stepsOutside)
    {
        // The parameters come last, since only then is it known which of them the form depends on.
        Dictionary<XppDefinition, Expression> bodies = new(ReferenceEqualityComparer.Instance);
        foreach (
            XppDefinition definition in model.Definitions.Where(definition =>
                !definition.IsCalled || !expansion.IsInlined(definition)
            )
        )
        {
            bodies[definition] = expansion.Expand(definition.Body);
        }

        Entry[] events = [.. model.Events.Select(EventOf)];
        Entry[] initial = [.. model.OfKind(XppKind.Variable).Select(variable => ValueOf(variable, model.Initial))];
        foreach (XppDefinition definition in model.Definitions.Where(bodies.ContainsKey))
        {
            Add(definition, bodies[definition]);
        }

        Entry[] history =
        [
            .. model
                .OfKind(XppKind.Variable)
                .Where(variable => spelling.Delayed.Contains(names.Of(variable.Name).Split('[')[0]))
                .Select(variable => ValueOf(variable, model.History)),
        ];
        OrderColumns();
        ElementColumns = Columns;

        Place start = model.Start;
        Entry IndexOf((string Name, int Size) index) =>
            stepsOutside()
                ? Group(index.Name, [Pair("size", $"{index.Size}", start), Pair("edge", "clamp", start)], start)
                : Pair(index.Name, $"{index.Size}", start);
        Entry[] parts =
        [
            Pair("conventions", "xpp", start),
            Group("indices", names.Indices.Select(IndexOf), start),
            Group("parameters", parameters, start),
            Group("tables", tables, start),
            Group("initial", initial, start),
            Group("history", history, start),
            new Entry(
                Text("equations", start),
                new Scalar(Snippet.Translated([.. Equations.Select(equation => (equation.Text, equation.Line.Place))]))
            ),
            Group("events", events, start),
        ];
        Model = new Mapping(Array.FindAll(parts, part => part.Value is not Mapping { Entries.Count: 0 }), start);
    }

    private void Add(XppDefinition definition, Expression body)
    {
        (XppKind kind, string written, _, XppLine line) = definition;
        string name = names.Of(written);
        switch (kind)
        {
            case XppKind.Parameter or XppKind.Derived when expansion.Constants.Frozen.Contains(written):
                Equations.Add(
                    (
                        $"{name} = {spelling.Of(body)}   # no parameter, since the size of a sum or an array "
                            + "depends on it",
                        line
                    )
                );
                break;
            case XppKind.Parameter or XppKind.Derived:
                parameters.Add(ValueOf(name, body, line.Place));
                break;
            case XppKind.Wiener when options.MutesWiener:
                Equations.Add(
                    ($"{name} = 0   # as in XPP with an adaptive method. With a fixed step it is xi_{name}", line)
                );
                break;
            case XppKind.Wiener:
                Equations.Add((options.IsMap ? $"{name} = randn()" : $"{name} = xi_{name}", line));
                break;
            case XppKind.Variable:
                Equations.Add(
                    ($"{(options.IsMap ? $"{name}(t+1)" : $"d{name}/dt")} = {FormulaOf(name, body, line)}", line)
                );
                break;
            case XppKind.Fixed:
                Equations.Add(($"{name} = {FormulaOf(name, body, line)}", line));
                break;
            case XppKind.Aux:
                AddAux(written, body, line);
                break;
            case XppKind.Table:
                AddTable(definition, body);
                break;
            default:
                string arguments = string.Join(", ", definition.Arguments.Select(names.Of));
                Equations.Add(($"{name}({arguments}) = {spelling.Of(body, definition.Arguments.Contains("t"))}", line));
                break;
        }
    }

    /// <summary>Only a parameter can be listed, so an equation whose elements are numbers gets one.</summary>
    private string FormulaOf(string name, Expression body, XppLine line)
    {
        if (body is not Call { Function.Text: XppArrays.List })
        {
            return spelling.Of(body);
        }

        string[] parts = name.Split('[');
        string listed = $"{names.Fresh($"{parts[0]}_values")}[{parts[1]}";
        parameters.Add(ValueOf(listed, body, line.Place));
        return listed;
    }

    private Entry ValueOf(XppDefinition variable, Dictionary<string, XppValue> values) =>
        values.TryGetValue(variable.Name, out XppValue? given)
            ? ValueOf(names.Of(variable.Name), expansion.Expand(given.Value), given.Line.Place)
            : Pair(names.Of(variable.Name), "0", model.Start);

    private Entry ValueOf(string name, Expression value, Place place) =>
        value is Call { Function.Text: XppArrays.List } list
            ? new Entry(Text(name, place), Listed(list.Arguments.Select(item => item.ToString()), place))
            : Pair(name, spelling.Of(value), place);

    /// <summary>It may have the name of something else, which it then mostly shows.</summary>
    private void AddAux(string written, Expression body, XppLine line)
    {
        string name = names.Of(written);
        XppDefinition? namesake = model.Names.GetValueOrDefault(written);
        bool isRepeat = written is "t" or "pi" || namesake?.Kind == XppKind.Variable || Columns.ContainsKey(name);
        if (body is Name same && same.Text == written)
        {
            if (!isRepeat)
            {
                Columns[name] = name;
            }

            return;
        }

        string quantity = isRepeat || namesake is not null ? names.Fresh(name) : name;
        Equations.Add(($"{quantity} = {FormulaOf(quantity, body, line)}", line));
        Columns[(isRepeat ? quantity : name).Split('[')[0]] = quantity;
    }

    private void NameElements(XppModel flat, XppArrays arrays)
    {
        ElementColumns = [];
        foreach (XppDefinition recorded in flat.OfKind(XppKind.Variable).Concat(flat.OfKind(XppKind.Aux)))
        {
            string name = names.Of(recorded.Name);
            string? value = arrays.ElementOf(recorded)?.ToString() ?? Columns.GetValueOrDefault(name);
            if (value is not null && (flat.Only.Count == 0 || flat.Only.Contains(recorded.Name)))
            {
                ElementColumns.TryAdd(name, value);
            }
        }
    }

    private void OrderColumns()
    {
        foreach (
            (int n, string name) in model.OfKind(XppKind.Variable).Select(variable => names.Of(variable.Name)).Index()
        )
        {
            Columns.Insert(n, name.Split('[')[0], name);
        }

        string[] only = [.. model.Only.Select(names.Of).Where(Columns.ContainsKey)];
        if (only.Length == 0)
        {
            return;
        }

        foreach (string unwanted in Columns.Keys.Except(only).ToArray())
        {
            Columns.Remove(unwanted);
        }
    }
}
