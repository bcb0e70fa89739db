namespace Sealbook.Writing;

/// <summary>One caller's part of a commit. Executing it resumes the caller.</summary>
internal abstract class PendingWrite : IThreadPoolWorkItem
{
    public bool RotatesFirst { get; init; }

    protected AuditException? Error { get; private set; }

    public abstract void Compose(Commit commit);

    public void Fail(AuditException error) => Error = error;

    public abstract void Execute();
}

internal sealed class PendingWrite<T>(Caller? caller, Func<Commit, T> compose, CancellationToken cancellation) : PendingWrite
{
    private readonly TaskCompletionSource<T> _completion = new();
    private T? _result;
    private bool _isCancelled;

    public Task<T> Task => _completion.Task;

    public override void Compose(Commit commit)
    {
        try
        {
            // Once a record is in a commit its caller must learn of it, so this is the last moment to cancel.
            _isCancelled = cancellation.IsCancellationRequested;
            if (!_isCancelled)
            {
                _result = commit.ComposeFor(caller, compose);
            }
        }
        catch (AuditException refusal)
        {
            Fail(refusal);
        }
    }

    public override void Execute()
    {
        if (_isCancelled)
        {
            _completion.TrySetCanceled(cancellation);
        }
        else if (Error is not null)
        {
            _completion.TrySetException(Error);
        }
        else
        {
            _completion.TrySetResult(_result!);
        }
    }
}
