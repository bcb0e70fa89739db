using System.Text.Json;

namespace Sealbook.Testing;

internal static class JsonPath
{
    /// <summary>
    /// The value at a dotted path, such as <c>body.params.path</c> or <c>items.0</c>: a string's text, else its JSON.
    /// </summary>
    public static string? At(this JsonElement json, string path)
    {
        foreach (var step in path.Split('.'))
        {
            if (json.ValueKind == JsonValueKind.Array && int.TryParse(step, out var index) && index < json.GetArrayLength())
            {
                json = json[index];
            }
            else if (json.ValueKind != JsonValueKind.Object || !json.TryGetProperty(step, out json))
            {
                return null;
            }
        }

        return json.ValueKind == JsonValueKind.String ? json.GetString() : json.GetRawText();
    }
}
