using System.Globalization;
using System.Text;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>Converts one member's value from JSON or from a flag's text, and back to text.</summary>
internal static class MemberValue
{
    /// <summary>Converts one well-formed JSON value. JSON's null gives null.</summary>
    /// <exception cref="AuditException">The value does not fit the member. The message does not quote it.</exception>
    public static object? Parse(MemberInfo info, ReadOnlySpan<byte> json) => (info.Kind, (char)json[0]) switch
    {
        (_, 'n') => null,
        (MemberKind.Json, _) => new Payload(json.ToArray()),
        (MemberKind.Authorization, '{') => Authorization.Parse(json),
        (MemberKind.Confirmation, '{') => Confirmation.Parse(json),
        (_, '"') => FromText(info, JsonText.Decode(json[1..^1])),
        (MemberKind.Text, _) or (_, '{' or '[') or (not MemberKind.Flag, 't' or 'f') => throw WrongType(info),
        _ => FromText(info, Encoding.ASCII.GetString(json)),
    };

    public static object? ParseOrNull(MemberInfo info, ReadOnlySpan<byte> json)
    {
        try
        {
            return Parse(info, json);
        }
        catch (Exception error) when (error is AuditException or ArgumentException || error.IsShapeError())
        {
            return null;
        }
    }

    public static object FromText(MemberInfo info, string text) => info.Kind switch
    {
        MemberKind.Text or MemberKind.Link => text,
        MemberKind.Word => info.Words.Find(text) ?? ParseNumberedWord(info, text),
        MemberKind.Flag => bool.TryParse(text, out var flag) ? flag : null,
        MemberKind.Integer => ParseInteger(text),
        MemberKind.Decimal => ParseDecimal(text),
        MemberKind.Time => ParseTime(text),
        _ => null,
    } ?? throw WrongType(info);

    /// <summary>The value as a record spells it, without quotes.</summary>
    public static string ToText(MemberInfo info, object value) => value switch
    {
        Enum => info.Words.WordOf(value),
        bool flag => flag ? "true" : "false",
        DateTimeOffset time => Timestamp.Format(time),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>The JSON of a value that is a structure, with the name to redact it under.</summary>
    public static (string Name, Payload Json)? AsJson(MemberInfo info, object value) => value switch
    {
        Payload payload => (info.Name, payload),

        // Under its own name, the record's authorization would be hidden like an HTTP header's.
        Authorization authorization => ("details", authorization.Json),
        Confirmation confirmation => ("details", confirmation.Json),
        _ => null,
    };

    /// <summary>Writes a value that holds no text of a caller's.</summary>
    public static JsonBuffer WriteScalar(MemberInfo info, object value, JsonBuffer json) => value switch
    {
        bool flag => json.Bool(flag),
        long number => json.Number(number),
        decimal number => json.Number(number),
        Tier tier and >= Tier.One and <= Tier.Three => json.Number((long)tier),
        _ when info.Kind == MemberKind.Word => json.String(info.Words.WordOf(value)),
        _ => json.String(ToText(info, value)),
    };

    public static string Expected(MemberInfo info) => info.Kind switch
    {
        MemberKind.Word => info.Words.Choices,
        MemberKind.Flag => "true or false",
        MemberKind.Integer => "a whole number that fits in 64 bits",
        MemberKind.Decimal => "a number such as 12.5, below 10^28",
        MemberKind.Time => "an RFC 3339 time with an offset, such as 2026-01-31T09:30:00Z, or epoch seconds or milliseconds",
        MemberKind.Authorization or MemberKind.Confirmation => "an object",
        _ => "a string",
    };

    public static decimal? ParseDecimal(string text)
    {
        // Most numbers are small and whole, and those are read much faster.
        if (text.Length < 10 && int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole))
        {
            return whole;
        }

        return text.Length <= 400 && decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;
    }

    public static DateTimeOffset? ParseTime(string text)
    {
        if (Timestamp.TryParseRfc3339(text.AsSpan().Trim(), out var time))
        {
            return time;
        }

        return ParseDecimal(text) is { } count && Timestamp.TryFromEpoch(count, out time) ? time : null;
    }

    private static long? ParseInteger(string text)
    {
        // JSON-RPC nodes send block numbers and gas in hex.
        if (text.StartsWith("0x", StringComparison.OrdinalIgnoreCase))
        {
            var isHex = ulong.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var hex);
            return isHex && hex <= long.MaxValue ? (long)hex : null;
        }

        return ParseDecimal(text) is { } number and >= long.MinValue and <= long.MaxValue && decimal.IsInteger(number)
            ? (long)number
            : null;
    }

    // A language with one type for numbers may write tier 2 as 2.0.
    private static object? ParseNumberedWord(MemberInfo info, string text) =>
        ParseInteger(text) is { } number ? info.Words.Find(number.ToString(CultureInfo.InvariantCulture)) : null;

    private static AuditException WrongType(MemberInfo info) =>
        AuditException.Invalid($"member \"{info.Name}\" must be {Expected(info)}");
}
