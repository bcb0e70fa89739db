using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Reading;
using Sealbook.Redaction;
using Sealbook.Storage;
using Sealbook.Writing;

namespace Sealbook.Server.Logs;

/// <summary>
/// Finds the first attempt of a request among a log's last records. Each record carries its request's idempotency key as
/// <c>retry</c>, so key and record are durable together, and this is only a way to find them. It is used under the commit lock.
/// </summary>
internal sealed class RetryIndex
{
    public const int Window = 250_000;

    private const int KeyBytes = 16;
    private const int MarkBytes = KeyBytes + sizeof(long);

    private readonly AuditLog _log;
    private readonly KeyedHasher _hasher;
    private Dictionary<UInt128, Attempt> _newer = [];
    private Dictionary<UInt128, Attempt> _older = [];
    private long _newerSince;
    private LogState? _followed;
    private long _seen;
    private long _durable;

    /// <summary>Reads the last records now, so that the lock is never held for that.</summary>
    public RetryIndex(AuditLog log)
    {
        (_log, _hasher) = (log, log.Writer.Known.Hasher);
        using var snapshot = LogSnapshot.Open(log.Site);
        _durable = LogSnapshot.Guarded(() => Read(snapshot.Segments, snapshot.Size));
        log.Committer.Committed += state => _durable = state == _followed ? _seen : _durable;
    }

    /// <summary>The caller, whose request adds nothing, and throws, if the log has seen its key.</summary>
    public Caller Marked(Caller caller, string key, string target, ReadOnlySpan<byte> body)
    {
        using var hash = _hasher.Start();
        hash.AppendData(Encoding.UTF8.GetBytes($"retry\n{caller.Via}\n{key}"));
        var name = hash.GetHashAndReset();
        hash.AppendData(name);
        hash.AppendData(Encoding.UTF8.GetBytes($"{target}\n"));
        hash.AppendData(body);
        byte[] mark = [.. name.AsSpan(0, KeyBytes), .. hash.GetHashAndReset().AsSpan(0, MarkBytes - KeyBytes)];
        return caller with { Retry = Base64Url.EncodeToString(mark), Check = commit => RequireNew(commit, mark) };
    }

    private static (UInt128 Key, long Request) Split(ReadOnlySpan<byte> mark) =>
        (MemoryMarshal.Read<UInt128>(mark), MemoryMarshal.Read<long>(mark[KeyBytes..]));

    private void RequireNew(Commit commit, byte[] mark)
    {
        if (commit.State != _followed)
        {
            Follow(commit);
        }

        var (key, request) = Split(mark);
        if (_newer.TryGetValue(key, out var first) || _older.TryGetValue(key, out first))
        {
            throw first.Request == request
                ? new RepeatedRequest(first.Seq, Base64Url.EncodeToString(mark))
                : new AuditException(
                    ErrorCodes.IdempotencyKeyReused, "that Idempotency-Key was used for another request; give each its own");
        }
    }

    // The writer has a new state after a failed commit, or when it had to skip records to catch up.
    private void Follow(Commit commit)
    {
        if (_seen > _durable)
        {
            ForgetUndurable(_newer);
            ForgetUndurable(_older);
        }

        using var segments = commit.Store!.Snapshot();
        _durable = Read(segments, commit.Head.Size);
        _followed = commit.State;
        _seen = commit.Head.Size;
        commit.State.Observer = Observe;
    }

    private void ForgetUndurable(Dictionary<UInt128, Attempt> attempts) =>
        attempts.Where(attempt => attempt.Value.Seq >= _durable).ToList().ForEach(lost => attempts.Remove(lost.Key));

    /// <summary>Takes in what is missing before <paramref name="size"/>, and returns how far the segments go.</summary>
    private long Read(SegmentList segments, long size)
    {
        var next = Math.Max(_durable, size - Window);
        foreach (var segment in segments.Skip(segments.IndexOf(next)))
        {
            try
            {
                using var lines = new LineReader(segment.OpenNear(next));
                while (next < size && lines.MoveNext())
                {
                    if (RecordLine.TryParse(lines.Current, out var record) && record.Seq >= next && record.Seq < size)
                    {
                        Observe(record.Seq, new RecordFields(record.Head.IndexOf(",\"retry\":"u8) < 0 ? [] : record.Head));
                        next = record.Seq + 1;
                    }
                }
            }
            catch (InvalidDataException error)
            {
                _log.Warn($"{segment.Name} is damaged, so a retry of a request in it may be recorded again: {error.Message}");
            }
        }

        return next;
    }

    private void Observe(long seq, in RecordFields fields)
    {
        _seen = seq + 1;
        if (seq - _newerSince >= Window)
        {
            _older.Clear();
            (_older, _newer, _newerSince) = (_newer, _older, seq);
        }

        Span<byte> mark = stackalloc byte[MarkBytes];
        if (fields.Has(Member.Retry)
            && Base64Url.DecodeFromUtf8(fields.Unquoted(Member.Retry), mark, out _, out var length) is 0 && length == MarkBytes
            && Split(mark) is var (key, request) && !_older.ContainsKey(key))
        {
            _newer.TryAdd(key, new Attempt(seq, request));
        }
    }

    private readonly record struct Attempt(long Seq, long Request);
}
