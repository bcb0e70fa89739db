using System.Diagnostics;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>Writes a value with its secrets hidden and nothing else changed.</summary>
internal readonly struct UncutJson(SecretFilter filter, JsonBuffer output) : IJsonSink
{
    public static void Write(SecretFilter filter, NameInfo context, ReadOnlySpan<byte> json, JsonBuffer output) =>
        new JsonWalker<UncutJson>(filter, json, new UncutJson(filter, output)).Walk(context);

    public void Open(bool isObject) => output.Open(isObject);

    public void Close(bool isObject) => output.Close(isObject);

    public string? Name(scoped ReadOnlySpan<char> name, ref KeySet siblings)
    {
        var redacted = filter.RedactOrNull(name, keepsHex: false);
        output.Name(redacted ?? name);
        return redacted;
    }

    public void EndMember()
    {
    }

    public void Text(scoped ReadOnlySpan<char> text, NameInfo context) =>
        output.String(filter.RedactOrNull(text, context) ?? text);

    public void Literal(ReadOnlySpan<byte> json) => output.Value(json);

    public bool HasRoom(int depth) => true;

    public void LeaveOut(bool inObject, int count, ReadOnlySpan<byte> items) => throw new UnreachableException();
}
