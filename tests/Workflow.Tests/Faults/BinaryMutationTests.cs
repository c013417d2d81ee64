using Workflow.Files;
using Workflow.Files.Formats;
using Workflow.Tests.Files;

namespace Workflow.Tests.Faults;

/// <summary>
/// Whatever is done to a binary file, its reader ends soon, in a table or in a message that names the file.
/// </summary>
public class BinaryMutationTests
{
    private static readonly int Rounds = int.Parse(
        Environment.GetEnvironmentVariable("WORKFLOW_TEST_MUTATIONS") ?? "200",
        null
    );

    public static TheoryData<string> Files =>
        [
            .. Directory
                .GetFiles(FormatTests.Folder)
                .Select(file => Path.GetFileName(file))
                .Where(file => file != "make.py"),
        ];

    [Theory]
    [MemberData(nameof(Files))]
    public void AChangedFileGivesATableOrAMessage(string file)
    {
        byte[] original = File.ReadAllBytes(Path.Combine(FormatTests.Folder, file));
        int[] used = [.. Enumerable.Range(0, original.Length).Where(at => original[at] != 0)];
        var random = new Random(1);
        using var study = new Study();
        int refused = 0;
        for (int round = 0; round < Rounds; round++)
        {
            byte[] bytes = [.. original];
            for (int count = random.Next(1, 4); count > 0; count--)
            {
                // Sizes grow absurd in the zeros beside a field's first byte.
                int at = Math.Min(used[random.Next(used.Length)] + random.Next(4), bytes.Length - 1);
                bytes[at] = (byte)(random.Next(3) == 0 ? 0xFF : random.Next(256));
            }

            refused += Read(study, bytes, $"round {round}") is null ? 1 : 0;
        }

        Assert.InRange(refused, 1, Rounds);
    }

    [Theory]
    [MemberData(nameof(Files))]
    public void AFileThatIsCutShortIsRefused(string file)
    {
        byte[] whole = File.ReadAllBytes(Path.Combine(FormatTests.Folder, file));
        using var study = new Study();
        foreach (int length in new[] { whole.Length / 3, whole.Length * 2 / 3, whole.Length - 9, whole.Length - 1 })
        {
            Assert.Null(Read(study, whole[..length], $"{length} bytes"));
        }
    }

    /// <summary>The rows of all its parts; null if it is refused.</summary>
    private static long? Read(Study study, byte[] bytes, string story)
    {
        File.WriteAllBytes(study.PathOf("data"), bytes);
        Task<long?> reading = Task.Run(() => TryRead(study.PathOf("data")));
        Assert.True(reading.Wait(TimeSpan.FromSeconds(60)), $"It hangs: {story}");
        return reading.Result;
    }

    private static long? TryRead(string path)
    {
        try
        {
            using PartedFile file = FileFormats.OpenParts(path, "data");
            long rows = 0;
            foreach (FilePart part in file.Parts.Where(part => part.Open is not null && part.Name != "virtual"))
            {
                using DataFile table = DataFile.Guard("data", () => part.Open!(new ReadOptions()));
                rows += table.Rows([.. Enumerable.Range(0, table.Columns.Count)]).LongCount();
            }

            return rows;
        }
        catch (InvalidDataException error) when (error.Message.StartsWith("data", StringComparison.Ordinal))
        {
            return null;
        }
    }
}
