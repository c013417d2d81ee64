using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Workflow.Dynamics;

/// <summary>
/// Asks Linux for pages of 2 MB. With those of 4 kB, a large network waits for the translation of its addresses.
/// </summary>
internal static unsafe class LargePages
{
    private const nuint PageSize = 2 << 20;

    // See madvise(2).
    private const int HugePageAdvice = 14;

    /// <summary>It never moves, so compiled code may hold its address. Its contents are undefined.</summary>
    public static T[] Allocate<T>(int count)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(count, pinned: true);
        Advise(AddressOf(array), (nuint)count * (nuint)sizeof(T));
        return array;
    }

    public static T* AddressOf<T>(T[] pinned)
        where T : unmanaged => (T*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));

    /// <summary>To be called before the memory is first touched. A refusal does no harm.</summary>
    public static void Advise(void* start, nuint bytes)
    {
        nuint first = ((nuint)start + PageSize - 1) / PageSize * PageSize;
        nuint end = ((nuint)start + bytes) / PageSize * PageSize;
        if (OperatingSystem.IsLinux() && end > first)
        {
            _ = Madvise(first, end - first, HugePageAdvice);
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Madvise(nuint start, nuint length, int advice);
}
