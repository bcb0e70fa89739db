using System.Diagnostics;
using Sealbook.Site;

namespace Sealbook.Writing;

/// <summary>
/// Lets concurrent callers share one signature and one fsync. There is no timer: whoever finds no commit under way
/// starts one, and those who arrive meanwhile go into the next.
/// </summary>
/// <remarks>
/// Handing a commit to another thread and back costs a third of an fsync, so a caller that has been alone for a few
/// commits does them itself. Every so often it hands one over all the same: if it only seemed alone, because it starts
/// many writes before it awaits any, those then get to queue up.
/// </remarks>
internal sealed class GroupCommitter(LogWriter writer, Backlog backlog, bool hasOneCaller)
{
    private const int AloneAfter = 3;
    private const int HandOverEvery = 256;

    private readonly Lock _gate = new();
    private Queue<PendingWrite> _arrived = new();
    private Queue<PendingWrite> _waiting = new();
    private TaskCompletionSource? _idle;
    private bool _isCommitting;
    private bool _isClosed;
    private long _loneCommits;

    /// <summary>Raised under the lock before anything is composed, with the state as other processes left it.</summary>
    public event Action<Commit>? Starting;

    /// <summary>Raised once a commit is durable, before its callers resume.</summary>
    public event Action<LogState>? Committed;

    private CommitThread Thread => field ??= new CommitThread(CommitUntilDone);

    private bool IsAlone => hasOneCaller || (_loneCommits >= AloneAfter && !IsTimeToHandOver);

    // Soon at first, and then rarely.
    private bool IsTimeToHandOver => _loneCommits is 32 or 96 || _loneCommits % HandOverEvery == 0;

    /// <summary>
    /// Runs <paramref name="compose"/> under the commit lock, and completes once what it added is durable. If it throws
    /// an <see cref="AuditException"/>, what it added is still committed, and only its own caller gets the error.
    /// </summary>
    public Task<T> SubmitAsync<T>(Func<Commit, T> compose, bool rotateFirst = false, CancellationToken cancellation = default) =>
        Submit(new PendingWrite<T>(caller: null, compose, cancellation) { RotatesFirst = rotateFirst });

    /// <summary>The same for a server's client, whose mark goes on what it adds.</summary>
    public Task<T> SubmitAsync<T>(Caller? caller, Func<Commit, T> compose, CancellationToken cancellation = default) =>
        Submit(new PendingWrite<T>(caller, compose, cancellation));

    /// <summary>Refuses new writes, and completes when those under way have ended.</summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosed = true;
            if (!_isCommitting)
            {
                return Task.CompletedTask;
            }

            _idle ??= new(TaskCreationOptions.RunContinuationsAsynchronously);
            return _idle.Task;
        }
    }

    private static void Measure(long added, long started)
    {
        if (added == 0)
        {
            return;
        }

        Telemetry.Records.Add(added);
        if (started != 0)
        {
            Telemetry.CommitDuration.Record(Stopwatch.GetElapsedTime(started).TotalSeconds);
        }
    }

    // From the pool, so that the next commit starts meanwhile. Each is its own work item, as one caller may block.
    private static void ResumeEach(List<PendingWrite> batch) =>
        batch.ForEach(write => ThreadPool.UnsafeQueueUserWorkItem(write, preferLocal: true));

    private Task<T> Submit<T>(PendingWrite<T> write)
    {
        lock (_gate)
        {
            if (_isClosed)
            {
                return Task.FromException<T>(AuditException.WriteFailed("the log has been closed"));
            }

            _arrived.Enqueue(write);
            if (_isCommitting)
            {
                return write.Task;
            }

            _isCommitting = true;
        }

        // A thread with a synchronisation context, such as a user interface's, is never kept waiting.
        if (IsAlone && SynchronizationContext.Current is null)
        {
            CommitHere(write);
        }
        else
        {
            Thread.Wake();
        }

        return write.Task;
    }

    private void CommitHere(PendingWrite own)
    {
        // Others' records may join this commit, and must not take their trace from this caller.
        var activity = Activity.Current;
        Activity.Current = null;
        var isDone = CommitAndResume(own);
        Activity.Current = activity;
        if (!isDone)
        {
            Thread.Wake();
        }
    }

    private void CommitUntilDone()
    {
        while (!CommitAndResume(own: null))
        {
        }
    }

    /// <summary>Returns true when nothing is left to commit.</summary>
    private bool CommitAndResume(PendingWrite? own)
    {
        var batch = CommitOnce();
        var isDone = TryStop(wasAlone: batch.Count == 1);
        if (own is not null && batch.Remove(own))
        {
            own.Execute();
        }

        if (batch is [var only])
        {
            ThreadPool.UnsafeQueueUserWorkItem(only, preferLocal: false);
        }
        else if (batch.Count > 0)
        {
            ThreadPool.UnsafeQueueUserWorkItem(ResumeEach, batch, preferLocal: false);
        }

        return isDone;
    }

    private List<PendingWrite> CommitOnce()
    {
        var batch = new List<PendingWrite>();
        LogState? state = null;
        try
        {
            var started = Telemetry.CommitDuration.Enabled ? Stopwatch.GetTimestamp() : 0;
            var rotate = HasWaiting() && _waiting.Peek().RotatesFirst;
            var added = writer.Write(
                commit =>
                {
                    state = commit.State;
                    Starting?.Invoke(commit);
                    writer.UnwrittenStop.AddTo(commit);
                    backlog.AddTo(commit);
                    Fill(commit, batch);
                },
                rotate);
            Measure(added, started);
            writer.UnwrittenStop.MarkWritten();
            backlog.MarkWritten();
            Committed?.Invoke(state!);
        }
        catch (Exception error)
        {
            Telemetry.CommitFailures.Add(1);

            // When the lock or the log is out of reach, those who wait have waited long enough too.
            while (state is null && HasWaiting())
            {
                batch.Add(_waiting.Dequeue());
            }

            if (batch.Count == 0 && HasWaiting())
            {
                batch.Add(_waiting.Dequeue());
            }

            batch.ForEach(write => write.Fail(error as AuditException ?? AuditException.WriteFailed(error.Message, error)));
        }

        return batch;
    }

    private void Fill(Commit commit, List<PendingWrite> batch)
    {
        while (HasWaiting() && (batch.Count == 0 || !(commit.IsFull || _waiting.Peek().RotatesFirst)))
        {
            batch.Add(_waiting.Dequeue());
            batch[^1].Compose(commit);
        }
    }

    private bool HasWaiting()
    {
        if (_waiting.Count == 0)
        {
            lock (_gate)
            {
                (_waiting, _arrived) = (_arrived, _waiting);
            }
        }

        return _waiting.Count > 0;
    }

    private bool TryStop(bool wasAlone)
    {
        lock (_gate)
        {
            _isCommitting = _waiting.Count + _arrived.Count > 0;
            _loneCommits = wasAlone && !_isCommitting ? _loneCommits + 1 : 0;
            if (!_isCommitting)
            {
                _idle?.TrySetResult();
            }

            return !_isCommitting;
        }
    }
}
