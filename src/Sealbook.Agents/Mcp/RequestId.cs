using System.Globalization;
using System.Text;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// A JSON-RPC id. Peers echo its value, not its spelling, so <c>2.0</c> has the <see cref="Key"/> of <c>2</c>, and
/// <c>"2"</c> has another.
/// </summary>
internal sealed record RequestId(string Key, string Text, byte[] Json)
{
    private const int MaxBytes = 1024;

    /// <summary>The key of <c>1</c> for <c>"1"</c>, and the reverse. The official client takes the one for the other.</summary>
    public string? KeyOfOtherType => Key.StartsWith('"') ? NumberKey(Encoding.UTF8.GetBytes(Text)) : $"\"{Key}";

    public static RequestId Of(string text) => new($"\"{text}", text, new JsonBuffer().String(text).ToArray());

    /// <summary>Null for any JSON value but a number or a string of a sensible length.</summary>
    public static RequestId? Parse(ReadOnlySpan<byte> json) => json switch
    {
        { Length: > MaxBytes } => null,
        [(byte)'"', .. var text, _] => Of(JsonText.Decode(text)),
        _ when NumberKey(json) is { } key => new(key, Encoding.ASCII.GetString(json), json.ToArray()),
        _ => null,
    };

    // Adding zero turns -0 into 0.
    private static string? NumberKey(ReadOnlySpan<byte> digits) =>
        double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? (number + 0.0).ToString(CultureInfo.InvariantCulture)
            : null;
}
