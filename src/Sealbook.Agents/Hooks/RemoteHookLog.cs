using System.Text;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Remote;
using Sealbook.Sealing;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Agents.Hooks;

/// <summary>A hook's steps as requests to a server, which takes them with a <see cref="HookLog"/>.</summary>
internal sealed class RemoteHookLog(RemoteLog log) : IHookLog
{
    private static readonly TimeSpan ShortestWait = TimeSpan.FromMilliseconds(100);

    public AuditWriter Log => log;

    public Task BeginAsync(CallKey key, AuditEvent intent, CallTerms terms, HookWait wait)
    {
        // A length of time, since the two clocks may differ.
        var left = TimeSpan.FromMilliseconds((long)(terms.Lapse - log.Time.GetUtcNow()).TotalMilliseconds);
        var request = Request("begin", key, json => json.Name("event"u8).Value(log.Prepare(intent))
            .Add("levelHint", terms.LevelHint?.Word()).Add("workspace", terms.Workspace ?? log.Workspace)
            .Add("timeout", Duration.Format(left > ShortestWait ? left : ShortestWait)));
        return RemoteAdmission.GetAsync(log, request, wait.Started, wait.Withdrawn);
    }

    public async Task FinishAsync(CallKey key, AuditEvent call, AuditEvent outcome)
    {
        try
        {
            await SendAsync("finish", key, json => json.Name("event"u8).Value(log.Prepare(call))
                .AddObject("outcome", outcome, (item, members) => SentEvent.WriteMembers(item, log.Filter, members)))
                .ConfigureAwait(false);
        }
        catch (AuditException)
        {
            // The tool has run, and this process will not live to try again.
            log.Report($"{Backlog.Marker} {Encoding.UTF8.GetString(log.Prepare(HookLog.Whole(call, outcome)))}");
            throw;
        }
    }

    public Task NoteAsync(CallKey key, AuditEvent item) =>
        SendAsync("note", key, json => json.Name("event"u8).Value(log.Prepare(item)));

    public Task CloseAsync(CallKey key, bool withSubagents, string reason) =>
        SendAsync("close", key, json => json.Add("withSubagents", withSubagents).Add("reason", reason));

    // The key is not redacted, as that could make two calls one, so only its hashes leave this process.
    private static ServerRequest Request(string step, CallKey key, Func<JsonBuffer, JsonBuffer> members)
    {
        var body = Payload.Of(json => members(json.Add("session", Hashed(key.Session)).Add("agent", Hashed(key.Agent))
            .Add("call", Hashed(key.Call)).Add("shape", Hashed(key.Shape)).Add("route", Hashed(key.Route))));
        return ServerRequest.Write($"hooks/{step}", body.Utf8Json.ToArray());

        static string? Hashed(string? text) => text is null ? null : Sha256.Of(new JsonBuffer().String(text).Span).ToString();
    }

    private Task<bool> SendAsync(string step, CallKey key, Func<JsonBuffer, JsonBuffer> members) =>
        log.Link.AskAsync(Request(step, key, members), answer => answer.GetProperty("done").GetBoolean(), CancellationToken.None);
}
