using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>Refuses member names on which JSON libraries disagree, since the record and the action could then differ.</summary>
internal static class MemberNames
{
    /// <summary>No name may repeat, and none may be one of <paramref name="known"/> in another letter case.</summary>
    public static void RequirePlain(JsonSlice json, ReadOnlySpan<string> known)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            return;
        }

        var reader = new Utf8JsonReader(json.Utf8(), JsonText.ReaderOptions);
        reader.Read();
        CheckObject(ref reader, json.Utf8(), known, isDeep: false);
    }

    /// <summary>No object in the value, at any depth, may repeat a name either.</summary>
    public static void RequirePlainThroughout(JsonSlice json, ReadOnlySpan<string> known)
    {
        var reader = new Utf8JsonReader(json.Utf8(), JsonText.ReaderOptions);
        if (json.Exists() && reader.Read())
        {
            CheckValue(ref reader, json.Utf8(), known);
        }
    }

    private static void CheckValue(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ReadOnlySpan<string> known)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            CheckObject(ref reader, json, known, isDeep: true);
        }
        else if (reader.TokenType == JsonTokenType.StartArray)
        {
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                CheckValue(ref reader, json, []);
            }
        }
    }

    private static void CheckObject(ref Utf8JsonReader reader, ReadOnlySpan<byte> json, ReadOnlySpan<string> known, bool isDeep)
    {
        // Eight bytes for each name, where a set of strings would take ten times the line's size.
        var names = new List<(int Hash, int Start)>();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.Text();
            if (IsLookAlike(name, known))
            {
                throw Repeated();
            }

            names.Add((name.GetHashCode(StringComparison.Ordinal), (int)reader.TokenStartIndex));
            reader.Read();
            if (isDeep)
            {
                CheckValue(ref reader, json, []);
            }
            else
            {
                reader.Skip();
            }
        }

        RequireDistinct(names, json);
    }

    private static void RequireDistinct(List<(int Hash, int Start)> names, ReadOnlySpan<byte> json)
    {
        names.Sort();
        for (var i = 0; i < names.Count; i++)
        {
            for (var next = i + 1; next < names.Count && names[next].Hash == names[i].Hash; next++)
            {
                if (NameAt(json, names[i].Start) == NameAt(json, names[next].Start))
                {
                    throw Repeated();
                }
            }
        }
    }

    private static string NameAt(ReadOnlySpan<byte> json, int start)
    {
        var reader = new Utf8JsonReader(json[start..]);
        reader.Read();
        return reader.Text();
    }

    // Go's decoder ignores case, by rules under which the long s is an s. A C string ends at its first NUL.
    private static bool IsLookAlike(string name, ReadOnlySpan<string> known)
    {
        var nul = name.IndexOf('\0');
        var folded = (nul < 0 ? name : name[..nul]).Replace('\u017F', 's');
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
