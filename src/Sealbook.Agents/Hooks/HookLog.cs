using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Agents.Hooks;

/// <summary>A hook's steps on a log whose key this process holds. Each is decided under the commit lock.</summary>
/// <param name="log">The log.</param>
/// <param name="caller">The server's client whose hook it is. Its calls pair with no other token's.</param>
internal sealed class HookLog(AuditLog log, Caller? caller = null) : IHookLog
{
    private const int HashLength = 24;

    public AuditWriter Log => log;

    public async Task BeginAsync(CallKey key, AuditEvent intent, CallTerms terms, HookWait wait)
    {
        if ((await AdmitAsync(key, intent, terms).ConfigureAwait(false)).Awaited is { } awaited)
        {
            wait.Started(awaited);
            await log.WaitAsync(awaited.Id, wait.Withdrawn).ConfigureAwait(false);
        }
    }

    /// <summary>The part of <see cref="BeginAsync"/> that does not wait.</summary>
    public Task<Admission> AdmitAsync(CallKey key, AuditEvent intent, CallTerms terms)
    {
        var pair = Hashed(key);
        var options = new BeginOptions { LevelHint = terms.LevelHint, Workspace = terms.Workspace };
        var draft = Paired(log.Drafter.Intent(intent, options), pair);
        return Submit(commit => new CallMatcher(commit, pair).Admit(draft, terms.Lapse - commit.Now));
    }

    public async Task FinishAsync(CallKey key, AuditEvent call, AuditEvent outcome)
    {
        var (pair, result) = (Hashed(key), Drafter.ResultOfOutcome(outcome));
        try
        {
            await Submit(commit => Finish(commit, pair, call, outcome.With(Member.Result, result))).ConfigureAwait(false);
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed)
        {
            // The tool has run, and the hook will not live to try again.
            log.Report($"{Backlog.Marker} {log.Drafter.Event(Whole(call, outcome))?.ToFlatJson()}");
            throw;
        }
    }

    public Task NoteAsync(CallKey key, AuditEvent item)
    {
        var (pair, draft) = (Hashed(key), log.Drafter.Event(item));
        return Submit(commit => new CallMatcher(commit, pair).IsEcho() ? 0 : Learn(commit, draft, pair));
    }

    public Task CloseAsync(CallKey key, bool withSubagents, string reason)
    {
        var (ended, why) = (Hashed(key), log.Drafter.Stored("reason", reason));
        return Submit(commit =>
        {
            commit.Abandon(commit.State.Open.Values.Where(open => open.Pair is { } pair && IsOver(pair)), why);
            return true;
        });

        bool IsOver(Pairing pair) =>
            pair.Session == ended.Session && (pair.Agent == ended.Agent || (withSubagents && ended.Agent is null));
    }

    /// <summary>A call and its outcome as one event, for a report that has no intent to go with.</summary>
    public static AuditEvent Whole(AuditEvent call, AuditEvent outcome) => call.With(
    [
        (Member.Result, outcome.Result), (Member.ExitCode, outcome.ExitCode), (Member.DurationMs, outcome.DurationMs),
        (Member.Reason, outcome.Reason), (Member.Error, outcome.Error),
        (Member.Details, Payload.Of(json => AddDetails(outcome, AddDetails(call, json)).Add("pairing", "none"))),
    ]);

    private static JsonBuffer AddDetails(AuditEvent item, JsonBuffer json) =>
        item.Details is null ? json : json.AddMembers(item.Details.ToElement(), []);

    private static Draft Paired(Draft draft, Pairing pair) =>
        draft.WithDefault(Member.Pair, json => Pairing.Write(pair, json.StartObject()).EndObject());

    private static long Learn(Commit commit, Draft? draft, Pairing pair) =>
        draft is null ? 0 : commit.Guard.Learn(Paired(draft, pair));

    private Task<T> Submit<T>(Func<Commit, T> step) => log.Committer.SubmitAsync(Caller.Marking(caller, step));

    private long Finish(Commit commit, Pairing pair, AuditEvent call, AuditEvent outcome)
    {
        var match = new CallMatcher(commit, pair).FindIntent(isDenial: outcome.Result == AuditResult.Denied);
        if (match is not { Id: { } id, Intent: { } intent })
        {
            return match is null ? Learn(commit, log.Drafter.Event(Whole(call, outcome)), pair) : 0;
        }

        // Another hook may have rewritten the input after the intent was recorded.
        var isRewritten = intent.Shape != pair.Shape;
        var details = Payload.Of(json => AddDetails(outcome, json)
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

        string Hash(string kind, string value) => log.Writer.Known.Hasher
            .Hash(new JsonBuffer().String(kind).String(key.Session).String(value).Add("via", caller?.Via).Span)[..HashLength];
    }
}
