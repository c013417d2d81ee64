using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>
/// Tells what each statement of an .ode file is, by its first sign or the first letters of its first word.
/// </summary>
internal sealed partial class XppReader
{
    private readonly IXppFiles files;
    private readonly Mistakes mistakes;
    private readonly XppModel model;

    private XppReader(Source source, IXppFiles files, Mistakes mistakes)
    {
        this.files = files;
        this.mistakes = mistakes;
        model = new XppModel(source);
    }

    /// <summary>Null if it has a mistake, or something that is not supported. All of those are reported.</summary>
    public static XppModel? Read(Source source, IXppFiles files, Mistakes mistakes)
    {
        int before = mistakes.Reports;
        var reader = new XppReader(source, files, mistakes);
        List<XppLine> lines = mistakes.Try(() => new XppLines(files, mistakes).Read(source)) ?? [];
        if (lines.Count > 0)
        {
            reader.model.Heading = lines[0].Comments;
            Place first = lines[0].Place;
            lines = lines.ConvertAll(line => line.Place == first ? line with { Comments = [] } : line);
        }

        foreach (XppLine line in lines)
        {
            try
            {
                reader.ReadStatement(line);
            }
            catch (MistakeException stop)
            {
                mistakes.Add(stop.Mistake);
            }
        }

        new XppChecks(reader.model, mistakes).Run(areAllNamesKnown: mistakes.Reports == before);
        return mistakes.Reports == before ? reader.model : null;
    }

    private static MistakeException Unsupported(XppLine line, string what, string remedy) =>
        new(line.Place, $"{what} are not supported", remedy);

    private static MistakeException Volterra(XppLine line) =>
        Unsupported(
            line,
            "Volterra integrals",
            "A kernel that is a sum of exponentials can be written as further differential equations."
        );

    private static MistakeException Algebraic(XppLine line) =>
        Unsupported(
            line,
            "algebraic equations",
            "Solve for the unknown by hand, or let it relax quickly to its value."
        );

    private static MistakeException Library(XppLine line) =>
        Unsupported(line, "DLLs", "Write their formulas into the file.");

    private void ReadStatement(XppLine line)
    {
        string text = line.Text;
        if (text.StartsWith('@'))
        {
            ReadOptions(line);
            return;
        }

        if (Integral().IsMatch(text))
        {
            throw Volterra(line);
        }

        if (Command().Match(text) is { Success: true } command)
        {
            ReadCommand(command.Groups[1].Value.ToLowerInvariant(), command.Groups[2].Value, line);
            return;
        }

        string[] sides = text.Split('=', 2);
        if (sides.Length < 2)
        {
            throw new MistakeException(
                line.Place,
                "this is neither an equation nor a command",
                "Put # before a comment. A backslash continues a line."
            );
        }

        ReadEquation(sides[0].Replace(" ", "", StringComparison.Ordinal).ToLowerInvariant(), sides[1], line);
    }

    private void ReadEquation(string left, string right, XppLine line)
    {
        int sign = left.IndexOfAny(['/', '\'', '(']);
        string name = sign < 0 ? left : left[..sign];
        switch (left[name.Length..])
        {
            case "" when name == "0":
                throw Algebraic(line);
            case "" when name.StartsWith('!'):
                Define(XppKind.Derived, name[1..], right, line);
                break;
            case "":
                Define(XppKind.Fixed, name, right, line);
                break;
            case ['/', ..] when name.StartsWith('d'):
                Define(XppKind.Variable, name[1..], right, line);
                break;
            case ['\'', ..]:
                Define(XppKind.Variable, name, right, line);
                break;
            case "(t+1)":
                model.HasMapSyntax = true;
                Define(XppKind.Variable, name, right, line);
                break;
            case "(0)":
                ReadStart(name, right.Split('#')[0], line);
                break;
            case ['(', .. var list, ')']:
                string[] arguments = [.. list.Split(',').Select(argument => Checked(argument, line))];
                Define(
                    new XppDefinition(XppKind.Function, name, XppFormula.Read(right, line, mistakes), line)
                    {
                        Arguments = arguments,
                    }
                );
                break;
            default:
                throw new MistakeException(
                    line.Place,
                    $"'{left}' cannot be defined",
                    "A left side is x', dx/dt, x(t+1), x(0), a name, or f(u)."
                );
        }
    }

