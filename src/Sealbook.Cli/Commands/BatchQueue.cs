using System.Runtime.ExceptionServices;

namespace Sealbook.Cli.Commands;

/// <summary>
/// Lets one thread parse and redact while another commits. The committer takes whatever has arrived, so a lone event
/// waits for nothing, and a file goes in large commits. The reader waits when a commit's worth is queued.
/// </summary>
internal sealed class BatchQueue<T>(long maxBytes, int maxCount, Func<T, long> sizeOf)
{
    private readonly object _gate = new();
    private List<T> _items = [];
    private long _bytes;
    private bool _hasEnded;
    private ExceptionDispatchInfo? _error;

    /// <summary>Whether the input has ended well and everything has been taken.</summary>
    public bool IsDrained
    {
        get
        {
            lock (_gate)
            {
                return _hasEnded && _items.Count == 0 && _error is null;
            }
        }
    }

    public void FillFrom(IEnumerable<T> source)
    {
        ExceptionDispatchInfo? failure = null;
        try
        {
            foreach (var item in source)
            {
                Add(item);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        lock (_gate)
        {
            _hasEnded = true;
            _error = failure;
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Waits for a batch. Returns none at the end of the input, or throws the error that ended it.</summary>
    public List<T> TakeAll()
    {
        lock (_gate)
        {
            while (_items.Count == 0 && !_hasEnded)
            {
                Monitor.Wait(_gate);
            }

            if (_items.Count == 0)
            {
                _error?.Throw();
            }

            var taken = _items;
            _items = [];
            _bytes = 0;
            Monitor.Pulse(_gate);
            return taken;
        }
    }

    private void Add(T item)
    {
        var size = sizeOf(item);
        lock (_gate)
        {
            // A large event goes alone, so that a server which refuses it has taken the ones before.
            while (_items.Count > 0 && (_bytes + size > maxBytes || _items.Count == maxCount))
            {
                Monitor.Wait(_gate);
            }

            _items.Add(item);
            _bytes += size;
            if (_items.Count == 1)
            {
                Monitor.Pulse(_gate);
            }
        }
    }
}
