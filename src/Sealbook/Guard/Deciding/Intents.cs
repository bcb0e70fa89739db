using Sealbook.Format;
using Sealbook.Guard.Classifying;
using Sealbook.Guard.State;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>Admits or refuses intents.</summary>
internal sealed class Intents(
    GuardLog log, MatchCounter counter, Spending spending, RuleEnforcer rules, Outcomes outcomes, Confirmations confirmations)
{
    private GuardState State => log.State;

    /// <summary>Adds an intent, and with it the reservation, the request or the refusal.</summary>
    /// <exception cref="RefusedException">The action must not run.</exception>
    public Admission Admit(Entry intent, TimeSpan? timeout)
    {
        var call = intent.Call!;
        var id = intent.Draft.Id;
        var grant = State.Approvals.GrantFor(call.Coverage, log.Now);
        var waits = call.NeedsConfirmation && grant is null;
        var refusal = HoldDesk.RefusalOf(intent, State.Holds) ?? call.Refusal ?? spending.RefusalOf(call);
        if (waits)
        {
            refusal ??= confirmations.QueueRefusal();
        }

        var (link, note) = Open(intent, mayRun: refusal is null, refusal is null ? grant : null);
        if (refusal is not null)
        {
            var refused = outcomes.Refuse(State.Open.Find(id)!, refusal);
            FireFor(intent, note, refusal);
            throw refused;
        }

        // A rule that this intent sets off holds this intent too.
        FireFor(intent, note, refusal: null);
        if ((HoldDesk.RefusalOf(intent, State.Holds) ?? spending.EndedKeyRefusal(call.Key)) is { } caught)
        {
            throw outcomes.Refuse(State.Open.Find(id)!, caught);
        }

        if (waits)
        {
            return confirmations.Ask(intent, link, timeout);
        }

        spending.Activate(call.Key, id);
        return new Admission(new Receipt(link.Seq, id));
    }

    /// <summary>Adds the record that opens an operation. Its amount is reserved only if it may run.</summary>
    public (RecordLink Link, GuardNote Note) Open(Entry intent, bool mayRun, Grant? grant)
    {
        var call = intent.Call!;
        var note = call.Counters.Count == 0 ? GuardNote.None : counter.CountIntent(call.Counters, Cause.Of(intent, State.Keys));
        if (ReservationFor(intent, mayRun, note) is { } reservation)
        {
            note = note with { Reservation = grant is null ? reservation : reservation with { Grant = grant.Id } };
        }

        return (log.Add(note.On(intent.Draft)), note);
    }

    /// <summary>Null when the outcome will need nothing.</summary>
    private Reservation? ReservationFor(Entry intent, bool mayRun, GuardNote note)
    {
        var call = intent.Call!;
        var key = State.Keys.Find(call.Key)?.On(log.Now);
        var watches = call.Counters.Where(name => !RuleOf(name).CountsIntents).ToList();

        // Segments carry the state for ever, so it names a tool only where a later record will.
        var mayBeRefused = !mayRun || call.NeedsConfirmation
            || note.Hits.Any(hit => counter.Reached(hit, unrecorded: 1) is not null);
        var needsName = mayBeRefused || key is not null || watches.Exists(name => RuleOf(name).Action == RuleAction.PauseTool);
        if (!needsName && watches.Count == 0)
        {
            return null;
        }

        var reservation = new Reservation(intent.Draft.Id)
        {
            Key = key?.Id,
            Tool = needsName ? intent.StoredTool : null,
            Server = needsName ? intent.StoredServer : null,
            IsViolation = call.IsViolation,
            Watches = watches,
        };
        if (key is not null && mayRun)
        {
            return reservation with { Usd = Money.Counted(call.Usd), Day = key.Day };
        }

        return call.Usd > 0 ? reservation with { UncountedUsd = Money.Counted(call.Usd) } : reservation;
    }

    private Rule RuleOf(string name) => log.Policy.Rules.OfCounter(name)!;

    private void FireFor(Entry intent, GuardNote note, Refusal? refusal)
    {
        if (note.Hits.Count + intent.Call!.Contracts.Count == 0 && refusal?.Trips is null)
        {
            return;
        }

        var cause = Cause.Of(intent, State.Keys);
        if (refusal?.Trips is { } rule)
        {
            rules.Fire(rule, cause, refusal.Reason);
        }

        rules.FireIfUnlisted(intent.Call, cause);
        rules.FireCounted(note, cause);
    }
}
