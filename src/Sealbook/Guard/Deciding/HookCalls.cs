using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>The events of a coding agent's hooks, which know no operation's id and may hear of one call twice.</summary>
internal sealed class HookCalls(
    GuardLog log,
    Intents intents,
    PastEvents events,
    Confirmations confirmations,
    Outcomes outcomes,
    LateOutcomes late,
    RuleEnforcer rules)
{
    private GuardState State => log.State;

    /// <summary>A call and its outcome as one event, for a report that has no intent to go with.</summary>
    public static AuditEvent Whole(AuditEvent call, AuditEvent outcome) => call.With(
    [
        (Member.Result, outcome.Result),
        (Member.ExitCode, outcome.ExitCode),
        (Member.DurationMs, outcome.DurationMs),
        (Member.Reason, outcome.Reason),
        (Member.Error, outcome.Error),
        (Member.Details, Payload.Of(json => AddDetails(outcome, AddDetails(call, json)).Add("pairing", "none"))),
    ]);

    /// <summary>Adds the intent, or joins the operation that another delivery of the call began.</summary>
    /// <exception cref="AuditException">The tool must not run.</exception>
    public Admission Admit(Pairing pair, Entry intent, TimeSpan? timeout)
    {
        var matcher = new CallMatcher(State, log.Now, pair);
        var refusal = HoldDesk.RefusalOf(intent, State.Holds) ?? intent.Call!.Refusal;
        if (refusal is null && matcher.FindTwin(intent.Call!) is { } twin)
        {
            return confirmations.Resolve(twin.Id);
        }

        if (matcher.FindRefusedTwin() is { } refused)
        {
            refusal ??= refused.Refusal
                ?? new Refusal(refused.Code ?? ErrorCodes.OperationNotOpen, $"`sealbook show {refused.Id}` says why");
            throw refusal.ToException(new Receipt(-1, refused.Id));
        }

        return intents.Admit(Paired(intent, pair), timeout);
    }

    /// <summary>Adds an event, unless another hook just has.</summary>
    public void Note(Pairing pair, Entry? entry)
    {
        if (entry is not null && !new CallMatcher(State, log.Now, pair).IsEcho())
        {
            events.Learn(Paired(entry, pair));
        }
    }

    /// <summary>Adds an outcome: of an open operation, of one closed too soon, or as an event if it had no intent.</summary>
    public void Finish(Pairing pair, AuditEvent call, AuditEvent outcome)
    {
        var isDenial = outcome.Result == AuditResult.Denied;
        var match = new CallMatcher(State, log.Now, pair).FindIntent(isDenial);
        if (match is null)
        {
            LearnUnannounced(pair, call, outcome);
        }

        if (match is not { Id: { } id, Intent: { } intent })
        {
            return;
        }

        // Another hook may have rewritten the input after the intent was recorded, so what ran is classified again.
        var type = EventTypes.RequireCallerType(call);
        Classified? rewritten = intent.Shape == pair.Shape
            ? null
            : log.Policy.Classifier.Classify(call, type, AuditResult.Pending);
        var draft = Paired(DraftOf(id, outcome, rewritten, isInferred: !intent.HasIdOf(pair)), pair);
        var ranUnapproved = !isDenial && State.Approvals.Waiting.Contains(id);
        if (State.Open.Find(id) is not { } open || ranUnapproved)
        {
            late.Add(draft, log.Policy.Drafter.Prepare(call, type, AuditResult.Pending, capture: Capture.None));
            return;
        }

        var ran = isDenial ? null : rewritten?.Call;
        outcomes.Settle(open, outcomes.Timed(draft, open), ran is null ? null : Bypass(ran, id));
        if (ran is not null)
        {
            rules.FireIfUnlisted(ran, new Cause(id, State.Keys.Find(ran.Key)?.Id));
        }
    }

    /// <summary>Closes as <c>unknown</c> what a session, or the sub-agent that the pair names, has left open.</summary>
    public void Close(Pairing ended, bool withSubagents, string reason)
    {
        outcomes.Abandon(State.Open.Search(ended.Session, open => open.Pair is { } pair && IsOver(pair)), reason);

        bool IsOver(Pairing pair) =>
            pair.Session == ended.Session && (pair.Agent == ended.Agent || (withSubagents && ended.Agent is null));
    }

    private static JsonBuffer AddDetails(AuditEvent item, JsonBuffer json) =>
        item.Details is null ? json : json.AddMembers(item.Details.ToElement(), []);

    private static Entry Paired(Entry entry, Pairing pair) => entry with { Draft = Paired(entry.Draft, pair) };

    private static Draft Paired(Draft draft, Pairing pair) =>
        draft.WithDefault(Member.Pair, json => Pairing.Write(pair, json.StartObject()).EndObject());

    // A host that gives calls no id also ends up here when a call's input was changed after its intent.
    private void LearnUnannounced(Pairing pair, AuditEvent call, AuditEvent outcome)
    {
        var ran = outcome.Result is AuditResult.Success or AuditResult.Failure
            ? log.Policy.Classifier.Classify(call, EventTypes.RequireCallerType(call), AuditResult.Pending).Call
            : null;
        var isUnasked = ran is { NeedsConfirmation: true } && State.Approvals.GrantFor(ran.Coverage, log.Now) is null;
        var objection = ran?.Refusal?.Reason ?? (isUnasked ? $"it needs a Tier {(int)ran!.Tier!} confirmation" : null);
        var whole = Whole(call, outcome);
        if (log.Policy.Event(objection is null ? whole : whole.With(Member.Violation, true)) is not { } entry)
        {
            return;
        }

        events.Learn(Paired(objection is null ? entry : entry with { Draft = entry.Draft.AsViolation() }, pair));
        if (objection is not null)
        {
            var cause = new Cause(entry.Draft.Id, State.Keys.Find(ran!.Key)?.Id, entry.StoredTool, entry.StoredServer);
            rules.Fire(BuiltInRules.GuardBypassed, cause, $"it ran with no intent on record, and {objection}");
        }
    }

    private Draft DraftOf(string id, AuditEvent outcome, Classified? rewritten, bool isInferred)
    {
        outcome = outcome.With(Member.Details, Payload.Of(json =>
            AddDetails(outcome, json).Add("pairing", isInferred ? "inferred" : null)
                .AddIfTrue("inputChanged", rewritten is not null)));
        if (rewritten?.Item is { } ran)
        {
            outcome = outcome.With(
                [(Member.Params, ran.Params), (Member.AmountUsd, ran.AmountUsd), (Member.EffectiveTier, ran.EffectiveTier)]);
        }

        return log.Policy.Drafter.Prepare(outcome, type: null, outcome.Result!.Value, id, rewritten?.Capture);
    }

    /// <summary>What the guard would have said to the call as it ran, if that is more than it said to the intent.</summary>
    private string? Bypass(Call ran, string id)
    {
        const string Changed = "its input was changed after the guard had seen it";
        if (ran.Refusal is { } refusal)
        {
            return $"{Changed}, and {refusal.Reason}";
        }

        if (State.Keys.Find(ran.Key) is { } key && !Spending.AreAllowed(ran.Contracts, key.AllowedContracts))
        {
            return $"{Changed}, to a contract that its session key does not list";
        }

        if (ran is { Key: null, Usd: > 0 } && State.Keys.HasEverHadKey)
        {
            return $"{Changed}, to an amount under no session key";
        }

        var wasApproved = State.Approvals.Approved.Find(id)?.Tier <= ran.Tier;
        var isGranted = ran.Coverage is not null && State.Reservations.Find(id)?.Grant is not null;
        return ran.NeedsConfirmation && !wasApproved && !isGranted
            ? $"{Changed}, to one that needs a Tier {(int)ran.Tier!} confirmation"
            : null;
    }
}
