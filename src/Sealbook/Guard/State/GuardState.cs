using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Guard.State;

/// <summary>
/// All that the guard decides from. It is a function of the records alone: no setting and no clock of the process that
/// folds it has a say, what expires does so by the records' own times, and what is forgotten at a cap has a record.
/// </summary>
internal sealed class GuardState
{
    public const int MaxOpenOperations = 50_000;

    public Table<OpenOperation> Open { get; } = new(
        OpenOperation.Format, new Cap("open-operations", MaxOpenOperations, 8 * Cap.MiB));

    /// <summary>Of the open operations that have one.</summary>
    public Table<Reservation> Reservations { get; } = new(Reservation.Format, new Cap("reservations", int.MaxValue, 5 * Cap.MiB));

    public ClosedOperations Closed { get; } = new();

    public Holds Holds { get; private set; } = new();

    public KeyLedger Keys { get; } = new();

    public ApprovalBook Approvals { get; } = new();

    public Counters Counters { get; } = new();

    public CapsReached CapsReached { get; } = new();

    /// <summary>The last record that is notified. Each names the one before it.</summary>
    public RecordLink LastNotice { get; private set; } = RecordLink.None;

    /// <summary>Reads what <see cref="WriteMembers"/> wrote.</summary>
    public static GuardState Read(JsonElement members, ReadOnlyMemory<byte> cachedRows)
    {
        var state = new GuardState();
        state.Open.ReadMember(members, "open", cachedRows);
        if (members.Optional("guard") is not { } json)
        {
            return state;
        }

        state.Holds = Holds.Read(json);
        state.LastNotice = json.Optional("lastNotice") is { } link ? RecordLink.Read(link) : RecordLink.None;
        state.Keys.ReadMembers(json, cachedRows);
        state.Approvals.ReadMembers(json, cachedRows);
        state.Counters.ReadMember(json, cachedRows);
        state.Reservations.ReadMember(json, "stakes", cachedRows);
        state.Closed.ReadMembers(members, json, cachedRows);
        state.CapsReached.ReadMember(json);
        return state;
    }

    /// <summary>Writes <c>open</c> and <c>guard</c>: whole, or for the cache with their rows apart.</summary>
    public JsonBuffer WriteMembers(JsonBuffer json, JsonBuffer? cachedRows)
    {
        if (Open.Count == 0)
        {
            json.Name("open"u8).StartArray().EndArray();
        }

        Open.WriteMember(json, "open", cachedRows).Name("guard"u8).StartObject();
        Holds.WriteMembers(json);
        Keys.WriteMembers(json, cachedRows);
        Approvals.WriteMembers(json, cachedRows);
        json.AddObject("lastNotice", LastNotice == RecordLink.None ? null : LastNotice, RecordLink.Write);
        Counters.WriteMember(json, cachedRows);
        Reservations.WriteMember(json, "stakes", cachedRows);
        Closed.WriteMembers(json, cachedRows);
        return CapsReached.WriteMember(json).EndObject();
    }

    /// <summary>Takes in one whole record, whether this process wrote it or read it.</summary>
    public void Apply(long seq, DateTimeOffset time, in Hash leaf, in RecordFields fields)
    {
        var isImported = fields.Has(Member.Source);
        var note = GuardNote.Of(fields);
        var pair = fields.Has(Member.Pair) && !isImported ? Pairing.Read(fields[Member.Pair]) : null;
        if (fields.Has(Member.Of))
        {
            ApplyOutcome(seq, time, fields, note, pair);
        }
        else if (fields.Is(Member.Result, "pending"))
        {
            ApplyIntent(seq, time, fields, note, pair);
        }
        else if (note.Late is not null || pair is not null)
        {
            ApplyReport(seq, time, fields, note, pair);
        }
        else if (!isImported && IsGuardsOwn(fields.Unquoted(Member.Type)) && fields.Has(Member.Params))
        {
            ApplyOwn(fields.Text(Member.Type)!, seq, time, fields, note);
        }

        ApplyCounts(note, time);
        if (note.After is not null)
        {
            LastNotice = new RecordLink(seq, leaf);
        }

        Expire(time);
    }

    private static bool IsGuardsOwn(ReadOnlySpan<byte> type) =>
        type.StartsWith("key."u8) || type.StartsWith("guard."u8) || type.SequenceEqual("log.repair"u8);

    // A hook's own report carries its pair, so an outcome without one is somebody else's word.
    private static Closure ClosureOf(OpenOperation open, GuardNote note, Pairing? pair, bool isUnknown)
    {
        if (note.Code is not null)
        {
            return Closure.Refused;
        }

        if (open.Pair is not null && pair is null)
        {
            return isUnknown ? Closure.Abandoned : Closure.Refused;
        }

        return note.IsAbandoned ? Closure.Abandoned : Closure.Reported;
    }

    private void ApplyIntent(long seq, DateTimeOffset time, in RecordFields fields, GuardNote note, Pairing? pair)
    {
        // An imported record may share an id with an open operation, and must neither close nor replace it.
        if (fields.Text(Member.Id) is not { } id || Open.Contains(id))
        {
            return;
        }

        var type = fields.Text(Member.Type) ?? "";
        var isKept = fields.Is(Member.Keep, "true");
        Open.Set(new OpenOperation(id, seq, time, type, isKept) { Pair = pair, Via = fields.Text(Member.Via) });
        if (note.Reservation is not { } reservation)
        {
            return;
        }

        Reservations.Set(reservation);
        if (reservation is { Usd: { } usd, Day: { } day })
        {
            Keys.Set(Keys.Find(reservation.Key)?.Charged(usd, uses: 1, day));
        }
    }

