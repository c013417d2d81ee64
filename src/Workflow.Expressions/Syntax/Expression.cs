using Workflow.Expressions.Diagnostics;
using Workflow.Numerics;

namespace Workflow.Expressions.Syntax;

/// <summary>
/// An expression as it was written. <c>ToString</c> gives one spelling for all that differ only in layout.
/// </summary>
public abstract record Expression(Place Place)
{
    public virtual IReadOnlyList<Expression> Children => [];

    public IEnumerable<Expression> Descendants() => Children.SelectMany(child => child.Descendants()).Prepend(this);

    public IEnumerable<string> Names() => Descendants().OfType<Name>().Select(name => name.Text).Distinct();
}

public sealed record Number(double Value, Place Place) : Expression(Place)
{
    /// <summary>Of a whole number beyond 2^53, which the value only approaches.</summary>
    internal string? Digits { get; init; }

    public override string ToString() => Digits ?? Numbers.Format(Value);
}

public sealed record Name(string Text, Place Place) : Expression(Place)
{
    public override string ToString() => Text;
}

/// <summary>Text in quotes. It can only be compared.</summary>
public sealed record Quoted(string Text, Place Place) : Expression(Place)
{
    /// <summary>
    /// The number that stands for a text where only numbers fit, as in a sweep point: 52 bits of its FNV-1a hash.
    /// </summary>
    public static double CodeOf(string? text)
    {
        const ulong OffsetBasis = 0xCBF29CE484222325;
        const ulong Prime = 0x100000001B3;
        if (text is null)
        {
            return double.NaN;
        }

        return text.Aggregate(OffsetBasis, (hash, c) => (hash ^ c) * Prime) >> 12;
    }

    public override string ToString() => $"\"{Text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
}

/// <summary>The operator is <c>-</c> or <c>not</c>.</summary>
public sealed record Unary(string Operator, Expression Operand, Place Place) : Expression(Place)
{
    public override IReadOnlyList<Expression> Children => [Operand];

    public override string ToString() =>
        (Operator == "-" ? "-" : "not ") + Precedence.Enclose(Operand, Precedence.Of(this));
}

/// <summary>The operator is one of <c>+ - * / ^ &lt; &lt;= &gt; &gt;= == != and or</c>.</summary>
public sealed record Binary(string Operator, Expression Left, Expression Right)
    : Expression(Left.Place.Through(Right.Place))
{
    public override IReadOnlyList<Expression> Children => [Left, Right];

    public override string ToString()
    {
        int level = Precedence.Of(this);
        string space = level >= Precedence.Product ? "" : " ";
        bool groupsLeft = level is not (Precedence.Power or Precedence.Comparison);
        string left = Precedence.Enclose(Left, groupsLeft ? level : level + 1);
        string right = Precedence.Enclose(Right, level + 1);
        return left + space + Operator + space + right;
    }
}

public sealed record Call(Name Function, IReadOnlyList<Expression> Arguments, Place Place) : Expression(Place)
{
    public override IReadOnlyList<Expression> Children => Arguments;

    public override string ToString() => $"{Function}({string.Join(", ", Arguments)})";
}

/// <summary><c>x[i, j + 1]</c>.</summary>
public sealed record Element(Name Array, IReadOnlyList<Expression> Subscripts, Place Place) : Expression(Place)
{
    public override IReadOnlyList<Expression> Children => [Array, .. Subscripts];

    public override string ToString() => $"{Array}[{string.Join(", ", Subscripts)}]";
}

/// <summary><c>x[j](t - tau)</c>, in a model.</summary>
internal sealed record ElementCall(Element Element, Expression Argument, Place Place) : Expression(Place)
{
    public override IReadOnlyList<Expression> Children => [Element, Argument];

    public override string ToString() => $"{Element}({Argument})";
}

/// <summary><c>x(t+1)</c> or <c>x[i](t+1)</c>: the left side of a map.</summary>
public sealed record Next(Expression Variable, Place Place) : Expression(Place)
{
    public override string ToString() => $"{Variable}(t+1)";
}

/// <summary>
/// <c>Left = Right</c>. The right side is null where it could not be read, so that its name is still known.
/// </summary>
public sealed record Statement(Expression Left, Expression? Right);
