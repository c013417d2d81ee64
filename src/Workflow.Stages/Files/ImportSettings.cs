using Workflow.Engine;
using Workflow.Engine.Settings;
using Workflow.Files;
using Workflow.Files.Text;

namespace Workflow.Stages.Files;

/// <summary>How a file becomes a table: in <c>load</c>, and for the outputs of <c>command</c>.</summary>
internal static class ImportSettings
{
    public static readonly Setting Columns = new(
        "columns",
        Shape.Either(Shape.List(Shape.Column), Shape.Map(new TextShape("a header or a column's number"))),
        "A list picks columns by name, in any letter case, or names all of them in order. "
            + "A mapping renames, as in `{t: Time, v: 3}`. The time is `t`."
    );

    public static readonly Setting Part = new(
        "part",
        Shape.List(new TextShape("a name within the file")),
        "The series, variable, channel or sheet to read; `workflow show FILE` lists them. Several stand side by side."
    );

    public static readonly Setting Texts = new("text", Shape.List(Shape.Column), "The columns that hold text.");

    public static readonly Setting Holds = new(
        "holds",
        Shape.Choice("trace", "spikes", "trains", "table", "matrix"),
        "What a row is. `trains` has one train on each line. `matrix` gives `i` (the row), `j` and one column, which "
            + "`columns` names. Without it, times alone are spikes, and times with values a trace."
    );
    public static readonly Setting Unit = new(
        "unit",
        Shape.Column,
        "The column that tells neurons or trials apart by whole numbers, from 1 or as long ids. It becomes an index."
    );
    public static readonly Setting Units = new(
        "units",
        Shape.Range,
        "The first and last number of `unit`, so that silent ones count. They are renumbered from 1."
    );
    public static readonly Setting Dt = new(
        "dt",
        Shape.Positive,
        "The time between rows, for a file without times. The first row is at 0."
    );
    public static readonly Setting Scale = new(
        "scale",
        Shape.Either(Shape.Positive, Shape.Map(Shape.Number)),
        "A factor for the file's times, or one for each column, as in `{t: 1e-3, v: 1000}`."
    );
    public static readonly Setting Window = new(
        "window",
        Shape.Range,
        "The time that was observed, after `scale`. Rows outside it are dropped. "
            + "Without it: the span of a trace, or from 0 to the last spike."
    );
    public static readonly Setting Delimiter = new(
        "delimiter",
        Shape.Choice("comma", "semicolon", "tab", "space", "bar"),
        "What parts the cells. It is guessed, like the next two."
    );
    public static readonly Setting Decimal = new(
        "decimal",
        Shape.Choice("point", "comma"),
        "The decimal mark. If it is given, the other may stand between thousands."
    );
    public static readonly Setting Encoding = new("encoding", Shape.Choice([.. TextEncodings.Names]), "Of the text.");
    public static readonly Setting Skip = new(
        "skip",
        Shape.Whole(0, 10_000),
        "Lines at the top to pass over, should titles and comments not be recognised. "
            + "If it is given, no first row is suspected of being a header."
    )
    {
        Default = "0",
    };

    public static Setting[] All =>
        [Part, Columns, Holds, Unit, Units, Dt, Scale, Window, Delimiter, Decimal, Encoding, Skip, Texts];

    /// <summary>What the readers need to know of a stage's settings.</summary>
    public static ReadOptions OptionsOf(Section settings, ColumnChoice? asked, int skip) =>
        new()
        {
            Delimiter = settings.Text(Delimiter) switch
            {
                null => null,
                "comma" => ',',
                "semicolon" => ';',
                "tab" => '\t',
                "bar" => '|',
                _ => Punctuation.Spaces,
            },
            Decimal = settings.Text(Decimal) switch
            {
                null => null,
                "comma" => ',',
                _ => '.',
            },
            Encoding = settings.Text(Encoding) is { } named ? TextEncodings.Named(named) : null,
            Skip = settings.Has(Skip) ? skip : null,
            Names = asked is { Sources: null } ? asked.Names : [],
            Sources = asked?.Sources ?? asked?.Names ?? [],
            Texts = [.. settings.Scalars(Texts).Select(name => name.Text)],
            Parts = [.. settings.Scalars(Part).Select(name => name.Text)],
            Trains = settings.Text(Holds) == "trains",
            Matrix = settings.Text(Holds) == "matrix",
            HasDt = settings.Has(Dt),
        };
}
