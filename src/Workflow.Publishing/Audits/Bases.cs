using Workflow.Engine.Planning;
using Workflow.Engine.Storage;
using Workflow.Engine.Sweeps;

namespace Workflow.Publishing.Audits;

/// <summary>Hashes all that a table is computed from, without computing it.</summary>
internal sealed class Bases
{
    private readonly Dictionary<Stage, Digest> known = [];

    public string Of(IClaim claim) => Hash($"{claim.Says}\n{claim.Expect}\n{claim.Where}\n{Of(claim.Input)}");

    public string Of(Input table) => Hash($"{table.Name} {string.Join(' ', table.Stage.WithUpstream().Select(Own))}");

    /// <summary>Of a stage's own settings at all its points.</summary>
    public Digest Own(Stage stage)
    {
        if (!known.TryGetValue(stage, out Digest digest))
        {
            digest = Digest.Of(writer =>
            {
                foreach (SweepPoint point in stage.Points.Points)
                {
                    writer.Write(point.Identity);
                    writer.Write(stage.RecipeAt(point, []).Key);
                }
            });
            known[stage] = digest;
        }

        return digest;
    }

    private static string Hash(string text) => $"{Digest.Of(text)}"[..16];
}
