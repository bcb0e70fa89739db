using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>
/// Fills a template such as <c>Read resource[ {uri}][ from {server}]</c>. A name is a member of the record or of its
/// <c>params</c>, and a part in brackets is left out when one of its names has no value.
/// </summary>
internal static class DescriptionTemplate
{
    public static string Fill(string template, AuditEvent item)
    {
        var parameters = item.Params?.ToElement() ?? default;
        var text = new StringBuilder();
        foreach (var part in template.Split('[', ']'))
        {
            // Splitting at braces leaves the names at the odd positions.
            var pieces = part.Split('{', '}')
                .Select((piece, i) => i % 2 == 0 ? piece : ValueOf(piece, item, parameters))
                .ToList();
            text.Append(pieces.Contains(null) ? null : string.Concat(pieces));
        }

        return text.ToString().ReplaceLineEndings(" ").Trim();
    }

    private static string? ValueOf(string name, AuditEvent item, JsonElement parameters)
    {
        if (MemberInfo.Find(name) is { Kind: not MemberKind.Json } info && item[info.Member] is { } value)
        {
            return MemberValue.ToText(info, value);
        }

        return name switch
        {
            "type" => item.Type,
            "path" => PathIn(parameters)?.Scalar(),
            _ => parameters.Find(name)?.Scalar(),
        };
    }

    // Coding agents have their own names for a tool's path.
    private static JsonElement? PathIn(JsonElement parameters) =>
        parameters.Find("path") ?? parameters.Find("file_path")
        ?? parameters.Find("filePath") ?? parameters.Find("notebook_path");
}
