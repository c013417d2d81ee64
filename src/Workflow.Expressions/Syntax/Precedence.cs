namespace Workflow.Expressions.Syntax;

/// <summary>How tightly the operators bind, loosest first. A power binds tighter than a sign: -x^2 is -(x^2).</summary>
internal static class Precedence
{
    public const int None = 0;
    public const int Or = 1;
    public const int And = 2;
    public const int Not = 3;
    public const int Comparison = 4;
    public const int Sum = 5;
    public const int Product = 6;
    public const int Sign = 7;
    public const int Power = 8;
    public const int Atom = 9;

    public static int OfInfix(string symbol) =>
        symbol switch
        {
            "or" => Or,
            "and" => And,
            "<" or "<=" or ">" or ">=" or "==" or "!=" => Comparison,
            "+" or "-" => Sum,
            "*" or "/" => Product,
            "^" => Power,
            _ => None,
        };

    public static int Of(Expression expression) =>
        expression switch
        {
            Binary binary => OfInfix(binary.Operator),
            Unary unary => unary.Operator == "-" ? Sign : Not,
            Number number when double.IsNegative(number.Value) => Sign,
            _ => Atom,
        };

    public static string Enclose(Expression expression, int level) =>
        Of(expression) < level ? $"({expression})" : expression.ToString();
}
