using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

// The statements that begin with a word or with @.
internal sealed partial class XppReader
{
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
        // XPP makes a parameter of any word, such as a unit after a value. Only a name can be of use.
        static bool IsMeant(XppEntry entry) =>
            entry.Value.Length > 0 || (Word().IsMatch(entry.Name) && entry.Name is not ("t" or "pi"));
        string[] parts = list.Split(['#', '%'], 2);
        IEnumerable<XppEntry> entries = XppLists.Read(parts[0], line).Where(IsMeant);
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

    [GeneratedRegex(@"^(?<sign>[-+]?[0-9]{1,9}) *\{?(?<condition>[^{}]+)\}? *\{(?<actions>[^{}]*)\}")]
    private static partial Regex Global();

    [GeneratedRegex(@"[^\p{L}0-9_]+")]
    private static partial Regex NotOfName();
}
