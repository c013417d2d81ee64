using System.Reflection;
using PureHDF;
using PureHDF.VOL.Native;

namespace Workflow.Files.Hdf5;

/// <summary>
/// What PureHDF knows and does not tell, and we need in order not to misread. Tests hold it to the library's version.
/// </summary>
internal static class Hdf5Internals
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    public static bool IsBigEndian(IH5DataType type)
    {
        object message = type.GetType().GetField("_dataType", Any)!.GetValue(type)!;
        return Property(Property(message, "BitField")!, "ByteOrder")!.ToString() == "BigEndian";
    }

    /// <summary>
    /// The library follows a link into another file, whose contents would be in no key and no archive.
    /// </summary>
    public static bool LiesIn(NativeObject member, NativeFile file) =>
        ReferenceEquals(Property(member, "Context"), Property(file, "Context"));

    public static bool IsStoredElsewhere(NativeDataset dataset) =>
        dataset.Layout.Class == H5DataLayoutClass.VirtualStorage
        || Property(dataset, "InternalExternalFileList") is not null;

    /// <summary>The same for all the links to one object.</summary>
    public static ulong AddressOf(NativeObject member) => (ulong)Property(Property(member, "Reference")!, "Value")!;

    private static object? Property(object owner, string name) =>
        owner.GetType().GetProperty(name, Any)!.GetValue(owner);
}
