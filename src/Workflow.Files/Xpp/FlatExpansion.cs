using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>Writes every term out, so that each element keeps its own name.</summary>
internal sealed class FlatExpansion : XppExpansion
{
    /// <summary>The two rows in which XPP keeps its values, and along which it shifts.</summary>
    private readonly XppDefinition[][] rows;
    private readonly Dictionary<string, (int Row, int At)> positions = [];
    private int openSums;

    private readonly XppModel model;

    public FlatExpansion(XppModel model, XppNames names)
        : base(model, names)
    {
        this.model = model;
        rows =
        [
            [.. model.OfKind(XppKind.Variable), .. model.OfKind(XppKind.Fixed)],
            [
                .. model.Definitions.Where(definition =>
                    definition.Kind is XppKind.Parameter or XppKind.Wiener or XppKind.Derived
                ),
            ],
        ];
        foreach ((int row, XppDefinition[] definitions) in rows.Index())
        {
            foreach ((int at, XppDefinition definition) in definitions.Index())
            {
                positions[definition.Name] = (row, at);
            }
        }
    }

    /// <summary>Each name that a shift starts from, with one that it reaches.</summary>
    public HashSet<(string Root, string Reached)> Shifts { get; } = [];

    /// <summary>Whether some shift changes in a run, which no subscript can.</summary>
    public bool HasMovingShift { get; private set; }

    private bool IsSurvey { get; init; }

    /// <summary>Goes through a whole file only to see how large it is, and where its shifts and calls land.</summary>
    public static FlatExpansion Survey(XppModel model)
    {
        var survey = new FlatExpansion(model, new XppNames(model, [])) { IsSurvey = true };
        IEnumerable<Expression> formulas =
        [
            .. model
                .Definitions.Where(definition => !definition.IsCalled || !survey.IsInlined(definition))
                .Select(definition => definition.Body),
            .. model.Initial.Values.Concat(model.History.Values).Select(start => start.Value),
            .. model.Events.SelectMany(e => e.Actions.Append(e.Condition)),
        ];
        foreach (Expression formula in formulas)
        {
            survey.Expand(formula);
        }

        return survey;
    }

    protected override Expression Sum(int first, int last, Expression term)
    {
        openSums++;
        Expression[] terms =
        [
            .. Enumerable
                .Range(first, Math.Max(last - first + 1, 0))
                .Select(i => Expand(term.With(["i'"], [new Number(i, term.Place)])))
                .Where(expanded => expanded is not Number { Value: 0 }),
        ];
        openSums--;
        return Formulas.Sum(terms, term.Place);
    }

    protected override Expression Shift(Expression root, Expression offset)
    {
        if (root is not Name name || !positions.TryGetValue(name.Text, out var start))
        {
            throw new MistakeException(
                root.Place,
                $"'{root}' cannot be shifted",
                "Name a variable, a fixed quantity or a parameter."
            );
        }

        XppDefinition[] row = rows[start.Row];
        Name Reached(double steps)
        {
            if (start.At + steps < 0 || start.At + steps >= row.Length)
            {
                throw new MistakeException(
                    root.Place,
                    $"this shift of {root} by {Numbers.Format(steps)} leads to nothing",
                    "Check the limits of its sum."
                );
            }

            string reached = row[start.At + (int)steps].Name;
            Shifts.Add((name.Text, reached));
            return name with { Text = reached };
        }

        if (Constants.Of(offset) is { } known)
        {
            return Reached(Math.Truncate(known));
        }

        // One that is random or changes picks among the names that are numbered like its root.
        Expression picked = Formulas.CallOf("flr", Expand(offset));
        HasMovingShift |=
            !offset.Names().All(used => model.Names.GetValueOrDefault(used)?.Kind == XppKind.Table)
            || offset.Descendants().Any(XppFunctions.IsDraw);
        if (IsSurvey)
        {
            return Reached(0);
        }

        string StemOf(int at) => row[at].Name.TrimEnd([.. "0123456789"]);
        IEnumerable<int> reach = Enumerable
            .Range(start.At, row.Length - start.At)
            .TakeWhile(at => StemOf(at) == StemOf(start.At))
            .Select(at => at - start.At);
        return Formulas.Sum(
            [
                .. reach.Select(steps => new Binary(
                    "*",
                    new Binary("==", picked, new Number(steps, root.Place)),
                    Reached(steps)
                )),
            ],
            root.Place
        );
    }

    protected override Expression? EntryOf(XppDefinition table, Expression argument)
    {
        double NumberAt(double x) => (x - table.Table!.Low) / table.Table.Step;
        bool IsOnValue(double x) =>
            double.IsInteger(NumberAt(x)) && NumberAt(x) >= 0 && NumberAt(x) < table.Table!.Count;

        // Outside a sum, a parameter in it is not worth freezing.
        bool mayFreeze = openSums > 0 || !argument.Names().Any();
        return mayFreeze && Constants.Of(argument, IsOnValue) is { } x ? new Number(NumberAt(x), argument.Place) : null;
    }

    protected override Expression Subscript(Expression number, XppDefinition table) =>
        Constants.Of(number) is { } known && known >= 0 && known < table.Table!.Count
            ? new Number(Math.Floor(known) + 1, number.Place)
            : throw new MistakeException(
                number.Place,
                $"this needs a value that the table {table.Name} does not have",
                "Call a special with a constant, and give its table a value for each connection."
            );
}
