namespace Sealbook.Writing;

/// <summary>
/// Lets concurrent callers share one signature and one fsync. There is no timer: whoever finds no commit under way
/// starts one, and those who arrive meanwhile go into the next.
/// </summary>
internal sealed class GroupCommitter(LogWriter writer, Backlog backlog) : IThreadPoolWorkItem
{
    private readonly Lock _gate = new();
    private Queue<PendingWrite> _arrived = new();
    private Queue<PendingWrite> _waiting = new();
    private TaskCompletionSource? _idle;
    private bool _isCommitting;
    private bool _isClosed;

    /// <summary>Raised under the lock before anything is composed, with the state as other processes left it.</summary>
    public event Action<Commit>? Starting;

    /// <summary>Raised once a commit is durable, before its callers resume.</summary>
    public event Action<LogState>? Committed;

    /// <summary>
    /// Runs <paramref name="compose"/> under the commit lock, and completes once what it added is durable. If it throws
    /// an <see cref="AuditException"/>, what it added is still committed, and only its own caller gets the error.
    /// </summary>
    public Task<T> SubmitAsync<T>(Func<Commit, T> compose, bool rotateFirst = false, CancellationToken cancellation = default)
    {
        var write = new PendingWrite<T>(compose, cancellation) { RotatesFirst = rotateFirst };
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

        // Queued locally, the commit runs on a lone caller's own thread as soon as it awaits.
        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: true);
        return write.Task;
    }

    /// <summary>Refuses new writes, and completes when those under way have ended.</summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosed = true;
            return _isCommitting ? (_idle ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task : Task.CompletedTask;
        }
    }

    void IThreadPoolWorkItem.Execute()
    {
        for (var isLast = false; !isLast;)
        {
            var batch = CommitOnce();
            isLast = TryStop();
            for (var i = 0; i < batch.Count; i++)
            {
                // With nothing left to commit, one caller may resume on this thread and save a hand-over.
                if (isLast && i == batch.Count - 1)
                {
                    batch[i].Execute();
                }
                else
                {
                    ThreadPool.UnsafeQueueUserWorkItem(batch[i], preferLocal: false);
                }
            }
        }
    }

    private List<PendingWrite> CommitOnce()
    {
        var batch = new List<PendingWrite>();
        LogState? state = null;
        try
        {
            var rotate = HasWaiting() && _waiting.Peek().RotatesFirst;
            writer.Write(
                commit =>
                {
                    state = commit.State;
                    Starting?.Invoke(commit);
                    backlog.AddTo(commit);
                    Fill(commit, batch);
                },
                rotate);
            backlog.MarkWritten();
            Committed?.Invoke(state!);
        }
        catch (Exception error)
        {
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

    private bool TryStop()
    {
        lock (_gate)
        {
            _isCommitting = _waiting.Count + _arrived.Count > 0;
            if (!_isCommitting)
            {
                _idle?.TrySetResult();
            }

            return !_isCommitting;
        }
    }
}
