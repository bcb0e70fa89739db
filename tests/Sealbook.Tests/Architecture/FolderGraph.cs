using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;

namespace Sealbook.Tests.Architecture;

/// <summary>One type's use of another, with the folders of <c>src/Sealbook</c> that declare them.</summary>
internal sealed record Use(string Folder, string Type, string UsedFolder, string UsedType)
{
    public override string ToString() => $"{Folder}/{Type} uses {UsedFolder}/{UsedType}";
}

/// <summary>
/// Which folder of the library uses which. It reads the compiled code, because a public type keeps its namespace
/// wherever its file is, and so needs no <c>using</c>.
/// </summary>
internal static partial class FolderGraph
{
    public const string Root = "(root)";

    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.Instance | BindingFlags.Static;

    private static readonly Dictionary<short, OpCode> Instructions =
        typeof(OpCodes).GetFields().Select(field => (OpCode)field.GetValue(null)!).ToDictionary(code => code.Value);

    private static readonly Dictionary<string, string> FolderOfType = ReadDeclarations();

    public static IEnumerable<string> Folders => FolderOfType.Values.Distinct();

    public static List<Use> Uses { get; } = [.. typeof(AuditLog).Assembly.GetTypes().SelectMany(UsesOf).Distinct()];

    /// <summary>The fields, methods and types that the code of a type names.</summary>
    public static IEnumerable<MemberInfo> MembersUsedBy(Type type) => MethodsOf(type).SelectMany(MembersUsedBy);

    public static Type Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static IEnumerable<Use> UsesOf(Type type)
    {
        if (FolderOf(type) is not { } folder)
        {
            yield break;
        }

        foreach (var used in TypesUsedBy(type).SelectMany(WithParts))
        {
            if (FolderOf(used) is { } usedFolder && usedFolder != folder)
            {
                yield return new Use(folder, Outermost(type).Name, usedFolder, Outermost(used).Name);
            }
        }
    }

    private static string? FolderOf(Type type) =>
        FolderOfType.GetValueOrDefault($"{Outermost(type).Namespace}.{Outermost(type).Name.Split('`')[0]}");

    private static IEnumerable<MethodBase> MethodsOf(Type type) =>
        [.. type.GetMethods(Declared), .. type.GetConstructors(Declared)];

    private static IEnumerable<Type> TypesUsedBy(Type type) =>
    [
        type.BaseType ?? type,
        .. type.GetInterfaces(),
        .. type.GetFields(Declared).SelectMany(TypesIn),
        .. MethodsOf(type).SelectMany(TypesIn),
        .. MembersUsedBy(type).SelectMany(TypesIn),
    ];

    private static IEnumerable<Type> TypesIn(MemberInfo member) => member switch
    {
        Type type => [type],
        FieldInfo field => [field.DeclaringType!, field.FieldType],
        MethodInfo method => [method.DeclaringType!, method.ReturnType, .. method.GetGenericArguments(), .. ParametersOf(method)],
        MethodBase constructor => [constructor.DeclaringType!, .. ParametersOf(constructor)],
        _ => [],
    };

    private static IEnumerable<Type> ParametersOf(MethodBase method) =>
        method.GetParameters().Select(given => given.ParameterType);

    private static IEnumerable<Type> WithParts(Type type) => type switch
    {
        { IsGenericParameter: true } => [],
        { HasElementType: true } => WithParts(type.GetElementType()!),
        _ => [type, .. type.GenericTypeArguments.SelectMany(WithParts)],
    };

    private static IEnumerable<MemberInfo> MembersUsedBy(MethodBase method)
    {
        var code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        var methodArguments = method.IsGenericMethod ? method.GetGenericArguments() : null;
        for (var at = 0; at < code.Length;)
        {
            var instruction = Instructions[code[at] == 0xFE ? (short)(0xFE00 | code[at + 1]) : code[at]];
            at += instruction.Size;
            if (instruction.OperandType
                is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineType or OperandType.InlineTok)
            {
                var token = BitConverter.ToInt32(code, at);
                yield return method.Module.ResolveMember(token, method.DeclaringType!.GetGenericArguments(), methodArguments)!;
            }

            at += OperandLength(instruction.OperandType, code.AsSpan(at));
        }
    }

    private static int OperandLength(OperandType type, ReadOnlySpan<byte> operand) => type switch
    {
        OperandType.InlineNone => 0,
        OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
        OperandType.InlineVar => 2,
        OperandType.InlineI8 or OperandType.InlineR => 8,
        OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(operand)),
        _ => 4,
    };

    private static Dictionary<string, string> ReadDeclarations()
    {
        var library = Path.Combine(Repository.Root, "src", "Sealbook");
        var folders = new Dictionary<string, string>();
        foreach (var file in Directory.EnumerateFiles(library, "*.cs", SearchOption.AllDirectories))
        {
            var steps = Path.GetRelativePath(library, file).Split(Path.DirectorySeparatorChar);
            var source = File.ReadAllText(file);
            var space = NamespaceLine().Match(source).Groups[1].Value;
            foreach (Match declaration in TypeLine().Matches(source))
            {
                folders[$"{space}.{declaration.Groups[1].Value}"] = steps.Length == 1 ? Root : steps[0];
            }
        }

        return folders;
    }

    [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex NamespaceLine();

    [GeneratedRegex(
        @"^(?:public|internal) (?:\w+ )*?(?:record struct|class|struct|record|enum|interface|delegate \S+) (\w+)",
        RegexOptions.Multiline)]
    private static partial Regex TypeLine();
}
