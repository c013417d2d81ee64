using System.Reflection;
using System.Reflection.Emit;
using Workflow.Dynamics.Terms;
using Workflow.Numerics;

namespace Workflow.Dynamics.Interpreting;

/// <summary>
/// Writes the IL for single elements of terms, with the interpreter's bits. The code serves one point: its parameters
/// and the addresses of its arrays are literals. Sums and whatever else has a loop of its own go back to the
/// interpreter.
/// </summary>
internal sealed unsafe class ScalarCompiler
{
    /// <summary>In operations. The JIT does not optimise larger methods.</summary>
    private const int LargestMethod = 600;

    /// <summary>In elements. A constant with several indices is computed where it is read if it has more.</summary>
    private const long LargestTable = 1 << 20;

    private readonly Interpreter interpreter;
    private readonly DynamicMethod method;
    private readonly Callbacks callbacks;
    private readonly Space? onePassOver;
    private int size;

    /// <param name="parameters">They are the arguments from 1 on.</param>
    /// <param name="onePassOver">
    /// The space of a constant that is only computed once for each element, and needs no table.
    /// </param>
    public ScalarCompiler(Interpreter interpreter, Type result, Type[] parameters, Space? onePassOver = null)
    {
        this.interpreter = interpreter;
        this.onePassOver = onePassOver;
        callbacks = new Callbacks(interpreter);
        method = new DynamicMethod(
            "Element",
            result,
            [typeof(Callbacks), .. parameters],
            typeof(ScalarCompiler).Module,
            skipVisibility: true
        );
        IL = method.GetILGenerator();
    }

    public ILGenerator IL { get; }

    /// <summary>Code that calls the interpreter must stay on its thread.</summary>
    public bool UsesInterpreter { get; private set; }

    public bool IsTooLarge => size > LargestMethod;

    /// <summary>The term at the interpreter's present indices; null if it is too large.</summary>
    public static Func<double>? Function(Term term, Interpreter interpreter)
    {
        var compiler = new ScalarCompiler(interpreter, typeof(double), [], term.IsConstant ? term.Space : null);
        compiler.IL.Emit(OpCodes.Ldloc, compiler.Value(term, compiler.ReadIndices(term.Space.Axes)));
        compiler.IL.Emit(OpCodes.Ret);
        return compiler.IsTooLarge ? null : compiler.Finish<Func<double>>();
    }

    public T Finish<T>()
        where T : Delegate => method.CreateDelegate<T>(callbacks);

    /// <summary>Begins a place in the code at which these indices have the interpreter's values.</summary>
    public ElementScope ReadIndices(IEnumerable<Axis> axes)
    {
        var scope = new ElementScope();
        foreach (Axis axis in axes)
        {
            Address((nint)(LargePages.AddressOf(interpreter.Indices) + axis.Order));
            IL.Emit(OpCodes.Ldind_I4);
            IL.Emit(OpCodes.Conv_I);
            Add(-1);
            scope.Indices[axis.Order] = Keep(typeof(nint));
        }

        return scope;
    }

    /// <summary>The local that holds a term's value, which is computed unless the scope has it.</summary>
    public LocalBuilder Value(Term root, ElementScope scope)
    {
        bool IsInlined(Term term) =>
            !scope.Values.ContainsKey(term)
            && (term.Op.IsElementwise() || term.Op.IsCount())
            && !IsLiteral(term)
            && TableOf(term) is null;

        foreach (Term term in Walk.PostOrder([root], IsInlined).Where(term => !scope.Values.ContainsKey(term)))
        {
            size++;
            if (IsTooLarge)
            {
                IL.Emit(OpCodes.Ldc_R8, 0.0);
            }
            else if (IsInlined(term))
            {
                Apply(term, [.. term.Args.Select(arg => scope.Values[arg])]);
            }
            else
            {
                Load(term, scope);
            }

            scope.Values[term] = Keep(typeof(double));
        }

        return scope.Values[root];
    }

    /// <summary>
    /// The scope of an element's source. The code goes to <paramref name="outside"/> beyond a zero edge.
    /// </summary>
    public ElementScope Follow(IEnumerable<Term> subscripts, ElementScope scope, Label outside)
    {
        var inner = new ElementScope();
        foreach (Term subscript in subscripts)
        {
            inner.Indices[subscript.Axis!.Order] = Position(subscript, scope, outside);
        }

        return inner;
    }

    /// <summary>Pushes the address of a stored value's element.</summary>
    public void AddressOf(Term stored, ElementScope scope) =>
        AddressIn(interpreter.Storage!.Find(stored).PlaceInFirstLane, scope);

    public LocalBuilder Keep(Type type)
    {
        LocalBuilder local = IL.DeclareLocal(type);
        IL.Emit(OpCodes.Stloc, local);
        return local;
    }

    public void Add(long number)
    {
        Address((nint)number);
        IL.Emit(OpCodes.Add);
    }

