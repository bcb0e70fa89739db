using System.Globalization;
using System.Text;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>The last member or element of a container that did not fit.</summary>
internal static class ShortenedMarker
{
    private const string Name = "[shortened]";

    public static void Write(JsonBuffer output, bool inObject, int count, int size)
    {
        var note = string.Create(CultureInfo.InvariantCulture, $"{count} more left out, {size} bytes in all");
        if (inObject)
        {
            output.Add(Name, note);
        }
        else
        {
            output.String($"{Name} {note}");
        }
    }

    /// <summary>Whether the JSON is a marker and nothing else, left by an earlier redaction.</summary>
    public static bool Matches(ReadOnlySpan<byte> json, bool inObject) =>
        json.Length <= 70 && string.Concat(Encoding.UTF8.GetString(json).Where(c => !char.IsAsciiDigit(c)))
            == $"\"{Name}{(inObject ? "\":\"" : " ")} more left out,  bytes in all\"";
}
