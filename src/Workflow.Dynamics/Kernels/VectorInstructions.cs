using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Workflow.Dynamics.Terms;

namespace Workflow.Dynamics.Kernels;

/// <summary>
/// Writes the IL for each operation on vectors of one width. It calls only what the JIT knows as an instruction:
/// operators, not Vector512.Add and its like. Those must be inlined first, and in a large method the JIT gives that up,
/// at twenty times the cost.
/// </summary>
internal sealed class VectorInstructions(ILGenerator il, int bits)
{
    private static readonly ConcurrentDictionary<(int, string), MethodInfo> Methods = new();

    private readonly Type functions = bits switch
    {
        512 => typeof(Vector512),
        256 => typeof(Vector256),
        _ => typeof(Vector128),
    };
    private readonly Type integers = bits switch
    {
        512 => typeof(Vector512<ulong>),
        256 => typeof(Vector256<ulong>),
        _ => typeof(Vector128<ulong>),
    };

    public Type Vector { get; } =
        bits switch
        {
            512 => typeof(Vector512<double>),
            256 => typeof(Vector256<double>),
            _ => typeof(Vector128<double>),
        };

    public static bool IsOnIntegers(Op op) => op is Op.AddBits or Op.ShiftLeft or Op.ShiftRight or Op.RotateLeft;

    /// <summary>From an address on the stack.</summary>
    public void Load() => il.Emit(OpCodes.Ldobj, Vector);

    /// <summary>The double at an address on the stack, in every lane.</summary>
    public void Broadcast()
    {
        il.Emit(OpCodes.Ldind_R8);
        Call("Create", typeof(double));
    }

    /// <summary>An address, then a vector, on the stack.</summary>
    public void Store() => il.Emit(OpCodes.Stobj, Vector);

    /// <summary>An address, then a mask, on the stack. It stores one byte.</summary>
    public void StoreBits()
    {
        Call("ExtractMostSignificantBits", Vector);
        il.Emit(OpCodes.Conv_I4);
        il.Emit(OpCodes.Stind_I1);
    }

    public void AsIntegers() => Call("AsUInt64", Vector);

    /// <summary>Leaves 1 if any bit of the vector on the stack is set, and else 0.</summary>
    public void AnySet()
    {
        AsIntegers();
        il.Emit(OpCodes.Call, integers.GetProperty("Zero")!.GetMethod!);
        Call("op_Inequality", integers, integers);
    }

    public void Apply(Op op, int detail)
    {
        switch (op)
        {
            case Op.AddBits:
                Call("op_Addition", integers, integers);
                break;
            case Op.RotateLeft:
                Rotate(detail);
                break;
            case Op.ShiftLeft or Op.ShiftRight:
                Shift(left: op == Op.ShiftLeft, detail);
                break;
            case Op.Scale or Op.Larger or Op.Smaller:
                il.Emit(OpCodes.Call, Methods.GetOrAdd((bits, $"{op}"), _ => X86MethodFor(op)));
                return;
            default:
                (string name, int arity) = MethodFor(op);
                Call(name, [.. Enumerable.Repeat(Vector, arity)]);
                return;
        }

        Call("AsDouble", integers);
    }

    private static (string Name, int Arity) MethodFor(Op op) =>
        op switch
        {
            Op.Add => ("op_Addition", 2),
            Op.Subtract => ("op_Subtraction", 2),
            Op.Multiply => ("op_Multiply", 2),
            Op.Divide => ("op_Division", 2),
            Op.Negate => ("op_UnaryNegation", 1),
            Op.And => ("op_BitwiseAnd", 2),
            Op.Or => ("op_BitwiseOr", 2),
            Op.Xor => ("op_ExclusiveOr", 2),
            Op.Sqrt => ("Sqrt", 1),
            Op.Floor => ("Floor", 1),
            Op.Fma => ("FusedMultiplyAdd", 3),
            Op.Less => ("LessThan", 2),
            Op.LessOrEqual => ("LessThanOrEqual", 2),
            Op.Equal => ("Equals", 2),
            Op.Select => ("ConditionalSelect", 3),
            _ => throw new ArgumentOutOfRangeException(nameof(op), op, "It should have been lowered."),
        };

    /// <summary>Unlike Math.Max, these instructions give their second operand where one is NaN or both are 0.</summary>
    private MethodInfo X86MethodFor(Op op)
    {
        Type instructions = bits switch
        {
            512 => typeof(Avx512F),
            _ when op == Op.Scale => typeof(Avx512F.VL),
            256 => typeof(Avx),
            _ => typeof(Sse2),
        };
        string name = op switch
        {
            Op.Scale => nameof(Avx512F.Scale),
            Op.Larger => nameof(Avx512F.Max),
            _ => nameof(Avx512F.Min),
        };
        return instructions.GetMethod(name, [Vector, Vector])!;
    }

    private void Rotate(int count)
    {
        if (Avx512F.VL.IsSupported)
        {
            Type instructions = bits == 512 ? typeof(Avx512F) : typeof(Avx512F.VL);
            il.Emit(OpCodes.Ldc_I4, count);
            il.Emit(OpCodes.Call, instructions.GetMethod("RotateLeft", [integers, typeof(byte)])!);
            return;
        }

        LocalBuilder value = il.DeclareLocal(integers);
        il.Emit(OpCodes.Dup);
        il.Emit(OpCodes.Stloc, value);
        Shift(left: true, count);
        il.Emit(OpCodes.Ldloc, value);
        Shift(left: false, 64 - count);
        Call("op_BitwiseOr", integers, integers);
    }

    private void Shift(bool left, int count)
    {
        il.Emit(OpCodes.Ldc_I4, count);
        Call(left ? "op_LeftShift" : "op_UnsignedRightShift", integers, typeof(int));
    }

    private void Call(string name, params Type[] parameters)
    {
        MethodInfo method = Methods.GetOrAdd((bits, name + parameters[0]), _ => FindMethod(name, parameters));
        il.Emit(OpCodes.Call, method);
    }

    /// <summary>
    /// An operator of the vector type, or a function of its static class. A plain overload is preferred to a generic
    /// one.
    /// </summary>
    private MethodInfo FindMethod(string name, Type[] parameters)
    {
        Type owner = name.StartsWith("op_", StringComparison.Ordinal) ? parameters[0] : functions;
        Type element = parameters[0] == integers ? typeof(ulong) : typeof(double);
        return owner
            .GetMember(name, MemberTypes.Method, BindingFlags.Public | BindingFlags.Static)
            .Cast<MethodInfo>()
            .Where(method => method.GetGenericArguments().Length < 2)
            .OrderBy(method => method.IsGenericMethod)
            .Select(method => method.IsGenericMethod ? method.MakeGenericMethod(element) : method)
            .First(method =>
                method.GetParameters().Select(parameter => parameter.ParameterType).SequenceEqual(parameters)
            );
    }
}
