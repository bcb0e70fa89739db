using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>One line that every JSON-RPC implementation reads the same way.</summary>
internal sealed class Message
{
    private const string Reserved = "io.modelcontextprotocol/";

    private Message(byte[] line, JsonElement root)
    {
        Line = line;
        Method = root.Find("method") is { } method ? method.AsText() ?? throw Unclear("its method is not a string") : null;
        Id = root.Find("id") is { } id
            ? RequestId.Parse(id.Utf8()) ?? throw Unclear("its id is neither a number nor a string of up to 1 KiB")
            : null;
        (Params, Result, Error) = (root.Get("params"), root.Get("result"), root.Get("error"));
    }

    /// <summary>The bytes as they came, with the line feed.</summary>
    public byte[] Line { get; }

    public string? Method { get; }

    public RequestId? Id { get; }

    public JsonElement Params { get; }

    public JsonElement Result { get; }

    public JsonElement Error { get; }

    public bool IsRecorded => Methods.Recorded.Contains(Method);

    /// <summary>Whether it is a request of 2026-07-28 or later, which carries its version in place of a handshake.</summary>
    public bool IsModern => Params.Get("_meta").Get(Reserved + "protocolVersion").Exists();

    public string? ClientName =>
        (Method == Methods.Initialize ? Params.Get("clientInfo") : Params.Get("_meta").Get(Reserved + "clientInfo"))
        .TextAt("name");

    /// <exception cref="AuditException">The line cannot be classified. The message says why, and quotes none of it.</exception>
    public static Message Parse(ReadOnlySpan<byte> line)
    {
        var root = ReadObject(line);
        MemberNames.RequirePlain(root, ["id", "method", "params", "result", "error"]);
        var message = new Message([.. line, (byte)'\n'], root);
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
    public static void CheckCall(string method, JsonElement parameters)
    {
        if (!Methods.Recorded.Contains(method))
        {
            if (method.Any(letter => char.IsControl(letter) || char.IsWhiteSpace(letter))
                || Methods.Recorded.Contains(method, StringComparer.OrdinalIgnoreCase))
            {
                throw Unclear("its method could be taken for another");
            }

            return;
        }

        MemberNames.RequirePlain(parameters, ["name", "arguments", "uri", "url", "mode", "inputResponses"]);
        MemberNames.RequireUnique(parameters);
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

    private static JsonElement ReadObject(ReadOnlySpan<byte> line)
    {
        // Some readers also end a line at a carriage return, and would find other messages in this one.
        var problem = line.StartsWith("\uFEFF"u8) ? "it starts with a byte-order mark"
            : !Utf8.IsValid(line) ? "it is not valid UTF-8"
            : line.TrimEnd((byte)'\r').Contains((byte)'\r') ? "it has a carriage return before its end"
            : null;
        try
        {
            var root = problem is null
                ? JsonElement.Parse(line, new JsonDocumentOptions { MaxDepth = JsonText.MaxInputDepth })
                : throw Unclear(problem);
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
        if (Result.Exists() ? Error.Exists() : Id is null && !Error.Exists())
        {
            throw Unclear("it is not a request, a notification or a response");
        }

        MemberNames.RequirePlain(Result, ["isError", "resultType", "inputRequests", "action"]);
    }
}
