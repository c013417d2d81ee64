using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Files.Xpp;

/// <summary>What the @ lines of an .ode file ask of a run.</summary>
internal sealed class XppOptions(XppModel model, Mistakes mistakes)
{
    /// <summary>An option is known by how its name begins. The longer of two that begin alike is first.</summary>
    private static readonly string[] Known =
    [
        "dtmin",
        "dtmax",
        "dt",
        "total",
        "t0",
        "trans",
        "nout",
        "njmp",
        "meth",
        "atol",
        "tol",
        "delay",
        "poimap",
        "rangeover",
        "rangestep",
        "rangelow",
        "rangehigh",
        "rangereset",
        "rangeoldic",
        "range",
    ];

    /// <summary>A method is known by its first letter, and any other letter iterates a map.</summary>
    private static readonly Dictionary<char, string> Methods = new()
    {
        ['d'] = "discrete",
        ['e'] = "euler",
        ['m'] = "modeuler",
        ['r'] = "rungekutta",
        ['a'] = "adams",
        ['g'] = "gear",
        ['v'] = "volterra",
        ['b'] = "backeul",
        ['q'] = "qualrk",
        ['s'] = "stiff",
        ['c'] = "cvode",
        ['5'] = "5dp",
        ['8'] = "83dp",
        ['2'] = "2rb",
        ['y'] = "ymp",
    };

    public bool IsMap => MethodName == "discrete";

    /// <summary>The time at which XPP starts.</summary>
    public double Start => Number("t0", 0);

    public bool KeepsPast => Number("delay", 0) > 0;

    /// <summary>These methods of XPP never draw a wiener.</summary>
    public bool MutesWiener => !model.IsGivenFixedStep && MethodName is "gear" or "cvode" or "5dp" or "83dp" or "2rb";

    private string MethodName =>
        model.HasMapSyntax
            ? "discrete"
            : Methods.GetValueOrDefault(char.ToLowerInvariant(Find("meth")?.Value[0] ?? 'r'), "discrete");

    private bool XppChoosesSteps => MethodName is "gear" or "qualrk" or "stiff" or "cvode" or "5dp" or "83dp" or "2rb";

    private double Step => IsMap ? 1 : Number("dt", 0.05);

    /// <summary>Random numbers hold for one step, so they need a fixed one.</summary>
    private bool IsNoisy =>
        (model.OfKind(XppKind.Wiener).Any() && !MutesWiener)
        || model.Definitions.Any(definition =>
            definition.Kind is XppKind.Fixed or XppKind.Variable or XppKind.Function or XppKind.Aux
            && definition.Body.Descendants().Any(XppFunctions.IsDraw)
        );

    /// <summary>Null for steps that choose themselves, and for a map.</summary>
    public string? Method =>
        MethodName switch
        {
            "discrete" => null,
            "euler" => "euler",
            "modeuler" => "heun",
            "rungekutta" or "adams" => "rk4",
            _ => IsNoisy ? "rk4" : null,
        };

    /// <summary>The time between rows. XPP's adaptive methods ignore nout.</summary>
    public double Every =>
        Numbers.Round(Step * (XppChoosesSteps ? 1 : Math.Max(1, Math.Floor(Number(Last("nout", "njmp"), 1)))), 13);

    /// <summary>Whether an option has an effect on the numbers of a run.</summary>
    public static bool Matters(string name) =>
        KeyOf(name) is { } key && !key.StartsWith("range", StringComparison.Ordinal);

    /// <summary>The last one holds.</summary>
    public XppEntry? Find(string key) =>
        model.Options.FindLast(option => Known.Contains(key) ? KeyOf(option.Name) == key : option.Name == key);

    public double Number(string key, double usual) =>
        Find(key) is { } option ? XppLists.NumberIn(option, mistakes) : usual;

