using Mono.Cecil;

namespace Workflow.Tests;

/// <summary>Which type of a compiled project uses which, in its signatures or in its code.</summary>
internal static class TypeGraph
{
    /// <summary>Nested types, those of lambdas too, count as the type that holds them.</summary>
    public static HashSet<(string User, string Used)> Of(string project)
    {
        using var module = ModuleDefinition.ReadModule(Path.Combine(AppContext.BaseDirectory, $"{project}.dll"));
        HashSet<(string User, string Used)> uses = [];
        foreach (TypeDefinition type in module.GetTypes())
        {
            foreach (TypeReference used in MentionedBy(type).SelectMany(PartsOf))
            {
                uses.Add((NameOf(type), NameOf(used)));
            }
        }

        bool IsOwn(string name) => name.StartsWith($"{project}.", StringComparison.Ordinal);
        return [.. uses.Where(use => IsOwn(use.User) && IsOwn(use.Used))];
    }

    private static string NameOf(TypeReference type) => type.IsNested ? NameOf(type.DeclaringType) : type.FullName;

    private static IEnumerable<TypeReference?> MentionedBy(TypeDefinition type) =>
        [
            type.BaseType,
            .. type.Interfaces.Select(implemented => implemented.InterfaceType),
            .. type.Fields.Select(field => field.FieldType),
            .. type.Methods.SelectMany(SignatureOf),
            .. type.Methods.Where(method => method.HasBody).SelectMany(BodyOf),
        ];

    private static IEnumerable<TypeReference> SignatureOf(MethodReference method) =>
        [method.ReturnType, .. method.Parameters.Select(parameter => parameter.ParameterType)];

    private static IEnumerable<TypeReference> BodyOf(MethodDefinition method) =>
        method.Body.Instructions.SelectMany(instruction => TypesOf(instruction.Operand));

    private static IEnumerable<TypeReference> TypesOf(object? operand) =>
        operand switch
        {
            TypeReference type => [type],
            GenericInstanceMethod method => [method.DeclaringType, .. method.GenericArguments],
            MemberReference member => [member.DeclaringType],
            _ => [],
        };

    /// <summary>A list of arrays of rows has the parts list and row.</summary>
    private static IEnumerable<TypeReference> PartsOf(TypeReference? type) =>
        type switch
        {
            null or GenericParameter => [],
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(PartsOf)],
            TypeSpecification wrapper => PartsOf(wrapper.ElementType),
            _ => [type],
        };
}
