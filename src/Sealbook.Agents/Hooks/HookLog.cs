using System.Text;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Agents.Hooks;

/// <summary>What ties a host's events together, before it is hashed into a <see cref="Pairing"/>.</summary>
internal sealed record CallKey(string Session, string? Agent, string? Call, string Shape, string Route);

/// <summary>What the guard needs besides the intent. A confirmation must come before <paramref name="Lapse"/>.</summary>
internal sealed record CallTerms(Level? LevelHint, string? Workspace, DateTimeOffset Lapse);

/// <summary>All that a hook does to a log. Each call is decided under the commit lock, and takes only plain data.</summary>
internal sealed class HookLog(AuditLog log)
{
    private const int HashLength = 24;

    /// <summary>Returns once the call has an intent, its own or another delivery's, and may run.</summary>
    /// <exception cref="AuditException">The tool must not run.</exception>
    public async Task BeginAsync(CallKey key, AuditEvent intent, CallTerms terms)
    {
        var pair = Hashed(key);
        var options = new BeginOptions { LevelHint = terms.LevelHint, Workspace = terms.Workspace };
        var draft = Paired(log.Drafter.Intent(intent, options), pair);
        var admission = await log.Committer
            .SubmitAsync(commit => new CallMatcher(commit, pair).Admit(draft, terms.Lapse - commit.Now)).ConfigureAwait(false);
        if (admission is { Request: not null, Intent.Id: { } id })
        {
            log.Site.Report($"sealbook: waiting for a confirmation; answer with `sealbook approve {id}` or `sealbook deny {id}`");
            await log.WaitAsync(id, CancellationToken.None).ConfigureAwait(false);
        }
    }

    /// <summary>Records an outcome: of an open operation, of one closed too soon, or as an event if it had no intent.</summary>
    public async Task FinishAsync(CallKey key, AuditEvent call, ToolReport report)
    {
        var (pair, digest) = (Hashed(key), Digest(report.Output));
        try
        {
            await log.Committer.SubmitAsync(commit => Finish(commit, pair, call, report.Outcome, digest)).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            // The tool has run, and this process will not live to try again.
            log.Site.Report($"{Backlog.Marker} {log.Drafter.Event(Whole(call, report.Outcome, digest))?.ToFlatJson()}");
            throw;
        }
    }

    /// <summary>Records an event, unless another hook just has.</summary>
    public Task NoteAsync(CallKey key, AuditEvent item)
    {
        var (pair, draft) = (Hashed(key), log.Drafter.Event(item));
        return log.Committer.SubmitAsync(commit => new CallMatcher(commit, pair).IsEcho() ? 0 : Learn(commit, draft, pair));
    }

    /// <summary>Closes as <c>unknown</c> what a session, or the sub-agent that the key names, has left open.</summary>
    public Task CloseAsync(CallKey key, bool withSubagents, string reason)
    {
        var ended = Hashed(key);
        return log.Committer.SubmitAsync(commit =>
        {
            commit.Abandon(commit.State.Open.Values.Where(open => open.Pair is { } pair && IsOver(pair)), reason);
            return true;
        });

        bool IsOver(Pairing pair) =>
            pair.Session == ended.Session && (pair.Agent == ended.Agent || (withSubagents && ended.Agent is null));
    }

    private static Draft Paired(Draft draft, Pairing pair) =>
        draft.WithDefault(Member.Pair, json => Pairing.Write(pair, json.StartObject()).EndObject());

    private static long Learn(Commit commit, Draft? draft, Pairing pair) =>
        draft is null ? 0 : commit.Guard.Learn(Paired(draft, pair));

    private static AuditEvent Whole(AuditEvent call, AuditEvent outcome, Payload digest) => call.With(
    [
        (Member.Result, outcome.Result), (Member.ExitCode, outcome.ExitCode), (Member.DurationMs, outcome.DurationMs),
        (Member.Reason, outcome.Reason), (Member.Error, outcome.Error),
        (Member.Details, Payload.Of(json =>
            json.AddMembers(call.Details!.ToElement(), []).AddMembers(digest.ToElement(), []).Add("pairing", "none"))),
    ]);

    // Each hash is the one that `sealbook hash` gives for that value.
    private Payload Digest(JsonElement? output) => output switch
    {
        null => Payload.Of(json => json),
        { ValueKind: JsonValueKind.String } text => Payload.Of(json =>
            json.Add("resultBytes", Encoding.UTF8.GetByteCount(text.Text())).Add("resultHash", log.Hash(text.Text()))),
        { } value => CallReport.Digest(log, value),
    };

    private long Finish(Commit commit, Pairing pair, AuditEvent call, AuditEvent outcome, Payload digest)
    {
        var match = new CallMatcher(commit, pair).FindIntent(isDenial: outcome.Result == AuditResult.Denied);
        if (match is not { Id: { } id, Intent: { } intent })
        {
            return match is null ? Learn(commit, log.Drafter.Event(Whole(call, outcome, digest)), pair) : 0;
        }

        // Another hook may have rewritten the input after the intent was recorded.
        var isRewritten = intent.Shape != pair.Shape;
        var details = Payload.Of(json => json.AddMembers(digest.ToElement(), [])
            .Add("pairing", intent.HasIdOf(pair) ? null : "inferred").Add("inputChanged", isRewritten ? true : null));
        outcome = outcome.With([(Member.Details, details), (Member.Params, isRewritten ? call.Params : null)]);

        // The tool's rule says how much of its input may be stored.
        var capture = isRewritten ? log.Drafter.CaptureOf(call) : null;
        var draft = log.Drafter.Prepare(outcome, type: null, outcome.Result!.Value, id, capture);
        if (commit.State.Open.TryGetValue(id, out var open))
        {
            var elapsed = Math.Max(0, (long)(commit.Now - open.Time).TotalMilliseconds);
            draft = draft.WithDefault(Member.DurationMs, json => json.Number(elapsed));
        }

        return Backlog.AddOutcome(commit, Paired(draft, pair));
    }

    private Pairing Hashed(CallKey key)
    {
        return new Pairing(
            Hash("session", key.Session),
            key.Agent is null ? null : Hash("agent", key.Agent),
            key.Call is null ? null : Hash("call", key.Call),
            Hash("shape", $"{key.Shape} {key.Agent}"),
            Hash("route", key.Route));

        string Hash(string kind, string value) =>
            log.Writer.Known.Hasher.Hash(new JsonBuffer().String(kind).String(key.Session).String(value).Span)[..HashLength];
    }
}
