using System.Buffers;
using System.Globalization;
using System.Net;
using System.Text;
using Sealbook.Json;
using Sealbook.Port;
using Sealbook.Query;
using Sealbook.Server.Access;
using Sealbook.Server.Logs;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Server.Http;

/// <summary>One request, and the ways to answer it.</summary>
internal sealed class ApiCall(SealbookServer server, Route route, HttpContext context)
{
    private const int LongestRetryKey = 255;

    private ServedLog? _log;
    private byte[]? _body;
    private bool _isReplay;

    public SealbookServer Server => server;

    public Route Route => route;

    public HttpContext Context => context;

    public HttpRequest Request => context.Request;

    public CancellationToken Aborted => context.RequestAborted;

    public Credential Credential { get => field ?? throw new InvalidOperationException("This route needs no token."); set; }

    public ServedLog Log { get => _log ?? throw new InvalidOperationException("This route names no log."); set => _log = value; }

    /// <summary>The log to blame when a write fails.</summary>
    public ServedLog LastWritten { get => field ?? server.Logs[LogNames.Security]; private set; }

    /// <summary>The method and route, with nothing in it that a stranger chose.</summary>
    public string Target => $"{route.Method} {route.Pattern}";

    /// <summary>The client's address. A proxy adds it to the end of the header, where the client cannot write.</summary>
    public string Address => field ??= (
        server.Options.IsBehindProxy
        && IPAddress.TryParse(Request.Headers["X-Forwarded-For"].ToString().Split(',')[^1].Trim(), out var forwarded)
            ? forwarded
            : context.Connection.RemoteIpAddress)?.ToString() ?? "unknown";

    public static AuditException TooLarge(ServerOptions options) => new(
        ErrorCodes.InputTooLarge,
        $"a request may be at most {options.MaxBodyBytes:N0} bytes; record a hash or a path in place of large content");

    /// <summary>A part of the path.</summary>
    public string? Parameter(string name) => Request.RouteValues[name] as string;

    public string? Query(string name) => !Request.QueryString.HasValue ? null : Request.Query[name] switch
    {
        { Count: > 1 } => throw AuditException.Invalid($"parameter \"{name}\" is given twice"),
        var value => value.Count == 0 ? null : value[0],
    };

    public long? Number(string name, long least = 0, long most = long.MaxValue) => (Parameter(name) ?? Query(name)) switch
    {
        null => null,
        var text when long.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most =>
            number,
        _ => throw AuditException.Invalid(
            $"parameter \"{name}\" must be a whole number from {least}{(most == long.MaxValue ? "" : $" to {most}")}"),
    };

    public bool Flag(string name) => Query(name) switch
    {
        null or "false" or "0" => false,
        "" or "true" or "1" => true,
        _ => throw AuditException.Invalid($"parameter \"{name}\" must be true or false"),
    };

    /// <summary>The parameters that the route has not named.</summary>
    public RowFilter Filter() => RowFilter.Parse(
        Request.Query.Where(pair => !Array.Exists(route.Query, known => known.Name == pair.Key))
            .SelectMany(pair => pair.Value.Select(value => KeyValuePair.Create(pair.Key, value ?? ""))),
        Log.ReadingSite.Time);

    /// <summary>Ends when the client hangs up or the server shuts down.</summary>
    public CancellationTokenSource UntilEitherLeaves() =>
        CancellationTokenSource.CreateLinkedTokenSource(Aborted, server.Stopping);

    public async ValueTask<byte[]> BodyAsync()
    {
        if (Request.ContentLength > server.Options.MaxBodyBytes)
        {
            throw TooLarge(server.Options);
        }

        while (_body is null)
        {
            var read = await Request.BodyReader.ReadAsync();
            _body = read.IsCompleted ? read.Buffer.ToArray() : null;
            Request.BodyReader.AdvanceTo(read.IsCompleted ? read.Buffer.End : read.Buffer.Start, read.Buffer.End);
        }

        return _body;
    }

    /// <summary>The log's writer, and the mark for what this request adds to it.</summary>
    public async ValueTask<(AuditLog Log, Caller Caller)> WriterAsync()
    {
        EarlierLogs.RequireCurrent(Log);
        var log = await (LastWritten = Log).WriterAsync();
        var caller = new Caller(Credential.Via) { OwnsEveryOperation = Credential.Role == Role.Admin };
        var keys = Request.Headers["Idempotency-Key"];
        if (keys.Count == 0 || !route.IsRetriable || _isReplay)
        {
            return (log, caller);
        }

        var key = keys is [{ Length: > 0 and <= LongestRetryKey } only]
            ? only
            : throw AuditException.Invalid($"give one Idempotency-Key, of 1 to {LongestRetryKey} characters");
        var body = await BodyAsync();
        return (log, Log.Retries!.Marked(caller, key, $"{Request.Path.Value}{Request.QueryString.Value}", body));
    }

    /// <summary>The log's port, which marks all that this request adds.</summary>
    public async ValueTask<LocalPort> PortAsync()
    {
        var (log, caller) = await WriterAsync();
        return log.Port.For(caller);
    }

    /// <summary>What the first attempt of this request added.</summary>
    public Task<List<AddedRecord>> ReplayAsync(RepeatedRequest repeat)
    {
        _isReplay = true;
        context.Response.Headers["Idempotent-Replayed"] = "true";
        return Task.Run(() => repeat.Read(Log.ReadingSite));
    }

    /// <summary>Answers with the JSON that a query gives, which runs off the threads that serve writes.</summary>
    public async Task AnswerWithAsync(Func<string> query) =>
        await SendAsync(Encoding.UTF8.GetBytes(await server.Workers.RunAsync(query, Aborted)));

    /// <summary>Answers with an object.</summary>
    public Task AnswerAsync(Func<JsonBuffer, JsonBuffer> members, int status = StatusCodes.Status200OK) =>
        SendAsync(members(new JsonBuffer(96).StartObject()).EndObject().NewLine().ToArray(), status: status);

    public Task SendAsync(byte[] content, string type = "application/json", int status = StatusCodes.Status200OK)
    {
        var response = context.Response;
        (response.StatusCode, response.ContentType, response.ContentLength) = (status, type, content.Length);
        return response.Body.WriteAsync(content).AsTask();
    }
}
