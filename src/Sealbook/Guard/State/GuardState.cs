using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Guard.State;

/// <summary>
/// All that the guard decides from. It is a function of the records alone: no setting and no clock of the process that
/// folds it has a say, and what expires does so by the records' own times.
/// </summary>
internal sealed class GuardState
{
    public Holds Holds { get; private set; } = new();

    public KeyLedger Keys { get; } = new();

    public ApprovalBook Approvals { get; } = new();

    public Counters Counters { get; } = new();

    /// <summary>By the id of their open operation.</summary>
    public Dictionary<string, Stake> Stakes { get; } = [];

    /// <summary>The last record that is notified. Each names the one before it.</summary>
    public RecordLink LastNotice { get; private set; } = RecordLink.None;

    public static GuardState Read(JsonElement json)
    {
        var state = new GuardState
        {
            Holds = Holds.Read(json),
            LastNotice = json.Optional("lastNotice") is { } link ? RecordLink.Read(link) : RecordLink.None,
        };
        state.Keys.Read(json);
        state.Approvals.Read(json);
        json.Items("hits").Select(Hit.Read).ToList().ForEach(state.Counters.Add);
        json.Items("stakes").ToList().ForEach(item => state.Stakes[item.Text("operation")] = Stake.Read(item));
        return state;
    }

    public static JsonBuffer Write(GuardState state, JsonBuffer json)
    {
        state.Approvals.WriteMembers(state.Keys.WriteMembers(state.Holds.WriteMembers(json)));
        json.AddObject("lastNotice", state.LastNotice == RecordLink.None ? null : state.LastNotice, RecordLink.Write);
        return state.Counters.All.Count + state.Stakes.Count == 0 ? json : json
            .AddObjects("hits", state.Counters.All, Hit.Write)
            .AddObjects(
                "stakes",
                state.Stakes.Keys.Order(StringComparer.Ordinal),
                (id, members) => Stake.Write(state.Stakes[id], members.Add("operation", id)));
    }

    /// <summary>Takes in one record. <paramref name="closes"/> is the id of the open operation whose outcome it is.</summary>
    public void Apply(long seq, DateTimeOffset time, in Hash leaf, in RecordFields fields, string? closes)
    {
        var isOwn = !fields.Has(Member.Source);
        var stamp = isOwn && fields.Has(Member.Guard) ? Stamp.Read(fields.Element(Member.Guard)) : null;
        if (closes is not null)
        {
            Close(closes, seq, time, stamp, fields);
        }
        else if (isOwn && !fields.Has(Member.Of) && ChangesPermissions(fields.Unquoted(Member.Type)))
        {
            ApplyOwn(fields.Text(Member.Type)!, seq, time, fields);
        }

        if (stamp is not null)
        {
            ApplyStamp(stamp, fields.Text(Member.Id)!, new RecordLink(seq, leaf));
        }

        Keys.Expire(time);
        Approvals.Expire(time);
        Counters.Expire(time);
    }

    private static bool ChangesPermissions(ReadOnlySpan<byte> type) =>
        type.StartsWith("key."u8) || type.StartsWith("guard."u8) || type.SequenceEqual("log.repair"u8);

    private void ApplyOwn(string type, long seq, DateTimeOffset time, in RecordFields fields)
    {
        if (!fields.Has(Member.Params))
        {
            return;
        }

        if (type.StartsWith("key.", StringComparison.Ordinal))
        {
            Keys.Set(KeyLedger.Advance(Keys.Find(fields.Text(Member.SessionKey)), type, time, fields));
        }
        else
        {
            Approvals.Apply(type, seq, time, fields);
            Holds = Holds.After(type, seq, time, fields);
        }
    }

    private void ApplyStamp(Stamp stamp, string id, RecordLink record)
    {
        if (stamp.Stake is { } stake)
        {
            Stakes[id] = stake;
            Keys.Set(stake is { Usd: { } usd, Day: { } day } ? Keys.Find(stake.Key)?.Charged(usd, uses: 1, day) : null);
        }

        foreach (var counter in stamp.Clears)
        {
            Counters.Clear(counter);
        }

        foreach (var hit in stamp.Hits)
        {
            Counters.Add(hit);
        }

        LastNotice = stamp.After is null ? LastNotice : record;
    }

    // An outcome with no stamp releases nothing, so a path that forgot the guard could only ever overcount.
    private void Close(string id, long seq, DateTimeOffset time, Stamp? stamp, in RecordFields fields)
    {
        if (Stakes.Remove(id, out var stake) && stamp is { IsReleased: true } && stake is { Usd: { } usd, Day: { } day })
        {
            Keys.Set(Keys.Find(stake.Key)?.Refunded(usd, day));
        }

        Approvals.Close(id, seq, time, stamp?.Code is { } code ? new Refusal(code, fields.Text(Member.Reason) ?? "") : null);
    }
}