    private void ApplyOutcome(long seq, DateTimeOffset time, in RecordFields fields, GuardNote note, Pairing? pair)
    {
        if (Open.Find(fields.Text(Member.Id)) is not { } open || open.Seq != fields.Integer(Member.Of))
        {
            return;
        }

        Open.Remove(open.Id);
        var request = Approvals.Close(open.Id, seq);
        var reservation = Settled(Reservations.Remove(open.Id), note, fields);
        var closure = ClosureOf(open, note, pair, isUnknown: fields.Is(Member.Result, "unknown"));
        var wasBarred = note.Code is not null || request is { Answer: null };
        if (closure == Closure.Reported && !wasBarred && open.Pair is null && reservation?.Key is null)
        {
            return;
        }

        Closed.Set(new ClosedOperation(open.Id, seq, time, closure)
        {
            Type = open.Type,
            Via = open.Via,
            Pair = pair is null ? open.Pair : pair with { Call = pair.Call ?? open.Pair?.Call },
            Reservation = reservation,
            Code = note.Code,
            Reason = request is not null && note.Code is not null ? fields.Text(Member.Reason) ?? "" : null,
            WasBarred = wasBarred,
        });
    }

    /// <summary>
    /// A reservation after its outcome. One with no note releases nothing, so a slip could only ever overcount.
    /// </summary>
    private Reservation? Settled(Reservation? reservation, GuardNote note, in RecordFields fields)
    {
        if (reservation is not { Usd: { } usd, Day: { } day })
        {
            return reservation;
        }

        if (note.IsReleased)
        {
            Keys.Set(Keys.Find(reservation.Key)?.Refunded(usd, day));
            return reservation.Released();
        }

        var stated = Money.Counted(fields.Decimal(Member.AmountUsd));
        return stated > usd ? reservation with { Usd = stated } : reservation;
    }

    /// <summary>A late outcome, or a hook's event that a second hook must not record again.</summary>
    private void ApplyReport(long seq, DateTimeOffset time, in RecordFields fields, GuardNote note, Pairing? pair)
    {
        var id = note.Late ?? fields.Text(Member.CausedBy) ?? fields.Text(Member.Id)!;
        var before = Closed.Find(id);
        if (note.IsReleased)
        {
            Settled(before?.Reservation, note, fields);
        }

        Closed.Set(new ClosedOperation(id, seq, time, Closure.Reported)
        {
            Type = before?.Type ?? "",
            Via = before?.Via,
            Pair = pair ?? before?.Pair,
            Reservation = note.Reservation,
            Code = before?.Code,
            Reason = before?.Reason,
        });
    }

    private void ApplyOwn(string type, long seq, DateTimeOffset time, in RecordFields fields, GuardNote note)
    {
        if (type.StartsWith("key.", StringComparison.Ordinal))
        {
            Keys.Set(KeyLedger.Advance(Keys.Find(fields.Text(Member.SessionKey)), type, time, fields));
            return;
        }

        if (type == EventTypes.CapReached)
        {
            ApplyCapReached(time, fields, isNotified: note.After is not null);
            return;
        }

        if (type == EventTypes.Repair)
        {
            Keys.Inherit(fields.Element(Member.Params).Optional("sessionKeys")?.GetInt64() ?? 0);
        }

        Approvals.Apply(type, seq, time, fields);
        Holds = Holds.After(type, seq, time, fields);
    }

    private void ApplyCapReached(DateTimeOffset time, in RecordFields fields, bool isNotified)
    {
        var given = fields.Element(Member.Params);
        var cap = given.Text("cap");
        var forgotten = (int)(given.Optional("forgotten")?.GetInt64() ?? 0);
        if (isNotified)
        {
            CapsReached.Add(new(cap, time, fields.Text(Member.Reason) ?? ""));
        }

        if (cap == Counters.Cap.Name)
        {
            Counters.Forget(given.Text("rule"), forgotten);
        }
        else if (cap == Keys.Ended.Cap.Name)
        {
            Keys.Forget(forgotten);
        }
        else if (cap == Closed.Unheard.Cap.Name)
        {
            Closed.Unheard.Forget(forgotten);
        }
    }

    private void ApplyCounts(GuardNote note, DateTimeOffset time)
    {
        for (var i = 0; i < note.Clears.Count; i++)
        {
            Counters.Clear(note.Clears[i]);
        }

        for (var i = 0; i < note.Hits.Count; i++)
        {
            Counters.Add(note.Hits[i], time);
        }
    }

    // By whole minutes, so that a busy log seldom looks. Whoever reads a row checks its time.
    private void Expire(DateTimeOffset time)
    {
        var minute = time.AddTicks(-(time.UtcTicks % TimeSpan.TicksPerMinute));
        Keys.Expire(minute);
        Approvals.Grants.Expire(minute);
        Counters.Expire(minute);
        Closed.Expire(minute);
        CapsReached.Expire(minute);
    }
}
