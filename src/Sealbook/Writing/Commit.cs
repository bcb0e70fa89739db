using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Guard.Deciding;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Writing;

/// <summary>
/// The records of one commit, composed under the lock. <see cref="State"/> includes every record so far, of this commit
/// too, so a decision made from it holds across threads and processes. Nothing is durable until the commit returns.
/// It takes Sealbook's own records from anyone, and a caller's from its <see cref="Guard"/> alone.
/// </summary>
internal sealed class Commit(ChainHead head, DateTimeOffset now, JsonBuffer lines, long room = long.MaxValue) : IJournal
{
    private string? _timestamp;
    private Gatekeeper? _guard;
    private bool _hasSwept;

    public ChainHead Head => head;

    public LogState State => head.State;

    public DateTimeOffset Now => now;

    /// <summary>The settings in force. Only the commit that founds a log has none.</summary>
    public LivePolicy? Policies { get; init; }

    /// <summary>The guard under the settings in force.</summary>
    public Gatekeeper Guard => GuardUnder(Policies!.Current);

    /// <summary>
    /// The same for an outcome, which asks for nothing, and so gives its writer's clock no say in what expires.
    /// </summary>
    public Gatekeeper GuardForOutcome => GuardUnder(Policies!.Current, sweeps: false);

    /// <summary>Whose request is being composed, if a server passes one on.</summary>
    public Caller? Caller { get; private set; }

    /// <summary>The locked store, which holds every record before this commit's.</summary>
    public IStoreWriter? Store { get; init; }

    public bool IsEmpty => lines.Length == 0;

    /// <summary>Whether further writes should wait for the next commit.</summary>
    public bool IsFull => lines.Length >= room;

    GuardState IJournal.State => head.State.Guard;

    /// <summary>The guard under the settings that classified a call. It has closed whatever has run out of time.</summary>
    public Gatekeeper GuardUnder(Policy policy) => GuardUnder(policy, sweeps: true);

    /// <summary>Closes what has run out of time, for a commit that decides nothing else.</summary>
    public void Sweep() => GuardUnder(Policies!.Current);

    /// <summary>Runs one request's step, with the caller's mark on what it adds.</summary>
    public T ComposeFor<T>(Caller? caller, Func<Commit, T> compose)
    {
        caller?.Check?.Invoke(this);
        Caller = caller;
        try
        {
            return compose(this);
        }
        finally
        {
            Caller = null;
            _guard?.MakeRoom();
        }
    }

    /// <summary>Adds a record that Sealbook writes about the log, and returns its <c>seq</c>.</summary>
    public long Add(Draft draft)
    {
        if (draft.Type is not { } type || !EventTypes.IsReserved(type) || draft.Result == AuditResult.Pending)
        {
            throw new InvalidOperationException("A caller's record reaches a commit only through the guard.");
        }

        return Write(draft, type, draft.Keep, of: null).Seq;
    }

    /// <summary>Adds such a record that is notified.</summary>
    public void AddNotice(Draft draft) => Add(new GuardNote { After = State.Guard.LastNotice }.On(draft));

    /// <summary>Signs the last record and returns the commit's bytes.</summary>
    public ReadOnlySpan<byte> Seal(ISigner signer, out Checkpoint checkpoint)
    {
        checkpoint = head.Checkpoint;
        var signature = signer.Sign(checkpoint.ToUtf8());
        lines.Rewind(lines.Length - "}\n".Length).Name("sig"u8).Base64String(signature).EndObject().NewLine();
        head.MarkSealed(signature, head.Offset + lines.Length);
        return lines.Span;
    }

    RecordLink IJournal.Append(Draft draft, OpenOperation? closes)
    {
        if (closes is not null)
        {
            return Write(draft, closes.Type, closes.Keep || draft.Keep, closes.Seq);
        }

        return Write(
            draft, draft.Type ?? throw new InvalidOperationException("An outcome needs its intent."), draft.Keep, of: null);
    }

    private Gatekeeper GuardUnder(Policy policy, bool sweeps)
    {
        // Neither a change of settings nor what has run out of time is the caller's doing.
        var caller = Caller;
        Caller = null;
        if (_guard?.Policy != policy)
        {
            _guard = new Gatekeeper(this, policy);
            Policies?.RecordIn(this, policy);
        }

        if (sweeps && !_hasSwept)
        {
            _hasSwept = true;
            _guard.Sweep();
        }

        Caller = caller;
        return _guard;
    }

    private RecordLink Write(Draft draft, string type, bool keep, long? of)
    {
        var seq = head.Size;
        var start = lines.Length;
        _timestamp ??= Timestamp.Format(now);
        lines.StartObject().Name("seq"u8).Number(seq).Name("ts"u8).String(_timestamp).Name("keep"u8).Bool(keep);
        var prefixEnd = lines.Length;
        lines.Name("id"u8).String(draft.Id).Name("type"u8).String(type).Name("result"u8).String(draft.Result.Word())
            .Add("of", of).Value(draft.Members);
        Caller?.WriteMembers(lines);
        var prev = head.LastLeaf;
        lines.Name("prev"u8).Base64String(prev);

        var bodyHash = draft.Body.Hash;
        var leaf = RecordLine.LeafOf(lines.Span[start..prefixEnd], Sha256.Of(lines.Span[start..], bodyHash));
        lines.Name("body"u8).Raw(draft.Body.Json).EndObject();
        if (lines.Length - start > RecordLine.MaxLength / 2)
        {
            throw new IOException($"a {type} record would be longer than a reader accepts");
        }

        head.Append(lines.Span[start..], now, leaf);
        lines.NewLine();
        return new RecordLink(seq, leaf);
    }
}
