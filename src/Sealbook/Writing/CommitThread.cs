namespace Sealbook.Writing;

/// <summary>
/// A thread of its own for commits, so that waiting for the disk takes no thread from the pool that the callers run on.
/// It starts on first use, and ends when it has been idle for a while.
/// </summary>
internal sealed class CommitThread(Action work)
{
    private static readonly TimeSpan Idle = TimeSpan.FromSeconds(2);

    private readonly object _gate = new();
    private bool _isAlive;
    private bool _hasWork;

    public void Wake()
    {
        lock (_gate)
        {
            _hasWork = true;
            Monitor.Pulse(_gate);
            if (!_isAlive)
            {
                new Thread(Run) { IsBackground = true, Name = "sealbook commit" }.UnsafeStart();
                _isAlive = true;
            }
        }
    }

    private void Run()
    {
        while (TakeWork())
        {
            work();
        }
    }

    private bool TakeWork()
    {
        lock (_gate)
        {
            if (!_hasWork)
            {
                Monitor.Wait(_gate, Idle);
            }

            _isAlive = _hasWork;
            _hasWork = false;
            return _isAlive;
        }
    }
}
