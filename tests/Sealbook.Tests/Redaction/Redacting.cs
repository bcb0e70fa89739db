using System.Text;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Tests.Redaction;

/// <summary>A redactor that takes and returns strings.</summary>
internal sealed class Redacting
{
    public const string Hidden = "[REDACTED]";

    public Redacting(RedactionSettings? settings = null, byte key = 1)
    {
        settings ??= new RedactionSettings();
        Filter = new SecretFilter(settings);
        Redactor = new Redactor(Filter, settings, new KeyedHasher([.. Enumerable.Repeat(key, 32)]));
    }

    public static Redacting Default { get; } = new();

    public SecretFilter Filter { get; }

    public Redactor Redactor { get; }

    public static string Quote(string text) => new JsonBuffer().String(text).ToString();

    public string Json(string json) => Written(output => Redactor.WriteJson("params", Encoding.UTF8.GetBytes(json), output));

    public string Keys(string json) => Written(output => Redactor.WriteKeys(Encoding.UTF8.GetBytes(json), output));

    public string Hash(string json) => Redactor.HashJson(Encoding.UTF8.GetBytes(json));

    public string Text(string member, string text) =>
        JsonText.Decode(Encoding.UTF8.GetBytes(Written(output => Redactor.WriteText(member, text, output))[1..^1]));

    private static string Written(Action<JsonBuffer> write)
    {
        var output = new JsonBuffer();
        write(output);
        JsonText.Parse(output.Span);
        return new UTF8Encoding(false, throwOnInvalidBytes: true).GetString(output.Span);
    }
}
