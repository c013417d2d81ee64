using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Workflow.Dynamics.Integration;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Models;

/// <summary>
/// Random numbers as terms. Each stream has a name. A draw is a function of the point's key, that name, the element,
/// and the step or the count of firings, so adding a stream, a point or a trial changes no other draw.
/// </summary>
internal static class Draws
{
    public static readonly (Term, Term) Key = (
        Term.Input("(key 1)", Space.Scalar),
        Term.Input("(key 2)", Space.Scalar)
    );

    /// <summary>
    /// How many runs with the same noise this one continues. It changes every draw but those made once.
    /// </summary>
    public static readonly Term Generation = Term.Input("(generation)", Space.Scalar);

    /// <summary>How often the point's events with a condition have acted.</summary>
    public static readonly Term Firings = Term.Stored("(firings)", Space.Scalar);

    private const string UniformPrefix = "(uniform) ";
    private const string NormalPrefix = "(normal) ";
    private const string NoisePrefix = NormalPrefix + "(noise) ";
    private const string ProbeName = "(probe)";

    /// <summary>A draw for the whole run. Its counter, -1, is one that no step or firing has.</summary>
    public static Term Once(bool normal, string stream, Space space) =>
        Term.Draw(normal, KeyOf(stream), (Term.ElementOf(space), -1.0));

    public static Term Shuffle(Axis axis, string stream, Space space) => Term.Shuffle(axis, space, KeyOf(stream));

    public static Term EachFiring(bool normal, string stream, Space space, Term count) =>
        Term.Draw(normal, FreshKeyOf(stream), (Term.ElementOf(space), count));

    public static Term EachStep(bool normal, string stream, Space space) =>
        Term.Stored($"{(normal ? NormalPrefix : UniformPrefix)}{stream}[{space}]", space, Variability.PerStep);

    /// <summary>White noise as it is held over one step: N(0,1) / sqrt(dt).</summary>
    public static Term WhiteNoise(string name, Space space) =>
        Term.Stored($"{NoisePrefix}{name}[{space}]", space, Variability.PerStep) * (1.0 / Term.Sqrt(Clock.Dt));

    public static bool IsDraw(Term stored) =>
        stored.Name.StartsWith(UniformPrefix, StringComparison.Ordinal) || IsNormal(stored);

    public static bool IsWhiteNoise(Term stored) => stored.Name.StartsWith(NoisePrefix, StringComparison.Ordinal);

    /// <summary>
    /// The values of a draw for this step, an even one, and for the next: the generator gives two at a time.
    /// </summary>
    public static (Term Now, Term Next) Pair(Term draw)
    {
        Term Half(bool second) =>
            Term.Draw(IsNormal(draw), FreshKeyOf(draw.Name), (Term.ElementOf(draw.Space), Clock.Position), second);
        return (Half(false), Half(true));
    }

    /// <summary>For each white noise in a rate, the rate's response to a probe put in its place.</summary>
    public static IEnumerable<Term> NoiseGains(Term rate) => Gains(rate, IsWhiteNoise);

    /// <inheritdoc cref="NoiseGains"/>
    public static IEnumerable<Term> Gains(Term rate, Func<Term, bool> isNoise)
    {
        foreach (Term noise in rate.StoredValues().Where(isNoise))
        {
            Term probe = Term.Stored(ProbeName, noise.Space);
            yield return Derivative.Along(rate, new Dictionary<Term, Term> { [noise] = probe });
        }
    }

    /// <summary>What stands for each stream that is drawn anew at every step or firing.</summary>
    public static IEnumerable<string> FreshStreams(IEnumerable<Term> terms)
    {
        foreach (Term term in Walk.PostOrder(terms))
        {
            if (IsDraw(term))
            {
                yield return term.Name;
            }
            else if (term.Op is Op.Uniform or Op.Normal && !term.IsConstant)
            {
                yield return term.Args[1].Fingerprint;
            }
        }
    }

    public static bool IsNormal(Term stored) => stored.Name.StartsWith(NormalPrefix, StringComparison.Ordinal);

    private static (Term, Term) FreshKeyOf(string stream) => (Key.Item1 ^ Generation, KeyOf(stream).Item2);

    public static (Term, Term) KeyOf(string stream)
    {
        byte[] hash = SHA256.HashData(Encoding.UTF8.GetBytes(stream));
        return (Key.Item1, Key.Item2 ^ BinaryPrimitives.ReadDoubleBigEndian(hash));
    }
}
