using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Import.Mapping;

/// <summary>
/// Reads a source's JSON, whose shape cannot be trusted, without throwing. Of two members with one name the first
/// counts, here and in <see cref="Fields"/>, so the member that was checked is the one that is mapped.
/// </summary>
internal static class SourceJson
{
    private const int EndOfSeconds = 19;
    private const int EndOfMicroseconds = 26;

    /// <summary>The member, or an undefined element.</summary>
    public static JsonElement Get(this JsonElement json, string name)
    {
        if (json.IsObject())
        {
            foreach (var member in json.EnumerateObject())
            {
                var raw = JsonMarshal.GetRawUtf8PropertyName(member);
                if (Ascii.Equals(raw, name) || (raw.Length > name.Length && raw.Contains((byte)'\\') && member.Key() == name))
                {
                    return member.Value;
                }
            }
        }

        return default;
    }

    public static bool Has(this JsonElement json, string name) => json.Get(name).IsPresent();

    public static bool IsPresent(this JsonElement value) =>
        value.ValueKind is not (JsonValueKind.Undefined or JsonValueKind.Null);

    public static bool IsObject(this JsonElement value) => value.ValueKind == JsonValueKind.Object;

    public static string? String(this JsonElement value) => value.ValueKind == JsonValueKind.String ? value.Text() : null;

    /// <summary>Also when a spreadsheet or a script has spelt it <c>7.0</c> or <c>"7"</c>.</summary>
    public static long? Integer(this JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number when value.TryGetInt64(out var number) => number,
        JsonValueKind.Number or JsonValueKind.String => (long?)MemberValue.ParseOrNull(MemberInfo.Of(Member.Tick), value.Utf8()),
        _ => null,
    };

    public static bool? Flag(this JsonElement value) =>
        value.ValueKind is JsonValueKind.True or JsonValueKind.False ? value.GetBoolean() : null;

    public static IEnumerable<JsonElement> Elements(this JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : [];

    /// <summary>RFC 3339 or an epoch count. Nanoseconds are cut off: rounding them could change the second.</summary>
    public static DateTimeOffset? Instant(this JsonElement value)
    {
        var text = value.IsPresent() ? value.Scalar() : "";
        if (text.Length > EndOfMicroseconds && text[EndOfSeconds] == '.'
            && !text.AsSpan((EndOfSeconds + 1)..EndOfMicroseconds).ContainsAnyExceptInRange('0', '9'))
        {
            text = string.Concat(text.AsSpan(0, EndOfMicroseconds), text.AsSpan(EndOfMicroseconds).TrimStart("0123456789"));
        }

        return MemberValue.ParseTime(text);
    }

    /// <summary>The named members that are numbers, flags, or short ids and hashes, which are safe to keep for ever.</summary>
    public static Payload Figures(this JsonElement json, params string[] names) => Payload.Of(output => names
        .Where(name => IsFigure(json.Get(name)))
        .Aggregate(output, (_, name) => output.Name(name).Raw(json.Get(name).Utf8())));

    private static bool IsFigure(JsonElement value) =>
        value.Integer() is not null || value.Flag() is not null || IsId(value.String());

    private static bool IsId(string? text)
    {
        if (text is not { Length: <= 128 })
        {
            return false;
        }

        var digits = text.StartsWith("exp-", StringComparison.Ordinal) ? text[4..] : text;
        return digits.All(letter => char.IsAsciiHexDigit(letter) || letter == '-');
    }
}