    /// <summary>Replaces the address of an array of ints on the stack by one of them.</summary>
    public void LoadInt(LocalBuilder index)
    {
        AddScaled(index, sizeof(int));
        IL.Emit(OpCodes.Ldind_I4);
        IL.Emit(OpCodes.Conv_I);
    }

    private static bool IsLiteral(Term term) => term.IsConstant && term.Space.IsScalar && !term.Op.IsArrayOperation();

    private static MethodInfo Helper(string name) => typeof(Callbacks).GetMethod(name)!;

    private void Address(nint address)
    {
        IL.Emit(OpCodes.Ldc_I8, (long)address);
        IL.Emit(OpCodes.Conv_I);
    }

    private void AddScaled(LocalBuilder index, long bytes)
    {
        IL.Emit(OpCodes.Ldloc, index);
        Address((nint)bytes);
        IL.Emit(OpCodes.Mul);
        IL.Emit(OpCodes.Add);
    }

    private void AddressIn(ArrayPlace place, ElementScope scope)
    {
        Address(place.Start);
        foreach ((int order, long stride) in place.Strides)
        {
            AddScaled(scope.Indices[order], stride * sizeof(double));
        }
    }

    private void Apply(Term term, LocalBuilder[] arguments)
    {
        Array.ForEach(arguments, argument => IL.Emit(OpCodes.Ldloc, argument));
        switch (term.Op)
        {
            case Op.Add:
                IL.Emit(OpCodes.Add);
                break;
            case Op.Subtract:
                IL.Emit(OpCodes.Sub);
                break;
            case Op.Multiply:
                IL.Emit(OpCodes.Mul);
                break;
            case Op.Divide:
                IL.Emit(OpCodes.Div);
                break;
            case Op.Negate:
                IL.Emit(OpCodes.Neg);
                break;
            default:
                CallPrimitive(term, arguments);
                break;
        }
    }

    private void CallPrimitive(Term term, LocalBuilder[] arguments)
    {
        string? quick = term.Op == Op.Call ? $"{(Function)term.Detail}" : $"{term.Op}";
        if (typeof(ScalarPrimitives).GetMethod(quick) is { } known)
        {
            IL.Emit(OpCodes.Call, known);
            return;
        }

        for (int n = arguments.Length; n < 4; n++)
        {
            IL.Emit(OpCodes.Ldloc, arguments[^1]);
        }

        IL.Emit(OpCodes.Ldc_I4, (int)term.Op);
        IL.Emit(OpCodes.Ldc_I4, term.Detail);
        IL.Emit(OpCodes.Call, typeof(ScalarPrimitives).GetMethod(nameof(ScalarPrimitives.Any))!);
    }

    /// <summary>Pushes a term that is not computed from its arguments here.</summary>
    private void Load(Term term, ElementScope scope)
    {
        if (IsLiteral(term) && TryLiteral(term))
        {
            return;
        }

        if (term.Op == Op.Index || term.AsEnd is not null)
        {
            IL.Emit(OpCodes.Ldloc, WholeNumber(term, scope));
            Add(1);
            IL.Emit(OpCodes.Conv_R8);
        }
        else if (term.Op == Op.Stored)
        {
            AddressOf(term, scope);
            IL.Emit(OpCodes.Ldind_R8);
        }
        else if (TableOf(term) is { } table)
        {
            AddressIn(table, scope);
            IL.Emit(OpCodes.Ldind_R8);
        }
        else if (term.Op == Op.At)
        {
            LoadElement(term, scope);
        }
        else if (term.Op == Op.Subscript)
        {
            LoadSubscript(term, scope);
        }
        else
        {
            CallInterpreter(term, scope);
        }
    }

    /// <summary>By its bits, since a mask or a random key is no number.</summary>
    private bool TryLiteral(Term term)
    {
        try
        {
            IL.Emit(OpCodes.Ldc_I8, BitConverter.DoubleToInt64Bits(interpreter.Interpret(term)));
        }
        catch (PointFailedException)
        {
            return false;
        }

        IL.Emit(OpCodes.Call, typeof(BitConverter).GetMethod(nameof(BitConverter.Int64BitsToDouble))!);
        return true;
    }

    private void LoadElement(Term at, ElementScope scope)
    {
        Label outside = IL.DefineLabel();
        IL.Emit(OpCodes.Ldc_R8, 0.0);
        LocalBuilder result = Keep(typeof(double));

        // What is computed after a jump may have been skipped, so it stays in a scope of its own.
        IL.Emit(OpCodes.Ldloc, Value(at.Args[0], Follow(at.Args[1..], scope.Copy(), outside)));
        IL.Emit(OpCodes.Stloc, result);
        IL.MarkLabel(outside);
        IL.Emit(OpCodes.Ldloc, result);
    }

    private void LoadSubscript(Term subscript, ElementScope scope)
    {
        LocalBuilder position = Value(subscript.Args[0], scope);
        IL.Emit(OpCodes.Ldarg_0);
        IL.Emit(OpCodes.Ldc_I4, callbacks.Add(subscript));
        IL.Emit(OpCodes.Ldloc, position);
        IL.Emit(OpCodes.Call, Helper(nameof(Callbacks.Land)));
        UsesInterpreter = true;
    }