    /// <summary>x(0)=... is the history too, and only there may it be a formula.</summary>
    private void ReadStart(string name, string text, XppLine line)
    {
        Expression formula = XppFormula.Read(text, line, mistakes);
        var written = new XppValue(formula, line);
        if (!line.IsArrayStart)
        {
            model.History[name] = written;
        }

        string tight = text.Replace(" ", "", StringComparison.Ordinal);

        // XPP loses a negative number if a space stands before it.
        bool isLost = text.StartsWith(' ') && tight.StartsWith('-');
        double value = isLost ? 0 : XppLists.NumberIn(new XppEntry(name, tight, line), new Mistakes());
        bool isAsWritten = line.IsArrayStart || (XppLists.IsNumber(tight) && !isLost);
        SetStart(name, isAsWritten ? written : new XppValue(new Number(value, line.Place), line));
    }

    /// <summary>That of a whole array is applied last.</summary>
    private void SetStart(string name, XppValue start)
    {
        if (start.Line.IsArrayStart || model.Initial.GetValueOrDefault(name)?.Line.IsArrayStart != true)
        {
            model.Initial[name] = start;
        }
    }

    private void ReadCommand(string word, string rest, XppLine line)
    {
        switch (word)
        {
            case ['p', ..] or ['n', ..]:
                foreach (XppEntry entry in EntriesOf(rest, line))
                {
                    Define(new XppDefinition(XppKind.Parameter, entry.Name, NumberOf(entry), line));
                }
                break;
            case ['w', ..]:
                foreach (XppEntry entry in EntriesOf(rest, line))
                {
                    Define(XppKind.Wiener, entry.Name, "0", line);
                }
                break;
            case ['i', ..]:
                foreach (XppEntry entry in EntriesOf(rest, line))
                {
                    SetStart(entry.Name, new XppValue(NumberOf(entry), line));
                }
                break;
            case ['a', 'u', ..] when rest.Split('=', 2) is [var name, var formula]:
                model.Definitions.Add(
                    new XppDefinition(XppKind.Aux, ColumnName(name), XppFormula.Read(formula, line, mistakes), line)
                );
                break;
            case ['g', not 'r', ..] or "g":
                ReadGlobal(rest, line);
                break;
            case ['t', 'a', ..]:
                Define(XppTables.Read(rest, line, files, mistakes));
                break;
            case ['s', 'p', ..]:
                Define(XppSpecials.Read(rest, line, mistakes));
                break;
            case ['s', 'e', ..]:
                ReadSet(rest, line);
                break;
            case ['o', 'n', ..]:
                model.Only.AddRange(XppLists.Read(rest, line).Select(entry => ColumnName(entry.Name)));
                break;
            // Boundary conditions play no part in a run.
            case ['b', ..]:
                break;
            case ['v', ..]:
                throw Volterra(line);
            case ['s', 'o', ..]:
                throw Algebraic(line);
            case ['e', 'x', ..]:
                throw Library(line);
            case ['m', 'a', ..]:
                throw Unsupported(
                    line,
                    "Markov variables",
                    "Import the rest, and write each transition as an event with a 'rate'."
                );
            case ['o', ..]:
                throw Unsupported(line, "files of options", "Write them on a line that begins with @.");
            // The rates of a Markov variable, which has been refused.
            case ['{', ..]:
                break;
            default:
                mistakes.Warn(
                    Topic.Xpp,
                    line.Place,
                    $"XPP knows no command '{word}', and skips this line",
                    "Put # before a comment."
                );
                break;
        }
    }

    /// <summary>An aux name may have any sign in it, as in P.E.</summary>
    private static string ColumnName(string written)
    {
        string name = NotOfName().Replace(written.Trim().ToLowerInvariant(), "_").Trim('_');
        return name is [var first, ..] && char.IsLetter(first) ? name : $"aux{name}";
    }

    /// <summary>A # hides nothing in a list, though mere words after it are of no use.</summary>
    private IEnumerable<XppEntry> EntriesOf(string list, XppLine line)
    {
        string[] parts = list.Split(['#', '%'], 2);
        IEnumerable<XppEntry> entries = XppLists.Read(parts[0], line).Where(entry => entry.Name != ";");
        XppEntry[] hidden =
        [
            .. XppLists
                .Read(parts.ElementAtOrDefault(1) ?? "", line)
                .Where(entry => entry.Value.Length > 0 && Word().IsMatch(entry.Name)),
        ];
        if (
            parts.Length == 2
            && !parts[1].StartsWith(' ')
            && hidden.Length > 0
            && parts[1].StartsWith(hidden[0].Name, StringComparison.OrdinalIgnoreCase)
        )
        {
            hidden = hidden[1..];
        }

        foreach (XppEntry entry in hidden)
        {
            mistakes.Warn(
                Topic.Xpp,
                line.PlaceOf(entry.Name),
                $"XPP knows no comment within a list, so this sets {entry.Name}",
                "Put the comment on a line of its own."
            );
        }

        return entries.Concat(hidden);
    }

