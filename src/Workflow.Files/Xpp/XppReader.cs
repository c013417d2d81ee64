using System.Text.RegularExpressions;
using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;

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

    [GeneratedRegex(@"^[\p{L}_][\p{L}0-9_]*$")]
    private static partial Regex Word();
}
