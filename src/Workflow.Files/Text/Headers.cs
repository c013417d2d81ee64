using System.Globalization;

namespace Workflow.Files.Text;

/// <summary>The headers that particular programs write.</summary>
internal static class Headers
{
    /// <summary>PhysioNet's exports put names in single quotes.</summary>
    public static string Unquote(string cell) => cell is ['\'', .. var inner, '\''] ? inner : cell;

    /// <summary>A first column such as "Elapsed time" is the time if its unit says so.</summary>
    public static Line Tidy(Line header, Line? units)
    {
        string[] names = [.. header.Cells.Select(Unquote)];
        bool isTime =
            units is not null
            && PhysicalUnits.IsOfTime(Unquote(units[0]))
            && names[0].Contains("time", StringComparison.OrdinalIgnoreCase);
        if (isTime && !names.Any(ColumnNames.IsTime))
        {
            names[0] = ColumnNames.Time;
        }

        return header with
        {
            Cells = names,
        };
    }

    /// <summary>A line such as "Interval=", with its values beside it.</summary>
    public static bool IsSetting(Line line) => line[0].EndsWith('=');

    /// <summary>LabChart names the channels after "ChannelTitle=", and may put the time before them.</summary>
    public static Line? OfChart(Line[] above, int width)
    {
        if (Array.Find(above, line => line[0] == "ChannelTitle=") is not { } titles)
        {
            return null;
        }

        string[] channels = titles.Cells[1..titles.Width];
        return titles with { Cells = channels.Length == width ? channels : [ColumnNames.Time, .. channels] };
    }

    /// <summary>The second line of an Axon text file tells how many lines of settings follow it.</summary>
    public static int LinesAboveAxonHeader(string[] lines)
    {
        bool isAxon = lines.Length > 2 && lines[0].StartsWith("ATF", StringComparison.Ordinal) && lines[0].Length < 16;
        string count = isAxon ? lines[1].Trim().Split('\t', ' ', ',')[0] : "";
        return ushort.TryParse(count, CultureInfo.InvariantCulture, out ushort settings) ? 2 + settings : 0;
    }

    /// <summary>R's write.table gives each row a name, and the header no cell for it.</summary>
    public static bool LacksRowNames(Line header, Line[] data, char delimiter)
    {
        if (header.HasNumber || data.Length == 0 || header.Width + 1 != data.Max(line => line.Width))
        {
            return false;
        }

        string[] names = [.. data.Select(line => line[0])];
        int[] numbers =
        [
            .. names.Select(name => int.TryParse(name, CultureInfo.InvariantCulture, out int number) ? number : 0),
        ];
        bool areNames =
            names.Distinct().Count() == names.Length
            && (numbers.All(number => number > 0) || !names.Any(Cell.LooksNumeric));

        // A title is one cell, or with spaces any number of words.
        bool mayBeTitle = header.Width == 1 || (delimiter == Punctuation.Spaces && !header.BeginsWithQuote);
        return areNames
            && (
                !mayBeTitle
                || header.Cells.Any(ColumnNames.IsTime)
                || (header.Width > 1 && numbers.SequenceEqual(Enumerable.Range(1, numbers.Length)))
            );
    }

    /// <summary>Whether cells are 0, 1, 2 and so on, or count from 1.</summary>
    public static bool Counts(string[] cells) =>
        cells is ["0" or "1", ..] && cells.Index().All(cell => cell.Item == $"{cell.Index + cells[0][0] - '0'}");

    /// <summary>pandas heads columns without names by their numbers, and writes every float with a point.</summary>
    public static bool MayBeNumbers(Line[] data)
    {
        if (data is not [var first, _, ..])
        {
            return false;
        }

        if (first.Cells is ["", .. var rest])
        {
            return Counts(rest);
        }

        bool areFloats = data.Skip(1)
            .All(line => line.Cells.All(cell => cell.Length == 0 || cell.AsSpan().ContainsAny(".e")));
        return Counts(first.Cells) && (first.Width > 2 || (areFloats && first[0] == "0"));
    }
}