    /// <summary>From 0. An index or a synapse's neuron that cannot leave the axis needs no check.</summary>
    private LocalBuilder Position(Term subscript, ElementScope scope, Label outside)
    {
        Term written = subscript.Args[0];
        Axis? range = written.AsEnd is { } end ? Term.AxisAt(written.Space.Inner!, end) : null;
        range ??= written.Op == Op.Index ? written.Axis : null;
        if (range?.Size <= subscript.Axis!.Size)
        {
            return WholeNumber(written, scope);
        }

        IL.Emit(OpCodes.Ldloc, Value(subscript, scope));
        IL.Emit(OpCodes.Conv_I);
        Add(-1);
        LocalBuilder position = Keep(typeof(nint));
        IL.Emit(OpCodes.Ldloc, position);
        Address(0);
        IL.Emit(OpCodes.Blt, outside);
        return position;
    }

    /// <summary>An index, or the neuron at an end of a synapse, from 0.</summary>
    private LocalBuilder WholeNumber(Term term, ElementScope scope)
    {
        if (term.AsEnd is not { } end)
        {
            return scope.Indices[term.Axis!.Order];
        }

        Axis connection = term.Space.Inner!;
        Address((nint)LargePages.AddressOf(interpreter.Point.SynapsesOf(connection).NeuronsAt(end)));
        LoadInt(scope.Indices[connection.Order]);
        return Keep(typeof(nint));
    }

    private void CallInterpreter(Term term, ElementScope scope)
    {
        foreach (Axis axis in term.Space.Axes)
        {
            Address((nint)(LargePages.AddressOf(callbacks.Indices) + axis.Order));
            IL.Emit(OpCodes.Ldloc, scope.Indices[axis.Order]);
            Add(1);
            IL.Emit(OpCodes.Conv_I4);
            IL.Emit(OpCodes.Stind_I4);
        }

        IL.Emit(OpCodes.Ldarg_0);
        IL.Emit(OpCodes.Ldc_I4, callbacks.Add(term));
        IL.Emit(OpCodes.Call, Helper(nameof(Callbacks.Interpret)));
        UsesInterpreter = true;
    }

    /// <summary>A constant array that is costly to compute is computed once. Null for any other term.</summary>
    private ArrayPlace? TableOf(Term term)
    {
        bool isCostly =
            term.Op is Op.Uniform or Op.Normal or Op.Call or Op.Sum or Op.SynapseSum or Op.Shuffle
            || (term.Op == Op.Input && term.AsEnd is null);
        bool fits = term.Space.Axes.Count == 1 || term.Space.Size <= LargestTable;
        if (!isCostly || !fits || !term.IsConstant || term.Space.IsScalar || term.Space.Size >= onePassOver?.Size)
        {
            return null;
        }

        if (!interpreter.Tables.TryGetValue(term, out double[]? table))
        {
            table = Tabulate(term);
            interpreter.Tables[term] = table;
        }

        long stride = term.Space.Size;
        (int, long)[] strides = [.. term.Space.Axes.Select(axis => (axis.Order, stride /= Math.Max(axis.Size, 1)))];
        return table is null ? null : new ArrayPlace((nint)LargePages.AddressOf(table), strides);
    }

    /// <summary>Null if some element cannot be computed, which may be one that is never read.</summary>
    private double[]? Tabulate(Term constant)
    {
        int[] before = [.. interpreter.Indices];
        double[] table = LargePages.Allocate<double>((int)constant.Space.Size);
        Func<double> compute = interpreter.Prepare(constant);
        try
        {
            for (int element = 0; element < table.Length; element++)
            {
                constant.Space.Locate(element, interpreter.Indices);
                table[element] = compute();
            }

            return table;
        }
        catch (PointFailedException)
        {
            return null;
        }
        finally
        {
            before.CopyTo(interpreter.Indices, 0);
        }
    }

    /// <summary>What compiled code asks of the interpreter.</summary>
    private sealed class Callbacks(Interpreter interpreter)
    {
        private readonly List<Term> terms = [];

        /// <summary>Where the code leaves the indices of what it asks for.</summary>
        public int[] Indices { get; } = GC.AllocateArray<int>(interpreter.Indices.Length, pinned: true);

        public int Add(Term term)
        {
            terms.Add(term);
            return terms.Count - 1;
        }

        public double Land(int subscript, double position) => Interpreter.ApplyEdge(terms[subscript], position);

        public double Interpret(int term)
        {
            Span<int> before = stackalloc int[Indices.Length];
            interpreter.Indices.CopyTo(before);
            Indices.CopyTo(interpreter.Indices, 0);
            double value = interpreter.Interpret(terms[term]);
            before.CopyTo(interpreter.Indices);
            return value;
        }
    }
}
