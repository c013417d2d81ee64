using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

namespace Workflow.Files.Xpp;

/// <summary>
/// Gives indices to the arrays of a file. Its copies are compared part by part, and what differs between them must be a
/// number or an element that moves in even steps.
/// </summary>
internal sealed class XppArrays
{
    /// <summary>The body of a definition whose values are listed.</summary>
    public const string List = "list'";

    private const int MostPieces = 5;

    private readonly XppModel flat;
    private readonly XppNames names;
    private readonly Dictionary<string, XppDefinition> aux;
    private readonly Dictionary<XppDefinition, Family> families = new(ReferenceEqualityComparer.Instance);

    public XppArrays(XppModel flat, XppNames names)
    {
        this.flat = flat;
        this.names = names;
        aux = flat.OfKind(XppKind.Aux)
            .DistinctBy(definition => definition.Name)
            .ToDictionary(definition => definition.Name);
        foreach (XppDefinition copy in flat.Definitions.Where(definition => !definition.IsCalled))
        {
            if (StemOf(copy) is { } stem)
            {
                Found(copy, stem);
            }
        }

        // Names that an array runs over are one too, even if each has a line of its own.
        foreach (
            XppDefinition[] copies in flat
                .Definitions.Where(definition => definition.Line.J is not null)
                .GroupBy(definition => definition.Line.Place)
                .Select(group => group.ToArray())
        )
        {
            foreach (
                string varying in copies[0]
                    .Body.Names()
                    .Except(copies[^1].Body.Names())
                    .Where(name => char.IsAsciiDigit(name[^1]))
            )
            {
                Found(flat.Names[varying], varying.TrimEnd([.. "0123456789"]));
            }
        }
    }

    /// <summary>
    /// Whether some array has a first or last element of its own, so that the rule for the rest reaches outside.
    /// </summary>
    public bool StepsOutside { get; private set; }

    public bool AreInOneArray(string one, string other) => FamilyOf(one) is { } family && family == FamilyOf(other);

    /// <summary>Null for a name that is no element.</summary>
    public Element? ElementOf(string name) =>
        (flat.Names.GetValueOrDefault(name) ?? aux.GetValueOrDefault(name)) is { } definition
            ? ElementOf(definition)
            : null;

    public Element? ElementOf(XppDefinition definition) =>
        families.TryGetValue(definition, out Family? family)
            ? Formulas.ElementOf(family.Name, new Number(family.PositionOf(definition), definition.Line.Place))
            : null;

    /// <summary>The file with a definition such as u[j] for each array.</summary>
    /// <exception cref="MistakeException">If an array is not regular.</exception>
    public XppModel Indexed()
    {
        var indexed = new XppModel(flat.Start.Source);
        HashSet<Family> written = [];
        foreach (XppDefinition definition in flat.Definitions)
        {
            if (!families.TryGetValue(definition, out Family? family))
            {
                indexed.Definitions.Add(definition with { Body = WithElements(definition.Body, definition.Arguments) });
                AddStart(indexed, definition.Name, [definition], null);
            }
            else if (written.Add(family))
            {
                string name = $"{family.Name}[{family.Index}]";
                indexed.Definitions.Add(
                    definition with
                    {
                        Name = name,
                        Body = Piecewise(
                            [.. family.Members.Select(member => new XppValue(member.Body, member.Line))],
                            family.Index
                        ),
                    }
                );
                AddStart(indexed, name, family.Members, family.Index);
            }
        }

        foreach (XppDefinition definition in indexed.Definitions.Where(definition => definition.Kind != XppKind.Aux))
        {
            indexed.Names.Add(definition.Name, definition);
        }

        indexed.Events.AddRange(flat.Events.GroupBy(e => e.Line.Place).Select(copies => Indexed([.. copies])));
        indexed.Only.AddRange(flat.Only.Select(name => ElementOf(name)?.Array.Text ?? name));
        return indexed;
    }

    private static string? StemOf(XppDefinition definition) =>
        definition.Line.J is { } j && definition.Name.EndsWith($"{j}", StringComparison.Ordinal)
            ? definition.Name[..^$"{j}".Length]
            : null;

    private static MistakeException Irregular(Place place) => new(place, "this array is not regular", "");

    /// <summary>slope * index + offset, through values at the positions from the first on.</summary>
    private static Expression Affine(double[] values, string index, int first, Place place)
    {
        double slope = values[1] - values[0];
        if (!values.Index().All(value => double.IsInteger(value.Item) && value.Item == values[0] + slope * value.Index))
        {
            throw Irregular(place);
        }

        Expression position = new Name(index, place);
        return (slope == 1 ? position : new Binary("*", new Number(slope, place), position)).Plus(
            values[0] - slope * first
        );
    }

    private Family? FamilyOf(string name) =>
        flat.Names.GetValueOrDefault(name) is { } definition ? families.GetValueOrDefault(definition) : null;