    private Number NumberOf(XppEntry entry) => new(XppLists.NumberIn(entry, mistakes), entry.Line.Place);

    private void ReadOptions(XppLine line)
    {
        // XPP drops the first word, which should be the @ alone.
        XppEntry[] entries = [.. XppLists.ReadTight(line.Text, line)];
        bool IsLost(XppEntry entry) =>
            XppOptions.Matters(entry.Name.TrimStart('@')) && (entry.Name.StartsWith('@') || entry.Value.Length == 0);
        foreach (XppEntry lost in entries.Where(IsLost))
        {
            string name = lost.Name.TrimStart('@');
            mistakes.Warn(
                Topic.Xpp,
                line.PlaceOf(name),
                $"XPP ignores this setting of {name}",
                $"Write  @ {name}=VALUE  with a space after the @ and none around the =."
            );
        }

        if (entries.Any(entry => entry.Name.StartsWith("dll_", StringComparison.Ordinal)))
        {
            throw Library(line);
        }

        model.Options.AddRange(entries.Skip(1).Where(entry => entry.Value.Length > 0));
    }

    private void ReadGlobal(string rest, XppLine line)
    {
        if (Global().Match(rest) is not { Success: true } parts)
        {
            throw new MistakeException(line.Place, "this global cannot be read", "Write  global 1 v-1 {v=0; u=u+d}");
        }

        List<Binary> actions = [];
        foreach (
            string action in parts
                .Groups["actions"]
                .Value.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
        )
        {
            string[] sides = action.Split('=', 2);
            string name = Checked(sides[0].Trim().ToLowerInvariant(), line);
            if (name is "out_put" or "no_interp" or "arret")
            {
                mistakes.Warn(
                    Topic.Xpp,
                    line.PlaceOf(name),
                    $"{name} has no effect here: every event is located, all rows are recorded, and the run goes on",
                    "The event's own table has its times."
                );
                continue;
            }

            actions.Add(
                new Binary(
                    "=",
                    new Name(name, line.Place),
                    XppFormula.Read(sides.ElementAtOrDefault(1) ?? "", line, mistakes)
                )
            );
        }

        int sign = Math.Sign(Numbers.Parse(parts.Groups["sign"].Value));
        model.Events.Add(
            new XppEvent(sign, XppFormula.Read(parts.Groups["condition"].Value, line, mistakes), [.. actions], line)
        );
    }

    private void ReadSet(string rest, XppLine line)
    {
        string[] parts = rest.Split('{', 2);
        string list = (parts.ElementAtOrDefault(1) ?? "").Split('}')[0].Replace(';', ',');
        model.Sets[ColumnName(parts[0])] = [.. XppLists.Read(list, line)];
    }

    private void Define(XppKind kind, string name, string formula, XppLine line) =>
        Define(new XppDefinition(kind, name, XppFormula.Read(formula, line, mistakes), line));

    private void Define(XppDefinition definition)
    {
        (_, string name, _, XppLine line) = definition;
        if (Checked(name, line) is "t" or "pi")
        {
            throw new MistakeException(
                line.PlaceOf(name),
                $"'{name}' has a meaning of its own",
                "Choose another name."
            );
        }

        if (!model.Names.TryAdd(name, definition))
        {
            throw new MistakeException(
                line.PlaceOf(name),
                $"'{name}' is defined twice",
                $"It is also at {model.Names[name].Line.PlaceOf(name)}. To XPP, any letter case is the same name."
            );
        }

        model.Definitions.Add(definition);
    }

    private static string Checked(string name, XppLine line) =>
        Word().IsMatch(name)
            ? name
            : throw new MistakeException(
                line.PlaceOf(name),
                $"'{name}' is no name",
                "A name has letters, digits and '_', and begins with a letter."
            );

    /// <summary>A word, and then the end or anything but an equals sign.</summary>
    [GeneratedRegex(@"^([^ =/'(]+)(?: +([^ =].*))?$")]
    private static partial Regex Command();

    [GeneratedRegex(@"^[^#]*\bint *[\[{]", RegexOptions.IgnoreCase)]
    private static partial Regex Integral();

    [GeneratedRegex(@"^(?<sign>[-+]?[0-9]{1,9}) *\{?(?<condition>[^{}]+)\}? *\{(?<actions>[^{}]*)\}")]
    private static partial Regex Global();

    [GeneratedRegex(@"^[\p{L}_][\p{L}0-9_]*$")]
    private static partial Regex Word();

    [GeneratedRegex(@"[^\p{L}0-9_]+")]
    private static partial Regex NotOfName();
}
