using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Redaction;

namespace Sealbook.Remote;

/// <summary>
/// An event as a client sends it. Secrets are hidden, but nothing is cut: the guard reads amounts from the arguments, and
/// only the server has the key for the hash of a cut text.
/// </summary>
internal static class SentEvent
{
    public static JsonBuffer WriteMembers(AuditEvent item, SecretFilter filter, JsonBuffer json)
    {
        foreach (var info in MemberInfo.All)
        {
            if (info.Kind != MemberKind.Own && item[info.Member] is { } value)
            {
                WriteValue(info, value, filter, json.Name(info.Utf8Name));
            }
        }

        return json;
    }

    private static void WriteValue(MemberInfo info, object value, SecretFilter filter, JsonBuffer json)
    {
        if (value is string text)
        {
            json.String(filter.RedactOrNull(text, filter.ContextOf(info.Name).KeepsHex) ?? text);
        }
        else if (MemberValue.AsJson(info, value) is var (context, payload))
        {
            UncutJson.Write(filter, filter.ContextOf(context), payload.Utf8Json, json);
        }
        else
        {
            MemberValue.WriteScalar(info, value, json);
        }
    }
}