    private void Found(XppDefinition seed, string stem)
    {
        if (families.ContainsKey(seed) || !int.TryParse(seed.Name.AsSpan(stem.Length), out int number))
        {
            return;
        }

        XppDefinition? Member(int n) =>
            (seed.Kind == XppKind.Aux ? aux : flat.Names).GetValueOrDefault($"{stem}{n}") is { } found
            && found.Kind == seed.Kind
            && !families.ContainsKey(found)
            && (StemOf(found) ?? stem) == stem
                ? found
                : null;
        while (Member(number - 1) is not null)
        {
            number--;
        }

        XppDefinition[] members =
        [
            .. Enumerable
                .Range(number, flat.Definitions.Count)
                .Select(Member)
                .TakeWhile(member => member is not null)
                .OfType<XppDefinition>(),
        ];
        if (members.Length > 1)
        {
            var family = new Family(
                names.Fresh(stem, isArray: true),
                names.Index($"from {number}", members.Length),
                members
            );
            Array.ForEach(members, member => families[member] = family);
        }
    }

    private void AddStart(XppModel indexed, string name, XppDefinition[] members, string? index)
    {
        foreach ((var from, var to) in new[] { (flat.Initial, indexed.Initial), (flat.History, indexed.History) })
        {
            XppValue? given = members
                .Select(member => from.GetValueOrDefault(member.Name))
                .FirstOrDefault(value => value is not null);
            if (given is null || members[0].Kind != XppKind.Variable)
            {
                continue;
            }

            var zero = new XppValue(new Number(0, given.Line.Place), members[0].Line);
            to[name] = given with
            {
                Value = index is null
                    ? WithElements(given.Value, [])
                    : Piecewise([.. members.Select(member => from.GetValueOrDefault(member.Name, zero))], index),
            };
        }
    }

    private XppEvent Indexed(XppEvent[] copies)
    {
        string? index = copies.Length > 1 ? names.Index($"from {copies[0].Line.J}", copies.Length) : null;
        Expression Of(Func<XppEvent, Expression> part) => Common([.. copies.Select(part)], index ?? "", 1);
        return copies[0] with
        {
            Index = index,
            Condition = Of(copy => copy.Condition),
            Actions = [.. copies[0].Actions.Select((_, n) => (Binary)Of(copy => copy.Actions[n]))],
        };
    }

    /// <summary>
    /// One formula for each line that the elements come from, joined by if; or else a list of numbers.
    /// </summary>
    private Expression Piecewise(XppValue[] elements, string index)
    {
        bool areNumbers = elements.All(element => element.Value is Number or Unary { Operator: "-", Operand: Number });
        object PieceOf(XppValue element) => areNumbers ? element.Value.ToString() : element.Line.Place;
        int[] starts =
        [
            .. Enumerable
                .Range(0, elements.Length)
                .Where(n => n == 0 || !PieceOf(elements[n]).Equals(PieceOf(elements[n - 1]))),
        ];
        if (areNumbers && (starts.Length > MostPieces || starts.Length == elements.Length))
        {
            return Formulas.CallOf(List, [.. elements.Select(element => element.Value)]);
        }

        if (starts.Length > MostPieces)
        {
            return Common([.. elements.Select(element => element.Value)], index, 1);
        }

        StepsOutside |= starts.Length > 1 && !areNumbers;
        Expression From(int piece)
        {
            int end = piece + 1 < starts.Length ? starts[piece + 1] : elements.Length;
            Expression formula = Common(
                [.. elements[starts[piece]..end].Select(element => element.Value)],
                index,
                starts[piece] + 1
            );
            var isWithin = new Binary("<=", new Name(index, formula.Place), new Number(end, formula.Place));
            return end == elements.Length ? formula : Formulas.CallOf("if", isWithin, formula, From(piece + 1));
        }

        return From(0);
    }

    /// <summary>The formula that gives each copy at its position.</summary>
    private Expression Common(Expression[] copies, string index, int first)
    {
        Expression one = copies[0];
        if (copies.All(copy => copy.ToString() == one.ToString()))
        {
            return WithElements(one, []);
        }

        if (copies.All(copy => copy is Number))
        {
            return Affine([.. copies.Select(copy => ((Number)copy).Value)], index, first, one.Place);
        }

        if (copies.All(copy => copy is Name && AreInOneArray(copy.ToString(), one.ToString())))
        {
            Family family = FamilyOf(one.ToString())!;
            return Formulas.ElementOf(
                family.Name,
                Affine(
                    [.. copies.Select(copy => (double)family.PositionOf(flat.Names[copy.ToString()]))],
                    index,
                    first,
                    one.Place
                )
            );
        }

        static string Head(Expression part) =>
            part switch
            {
                Unary unary => $"({unary.Operator}",
                Binary binary => binary.Operator,
                Call call => $"{call.Function}(",
                _ => part.ToString(),
            };
        if (copies.Any(copy => Head(copy) != Head(one)))
        {
            throw Irregular(one.Place);
        }

        int next = 0;
        return one.Map(_ =>
        {
            int child = next++;
            return Common([.. copies.Select(copy => copy.Children[child])], index, first);
        });
    }

    private Expression WithElements(Expression formula, string[] arguments) =>
        formula is Name name && !arguments.Contains(name.Text) && FamilyOf(name.Text) is not null
            ? ElementOf(name.Text)!
            : formula.Map(child => WithElements(child, arguments));

    private sealed class Family(string name, string index, XppDefinition[] members)
    {
        private readonly Dictionary<string, int> positions = members
            .Index()
            .ToDictionary(member => member.Item.Name, member => member.Index + 1);
        public string Name => name;
        public string Index => index;
        public XppDefinition[] Members => members;

        public int PositionOf(XppDefinition member) => positions[member.Name];
    }
}
