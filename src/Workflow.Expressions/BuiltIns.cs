using Workflow.Expressions.Diagnostics;
using Workflow.Expressions.Syntax;
using Workflow.Numerics;

namespace Workflow.Expressions;

/// <summary>What every expression may use, in a model, a setting or a table.</summary>
public static class BuiltIns
{
    public static IEnumerable<string> FunctionNames => Functions.Names.Append("if");

    public static bool IsPi(string name) => name is "pi" or "π";

    /// <summary>Reports a call that names no built-in function, or gives it the wrong number of arguments.</summary>
    /// <param name="others">The further functions of this place, for the suggestion.</param>
    public static bool Check(Call call, IEnumerable<string> others, Mistakes mistakes)
    {
        string name = call.Function.Text;
        Function? function = Functions.Find(name);
        if (function is null && name != "if")
        {
            string remedy =
                name == "ln"
                    ? "The natural logarithm is 'log'."
                    : Wording.Suggest(name, others.Concat(FunctionNames), "functions");
            mistakes.Add(call.Function.Place, $"unknown function '{name}'", remedy);
            return false;
        }

        bool takesAnyNumber = function is Function.Min or Function.Max;
        if (takesAnyNumber && call.Arguments.Count > 2)
        {
            return true;
        }

        const int ArityOfIf = 3;
        return CheckArity(call, function?.Arity() ?? ArityOfIf, mistakes);
    }

    /// <summary>Reports a call with the wrong number of arguments. True if the number is right.</summary>
    public static bool CheckArity(Call call, int arity, Mistakes mistakes)
    {
        if (call.Arguments.Count == arity)
        {
            return true;
        }

        string name = call.Function.Text;
        IEnumerable<char> letters = Enumerable.Range(0, arity).Select(i => (char)('a' + i));
        string arguments = name == "if" ? "condition, then, else" : string.Join(", ", letters);
        mistakes.Add(
            call.Place,
            $"'{name}' takes {Wording.Count(arity, "argument")}, not {call.Arguments.Count}",
            $"Write {name}({arguments})."
        );
        return false;
    }
}
