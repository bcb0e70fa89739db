using Sealbook.Json;
using Sealbook.Remote;

namespace Sealbook.Server.Http;

/// <summary>Reads the events of a request, in every form that <c>sealbook record</c> takes.</summary>
internal static class EventBodies
{
    private const int MaxBatch = RemotePort.LargestBatch;

    /// <summary>The events, and whether the body is one object and nothing else.</summary>
    public static (List<AuditEvent> Events, bool IsOne) Read(byte[] body)
    {
        // One plain object on one line is by far the commonest body, and needs no splitting.
        if (body.AsSpan().TrimEnd("\r\n"u8) is [(byte)'{', not 0, ..] line && !line.Contains((byte)'\n'))
        {
            return ([AuditEvent.Parse(line)], true);
        }

        var events = new List<AuditEvent>();
        using var objects = new JsonObjectReader(new MemoryStream(body));
        try
        {
            while (objects.TryRead(out var json))
            {
                events.Add(events.Count < MaxBatch
                    ? AuditEvent.Parse(json)
                    : throw new AuditException(ErrorCodes.InputTooLarge, $"a batch may hold at most {MaxBatch:N0} events"));
            }
        }
        catch (AuditException error)
        {
            throw error.At($"event {events.Count + 1}, line {objects.Line}");
        }

        var first = body.AsSpan().IndexOfAny("[{"u8);
        return first >= 0 ? (events, events.Count == 1 && body[first] == '{') : throw AuditException.Invalid("the body is empty");
    }

    public static AuditEvent ReadOne(byte[] body) =>
        Read(body) is ([var only], true) ? only : throw AuditException.Invalid("the body must be one JSON object");
}
