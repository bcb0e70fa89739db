using System.Runtime.ExceptionServices;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

/// <summary>
/// Lets one thread parse and redact while another commits. The committer takes whatever has arrived, so a lone event
/// waits for nothing, and a file goes in large commits. The reader waits when a commit's worth is queued.
/// </summary>
internal sealed class DraftQueue(long maxBytes)
{
    // What a line adds to its draft: the position, the id and the link.
    private const int LineOverhead = 200;

    private readonly object _gate = new();
    private List<Draft?> _drafts = [];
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
                return _hasEnded && _drafts.Count == 0 && _error is null;
            }
        }
    }

    public void FillFrom(IEnumerable<Draft?> source)
    {
        ExceptionDispatchInfo? failure = null;
        try
        {
            foreach (var draft in source)
            {
                Add(draft);
            }
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        lock (_gate)
        {
            (_hasEnded, _error) = (true, failure);
            Monitor.Pulse(_gate);
        }
    }

    /// <summary>Waits for drafts. Returns none at the end of the input, or throws the error that ended it.</summary>
    public List<Draft?> TakeAll()
    {
        lock (_gate)
        {
            while (_drafts.Count == 0 && !_hasEnded)
            {
                Monitor.Wait(_gate);
            }

            if (_drafts.Count == 0)
            {
                _error?.Throw();
            }

            var taken = _drafts;
            (_drafts, _bytes) = ([], 0);
            Monitor.Pulse(_gate);
            return taken;
        }
    }

    private void Add(Draft? draft)
    {
        lock (_gate)
        {
            while (_bytes >= maxBytes)
            {
                Monitor.Wait(_gate);
            }

            _drafts.Add(draft);
            _bytes += LineOverhead + (draft?.Members.Length + draft?.Body.Json.Length ?? 0);
            if (_drafts.Count == 1)
            {
                Monitor.Pulse(_gate);
            }
        }
    }
}
