namespace Workflow.Expressions.Syntax;

/// <summary>How tightly the operators bind, loosest first. A power binds tighter than a sign: -x^2 is -(x^2).</summary>
internal static class Precedence
{
    public const int None = 0, Or = 1, And = 2, Not = 3, Comparison = 4, Sum = 5, Product = 6, Sign = 7, Power = 8, Atom = 9;

    public static int OfInfix(string symbol) => symbol switch
    {
        "or" => Or,
        "and" => And,
        "<" or "<=" or ">" or ">=" or "==" or "!=" => Comparison,
        "+" or "-" => Sum,
        "*" or "/" => Product,
        "^" => Power,
        _ => None,
    };

    public static int Of(Expression expression) => expression switch
    {
        Binary binary => OfInfix(binary.Operator),
        Unary unary => unary.Operator == "-" ? Sign : Not,
        Number number when double.IsNegative(number.Value) => Sign,
        _ => Atom,
    };

    public static string Enclose(Expression expression, int level) => Of(expression) < level ? $"({expression})" : expression.ToString();
}
