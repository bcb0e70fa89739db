using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>Refuses member names on which JSON libraries disagree, since the record and the action could then differ.</summary>
internal static class MemberNames
{
    /// <summary>No name may repeat, and none may be one of <paramref name="known"/> in another letter case.</summary>
    public static void RequirePlain(JsonElement json, ReadOnlySpan<string> known)
    {
        HashSet<string> seen = [];
        foreach (var member in json.Members())
        {
            var name = member.Key();
            if (!seen.Add(name) || IsLookAlike(name, known))
            {
                throw Repeated();
            }
        }
    }

    /// <summary>No object in the value, at any depth, may repeat a name.</summary>
    public static void RequireUnique(JsonElement json)
    {
        if (json.ValueKind == JsonValueKind.Object)
        {
            RequirePlain(json, []);
            foreach (var member in json.EnumerateObject())
            {
                RequireUnique(member.Value);
            }
        }
        else if (json.ValueKind == JsonValueKind.Array)
        {
            foreach (var item in json.EnumerateArray())
            {
                RequireUnique(item);
            }
        }
    }

    // Go's decoder ignores case, by rules under which the long s is an s. A C string ends at its first NUL.
    private static bool IsLookAlike(string name, ReadOnlySpan<string> known)
    {
        var folded = (name.IndexOf('\0') is >= 0 and var end ? name[..end] : name).Replace('\u017F', 's');
        foreach (var word in known)
        {
            if (word != name && word.Equals(folded, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }

    private static AuditException Repeated() =>
        AuditException.Invalid("a member's name is repeated, or differs from a protocol member's only in letter case");
}