    /// <summary>The settings of a stage that runs as XPP would, but for what it records.</summary>
    public OrderedDictionary<string, string> Settings()
    {
        OrderedDictionary<string, string> settings = [];
        if (Method is { } method)
        {
            settings["method"] = method;
            settings["dt"] = Numbers.Format(Step);
        }
        else if (!IsMap)
        {
            // XPP's tolerances are loose, and mean something else in each of its methods. Only tighter ones count.
            if (Number("tol", 1) is > 0 and < 1e-8 and var relative)
            {
                settings["rtol"] = Numbers.Format(Math.Max(relative, 1e-13));
            }

            if (Number("atol", 1) is > 0 and < 1e-10 and var absolute)
            {
                settings["atol"] = Numbers.Format(absolute);
            }
        }

        // XPP takes whole steps, and goes on to the next row.
        double rows = Math.Max(1, Math.Ceiling(Math.Floor(Number("total", 20) / Step + 0.1) * Step / Every - 1e-9));
        double transient = Number("trans", 0) > 0 ? Number("trans", 0) - Start : 0;
        double dropped = Math.Clamp(Math.Ceiling(transient / Every - 1e-9), 0, rows - 1);
        if (dropped > 0)
        {
            settings["transient"] = Numbers.Format(dropped * Every, 13);
        }

        settings["duration"] = Numbers.Format((rows - dropped) * Every, 13);
        return settings;
    }

    /// <summary>Reports the options that cannot be followed as they stand.</summary>
    public void Check()
    {
        if (!(Step > 0))
        {
            mistakes.Add(
                PlaceOf("dt"),
                "steps back in time are not supported",
                "Give dt above 0, and change the sign of each rate."
            );
        }

        if (
            !model.HasMapSyntax
            && Find("meth") is { } method
            && Surprise(method.Value.ToLowerInvariant()) is { } surprise
        )
        {
            mistakes.Warn(
                Topic.Xpp,
                PlaceOf("meth"),
                surprise,
                "XPP's methods are euler, modeuler, rungekutta, cvode, 2rb and some more. "
                    + "A stage's 'method' replaces the file's."
            );
        }

        if (MutesWiener && model.OfKind(XppKind.Wiener).FirstOrDefault() is { } noise)
        {
            mistakes.Warn(
                Topic.Xpp,
                noise.Line.Place,
                $"with {MethodName} XPP leaves every wiener at 0, and so there is no noise here",
                "For noise, take a method with a fixed step, such as euler."
            );
        }

        if (Start != 0)
        {
            mistakes.Warn(
                Topic.Xpp,
                PlaceOf("t0"),
                $"the formulas start at t = {Numbers.Format(Start)}, but the column t counts from 0",
                "Add that to it, to compare with XPP."
            );
        }

        foreach (string key in (string[])["poimap", "range"])
        {
            if (Find(key) is { Value: not ("0" or "off") })
            {
                mistakes.Warn(
                    Topic.Xpp,
                    PlaceOf(key),
                    $"the option {key} is not followed: one whole run is recorded",
                    key == "range" ? "Give the stage a 'sweep'." : "Give the stage an event, or add a 'section' stage."
                );
            }
        }
    }

    private static string? KeyOf(string name) =>
        Array.Find(Known, key => name.StartsWith(key, StringComparison.Ordinal));

    private string Last(string key, string synonym) =>
        model.Options.Select(option => KeyOf(option.Name)).LastOrDefault(found => found == key || found == synonym)
        ?? key;

    private Place PlaceOf(string key) => Find(key) is { } option ? option.Line.PlaceOf(option.Name) : model.Start;

    private string? Surprise(string written)
    {
        bool isAsMeant =
            MethodName.StartsWith(written[..Math.Min(written.Length, 2)], StringComparison.Ordinal)
            || written.StartsWith("rk", StringComparison.Ordinal)
            || written[0] is '5' or '8' or '2' or 'y' or 'q' or 'c';
        return MethodName switch
        {
            _ when !isAsMeant => $"XPP goes by a method's first letter, so '{written}' "
                + (IsMap ? "iterates the equations as a map" : $"is {MethodName}"),
            "adams" => "adams is replaced by rk4",
            not ("discrete" or "euler" or "modeuler" or "rungekutta") when IsNoisy =>
                $"random numbers need a fixed step, so {MethodName} is replaced by rk4",
            "volterra" or "backeul" or "ymp" => $"{MethodName} is replaced by steps that choose themselves",
            _ => null,
        };
    }
}
