using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Storage;

namespace Sealbook.Writing;

/// <summary>
/// The records of one commit, composed under the lock. <see cref="State"/> includes every record so far, of this commit
/// too, so a decision made from it holds across threads and processes. Nothing is durable until the commit returns.
/// </summary>
internal sealed class Commit(ChainHead head, DateTimeOffset now, JsonBuffer lines, long room = long.MaxValue)
{
    /// <summary>Bounds the state that each segment carries. Past it, the oldest operations are closed as unknown.</summary>
    public const int MaxOpenOperations = 50_000;

    private string? _timestamp;
    private Gatekeeper? _guard;

    public ChainHead Head => head;

    public LogState State => head.State;

    public DateTimeOffset Now => now;

    /// <summary>The decision step. Only the commits that open a log or a segment have none.</summary>
    public Gatekeeper Guard
    {
        get => _guard ?? throw new InvalidOperationException("This commit has no guard.");
        set => _guard = value;
    }

    /// <summary>Whose request is being composed, if a server passes one on.</summary>
    public Caller? Caller { get; set; }

    /// <summary>The locked store, which holds every record before this commit's.</summary>
    public IStoreWriter? Store { get; init; }

    public bool IsEmpty => lines.Length == 0;

    /// <summary>Whether further writes should wait for the next commit.</summary>
    public bool IsFull => lines.Length >= room;

    /// <summary>Adds an event or an intent, and returns its <c>seq</c>.</summary>
    public long Add(Draft draft)
    {
        if (draft.Result == AuditResult.Pending && State.Open.Count >= MaxOpenOperations)
        {
            Abandon(State.Open.Values.OrderBy(open => open.Seq).Take(MaxOpenOperations / 10), "too many operations were open");
        }

        return Write(
            draft,
            draft.Type ?? throw new InvalidOperationException("An outcome needs its intent."),
            draft.Keep,
            of: null);
    }

    /// <summary>Adds a record that is notified. It names the one before it, so that delivery needs no search.</summary>
    public long AddNotice(Draft draft, Stamp? stamp = null) =>
        Add(draft.Stamped((stamp ?? Stamp.None) with { After = State.Guard.LastNotice }));

    /// <summary>Adds the outcome of an open operation, and returns its <c>seq</c>. It settles nothing with the guard.</summary>
    public long AddOutcome(OpenOperation intent, Draft outcome) =>
        Write(outcome, intent.Type, intent.Keep || outcome.Keep, intent.Seq);

    /// <summary>Closes open operations as <c>unknown</c>.</summary>
    public void Abandon(IEnumerable<OpenOperation> operations, string reason)
    {
        foreach (var open in operations.OrderBy(open => open.Seq).ToList())
        {
            var body = new DraftBody(DraftBody.Start(new JsonBuffer()).Add("reason", reason).EndObject().ToArray());
            var outcome = new Draft(open.Id, null, AuditResult.Unknown, Keep: false, [], body);

            // A rule that an earlier one set off may have closed it.
            _ = !State.Open.ContainsKey(open.Id) ? 0 : _guard?.Settle(open, outcome) ?? AddOutcome(open, outcome);
        }
    }

    /// <summary>Signs the last record and returns the commit's bytes.</summary>
    public ReadOnlySpan<byte> Seal(ISigner signer, out Checkpoint checkpoint)
    {
        checkpoint = head.Checkpoint;
        var signature = signer.Sign(checkpoint.ToUtf8());
        lines.Rewind(lines.Length - "}\n".Length).Name("sig"u8).Base64String(signature).EndObject().NewLine();
        head.MarkSealed(signature, head.Offset + lines.Length);
        return lines.Span;
    }

    private long Write(Draft draft, string type, bool keep, long? of)
    {
        var (seq, start) = (head.Size, lines.Length);
        lines
            .StartObject()
            .Name("seq"u8)
            .Number(seq)
            .Name("ts"u8)
            .String(_timestamp ??= Timestamp.Format(now))
            .Name("keep"u8)
            .Bool(keep);
        var prefixEnd = lines.Length;
        var prev = head.LastLeaf;
        lines.Name("id"u8).String(draft.Id).Name("type"u8).String(type).Name("result"u8).String(draft.Result.Word())
            .Add("of", of).Value(draft.Members);
        (Caller?.WriteMembers(lines) ?? lines).Name("prev"u8).Base64String(prev);
        var bodyHash = draft.Body.Hash;
        var leaf = RecordLine.LeafOf(lines.Span[start..prefixEnd], Sha256.Of(lines.Span[start..], bodyHash));
        lines.Name("body"u8).Raw(draft.Body.Json).EndObject();
        if (lines.Length - start > RecordLine.MaxLength / 2)
        {
            throw new IOException($"a {type} record would be longer than a reader accepts");
        }

        head.Append(lines.Span[start..], now, leaf);
        lines.NewLine();
        return seq;
    }
}
