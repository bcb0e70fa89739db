using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>One line that every JSON-RPC implementation reads the same way.</summary>
internal sealed class Message
{
    private const string Reserved = "io.modelcontextprotocol/";

    private Message(byte[] line, JsonSlice root)
    {
        Line = line;
        IsLogEntry = EnvelopeOf(root).IsLogEntry;
        Method = MethodOf(root);
        Id = IdOf(root);
        Params = root.Get("params");
        Result = root.Get("result");
        Error = root.Get("error");
    }

    /// <summary>The bytes as they came, with the line feed.</summary>
    public byte[] Line { get; }

    public string? Method { get; }

    public RequestId? Id { get; }

    public JsonSlice Params { get; }

    public JsonSlice Result { get; }

    public JsonSlice Error { get; }

    /// <summary>Whether a server's logger, rather than its protocol, would have written it.</summary>
    public bool IsLogEntry { get; }

    public bool IsRecorded => Methods.Recorded.Contains(Method);

    /// <summary>Whether it is a request of 2026-07-28 or later, which carries its version in place of a handshake.</summary>
    public bool IsModern => Params.Get("_meta").Get(Reserved + "protocolVersion").Exists();

    public string? ClientName => ClientInfo.TextAt("name");

    private JsonSlice ClientInfo =>
        Method == Methods.Initialize ? Params.Get("clientInfo") : Params.Get("_meta").Get(Reserved + "clientInfo");

    /// <exception cref="AuditException">The line cannot be classified. The message says why, and quotes none of it.</exception>
    public static Message Parse(ReadOnlySpan<byte> line)
    {
        RequirePlainText(line);
        byte[] kept = [.. line, (byte)'\n'];
        var root = ReadObject(kept);
        MemberNames.RequirePlain(root, ["id", "method", "params", "result", "error"]);
        var message = new Message(kept, root);
        if (message.Method is null)
        {
            message.CheckResponse();
        }
        else
        {
            message.CheckRequest(message.Method);
        }

        return message;
    }

    /// <summary>Checks what decides the record of a call, be it a request or part of an <c>input_required</c> result.</summary>
    public static void CheckCall(string method, JsonSlice parameters)
    {
        if (!Methods.Recorded.Contains(method))
        {
            RequireUnmistakable(method);
            return;
        }

        MemberNames.RequirePlainThroughout(parameters, ["name", "arguments", "uri", "url", "mode", "inputResponses"]);
        var subject = method switch
        {
            Methods.CallTool or Methods.GetPrompt => "name",
            Methods.ReadResource => "uri",
            _ => null,
        };
        if (subject is not null && parameters.TextAt(subject) is null)
        {
            throw Unclear($"{method} needs params.{subject}, a string");
        }
    }

    private static AuditException Unclear(string why) => AuditException.Invalid(why);

    private static Envelope EnvelopeOf(JsonSlice root)
    {
        var envelope = new Envelope();
        foreach (var member in root.Members())
        {
            envelope.NoteMember(member.Key());
        }

        return envelope;
    }

    private static string? MethodOf(JsonSlice root)
    {
        if (root.Find("method") is not { } method)
        {
            return null;
        }

        return method.AsText() ?? throw Unclear("its method is not a string");
    }

    private static RequestId? IdOf(JsonSlice root)
    {
        if (root.Find("id") is not { } id)
        {
            return null;
        }

        return RequestId.Parse(id.Utf8()) ?? throw Unclear("its id is neither a number nor a string of up to 1 KiB");
    }

    private static void RequireUnmistakable(string method)
    {
        var hasHiddenCharacter = method.Any(letter => char.IsControl(letter) || char.IsWhiteSpace(letter));
        if (hasHiddenCharacter || Methods.Recorded.Contains(method, StringComparer.OrdinalIgnoreCase))
        {
            throw Unclear("its method could be taken for another");
        }
    }

    private static void RequirePlainText(ReadOnlySpan<byte> line)
    {
        if (line.StartsWith("\uFEFF"u8))
        {
            throw Unclear("it starts with a byte-order mark");
        }

        if (!Utf8.IsValid(line))
        {
            throw Unclear("it is not valid UTF-8");
        }

        // Some readers also end a line at a carriage return, and would find other messages in this one.
        if (line.TrimEnd((byte)'\r').Contains((byte)'\r'))
        {
            throw Unclear("it has a carriage return before its end");
        }
    }

    private static JsonSlice ReadObject(byte[] line)
    {
        try
        {
            var root = JsonSlice.Parse(line);
            return root.ValueKind switch
            {
                JsonValueKind.Object => root,
                JsonValueKind.Array => throw Unclear("it is a batch; send one message on each line"),
                _ => throw Unclear("it is not a JSON object"),
            };
        }
        catch (JsonException)
        {
            throw Unclear($"it is not valid JSON, or is nested deeper than {JsonText.MaxInputDepth} levels");
        }
    }

    private void CheckRequest(string method)
    {
        CheckCall(method, Params);
        if (Result.Exists() || Error.Exists())
        {
            throw Unclear("it is both a request and a response");
        }

        if (Id is null && IsRecorded)
        {
            throw Unclear($"{method} needs an id, or its outcome could never be known");
        }
    }

    private void CheckResponse()
    {
        var hasBoth = Result.Exists() && Error.Exists();
        var isEmpty = Id is null && !Result.Exists() && !Error.Exists();
        if (hasBoth || isEmpty)
        {
            throw Unclear("it is not a request, a notification or a response");
        }

        MemberNames.RequirePlain(Result, ["isError", "resultType", "inputRequests", "action"]);
        MemberNames.RequirePlain(Error, ["code", "data"]);
    }
}
