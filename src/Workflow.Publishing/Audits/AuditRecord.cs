using System.Text.Json;
using Workflow.Engine;
using Workflow.Engine.Execution;
using Workflow.Engine.Planning;

namespace Workflow.Publishing.Audits;

/// <summary>How a claim or a table came out with one change.</summary>
/// <param name="Kind">What that tests: step, seed or resets.</param>
/// <param name="Verdict">Null for a table.</param>
internal sealed record Trial(string Kind, string Variant, string? Verdict, string Measured);

/// <summary>One claim across the variants.</summary>
/// <param name="Basis">A hash of the claim and of all that its table is computed from.</param>
/// <param name="NotTried">What could not be varied, and why.</param>
internal sealed record AuditedClaim(
    string Says,
    string? Source,
    string Verdict,
    string Measured,
    string[] DependsOn,
    string[] Declared,
    Trial[] Variants,
    string[] NotTried,
    string Basis
)
{
    public IEnumerable<string> Undeclared() => DependsOn.Except(Declared);
}

/// <summary>How far a table moves, in a pipeline without claims.</summary>
internal sealed record AuditedTable(string Table, Trial[] Variants, string[] NotTried, string Basis);

/// <summary>What an audit found, as it is printed with --json and kept among the results.</summary>
internal sealed record AuditRecord(AuditedClaim[] Claims, AuditedTable[] Tables)
{
    private static readonly JsonSerializerOptions Form = new(ReadableJson.Options)
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        TypeInfoResolver = new System.Text.Json.Serialization.Metadata.DefaultJsonTypeInfoResolver(),
    };

    public static AuditRecord Empty { get; } = new([], []);

    public int Format { get; init; } = 1;

    /// <summary>The part of a folder's audit that is about this pipeline as it stands.</summary>
    public static AuditRecord CurrentIn(string folder, Pipeline pipeline)
    {
        AuditRecord? stored = Read(Path.Combine(folder, RunOptions.AuditName));
        if (stored is not { Format: 1 })
        {
            return Empty;
        }

        var bases = new Bases();
        HashSet<string> current =
        [
            .. Auditor.ClaimsOf(pipeline).Select(bases.Of),
            .. Auditor.TablesOf(pipeline).Select(bases.Of),
        ];
        return new AuditRecord(
            Array.FindAll(stored.Claims, claim => current.Contains(claim.Basis)),
            Array.FindAll(stored.Tables, table => current.Contains(table.Basis))
        );
    }

    public string ToJson() => JsonSerializer.Serialize(this, Form);

    public void Save(string folder)
    {
        Directory.CreateDirectory(folder);
        string partial = Path.Combine(folder, $".{RunOptions.AuditName}.{Guid.NewGuid():N}.part");
        File.WriteAllText(partial, ToJson() + "\n");
        File.Move(partial, Path.Combine(folder, RunOptions.AuditName), overwrite: true);
    }

    private static AuditRecord? Read(string path)
    {
        try
        {
            return File.Exists(path) ? JsonSerializer.Deserialize<AuditRecord>(File.ReadAllText(path), Form) : null;
        }
        catch (JsonException)
        {
            // Another audit replaces it.
            return null;
        }
    }
}
