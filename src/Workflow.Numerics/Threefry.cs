using static Workflow.Numerics.Floats;

namespace Workflow.Numerics;

/// <summary>
/// Random numbers as a function of a key and a counter, so that no draw depends on those made before or beside it. This
/// is Threefry-2x64 with 13 rounds, from Salmon, Moraes, Dror and Shaw, "Parallel Random Numbers: As Easy as 1, 2, 3".
/// </summary>
public static class Threefry
{
    private const int Rounds = 13;

    // The key schedule's constant and the rotations are those of Threefry-2x64 in that paper.
    private const ulong KeyParity = 0x1BD11BDAA9FC1A22;
    private static readonly int[] Rotations = [16, 42, 12, 31, 16, 32, 24, 21];

    /// <summary>128 random bits. All arguments are read as bit patterns.</summary>
    public static (T, T) Block<T>((T, T) key, (T, T) counter)
        where T : IReal<T>
    {
        ReadOnlySpan<T> schedule = [key.Item1, key.Item2, key.Item1 ^ key.Item2 ^ Bits<T>(KeyParity)];
        T a = T.AddBits(counter.Item1, schedule[0]);
        T b = T.AddBits(counter.Item2, schedule[1]);
        for (int round = 1; round <= Rounds; round++)
        {
            a = T.AddBits(a, b);
            b = T.RotateLeft(b, Rotations[(round - 1) % Rotations.Length]) ^ a;
            if (round % 4 == 0)
            {
                int injection = round / 4;
                a = T.AddBits(a, schedule[injection % 3]);
                b = T.AddBits(b, T.AddBits(schedule[(injection + 1) % 3], Bits<T>((ulong)injection)));
            }
        }

        return (a, b);
    }

    /// <summary>Two independent draws from [0, 1).</summary>
    public static (T, T) Uniforms<T>((T, T) key, (T, T) counter)
        where T : IReal<T>
    {
        (T a, T b) = Block(key, counter);
        return (ToUnitInterval(a), ToUnitInterval(b));
    }

    /// <summary>
    /// Two independent standard normal draws, by the Box-Muller transform: sqrt(-2 log(1 - u)) times the cosine and the
    /// sine of 2 pi v.
    /// </summary>
    public static (T, T) Normals<T>((T, T) key, (T, T) counter)
        where T : IReal<T>
    {
        (T u, T v) = Uniforms(key, counter);
        T radius = T.Sqrt(Exponentials.Log(1.0 - u) * -2.0);
        (T sin, T cos) = Trigonometry.SinCos(v * Math.Tau);
        return (radius * cos, radius * sin);
    }

    /// <summary>The top 52 bits become the fraction of a number in [1, 2), from which 1 is taken.</summary>
    private static T ToUnitInterval<T>(T bits)
        where T : IReal<T> => ((bits >>> 12) | 1.0) - 1.0;
}
