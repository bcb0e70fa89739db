using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Settings;

namespace Sealbook.Guard.Deciding;

/// <summary>What has already happened. None of it is refused: its spending counts, and it can set off rules.</summary>
internal sealed class PastEvents(
    GuardLog log, MatchCounter counter, Spending spending, RuleEnforcer rules, Intents intents, Confirmations confirmations)
{
    private KeyLedger Keys => log.State.Keys;

    /// <summary>Adds an event, and returns its <c>seq</c>.</summary>
    public long Learn(Entry entry)
    {
        if (entry.Call is not { } call)
        {
            return log.Add(entry.Draft).Seq;
        }

        var item = entry.Draft.ToEvent();
        var cause = Cause.Of(entry, Keys);
        var (link, note) = entry.Draft.Result == AuditResult.Pending
            ? AddUnderWay(entry, item, cause)
            : AddEnded(entry, item, cause);
        rules.FireIfOverBalance(item, cause);
        rules.FireIfUnlisted(call, cause);
        rules.FireCounted(note, cause);
        if (call.EndsSession is { } session)
        {
            confirmations.EndGrantsOfSession(session, entry.Draft.Id);
        }

        return link.Seq;
    }

    private (RecordLink, GuardNote) AddUnderWay(Entry entry, AuditEvent item, Cause cause)
    {
        var isLive = Keys.Live.Find(cause.Key) is not null;
        var opened = intents.Open(entry, mayRun: cause.Key is null || isLive, grant: null);
        if (isLive)
        {
            spending.Activate(cause.Key, entry.Draft.Id);
            FireIfUnread(entry, cause);
            rules.FireIfOverLimit(cause);
        }
        else
        {
            CountUse(entry, item, cause);
        }

        return opened;
    }

    private (RecordLink, GuardNote) AddEnded(Entry entry, AuditEvent item, Cause cause)
    {
        var draft = entry.Draft;
        var note = counter.CountEvent(entry.Call!.Counters, cause, Evidence.Answer(item, draft.Type, draft.Result), item.At);
        var link = log.Add(note.On(draft));
        CountUse(entry, item, cause);
        return (link, note);
    }

    private void CountUse(Entry entry, AuditEvent item, Cause cause)
    {
        if (cause.Key is null || !Evidence.ShowsUse(item, entry.Draft.Result))
        {
            return;
        }

        if (Keys.Live.Contains(cause.Key))
        {
            spending.Use(item, item.Result, cause, reserved: null);
            FireIfUnread(entry, cause);
            rules.FireIfOverLimit(cause);
        }
        else if (Evidence.ShowsSpending(item))
        {
            rules.Fire(BuiltInRules.EndedKey, cause, "spending was reported under a session key that has ended");
        }
    }

    private void FireIfUnread(Entry entry, Cause cause)
    {
        if (entry.Call!.HasUnreadAmount)
        {
            rules.Fire(
                BuiltInRules.UncountedSpending,
                cause,
                "the amount in an event's arguments could not be read, so it is not counted");
        }
    }
}
