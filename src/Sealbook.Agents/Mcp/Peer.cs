using Sealbook.Storage;

namespace Sealbook.Agents.Mcp;

/// <summary>The client or the server, and what it has asked of the other. Each numbers its requests on its own.</summary>
internal sealed class Peer(string name, Stream input, Outlet output)
{
    private const int MaxAbandoned = 1024;

    private readonly OrderedDictionary<string, Exchange> _abandoned = [];
    private long _steps;

    public string Name => name;

    public Stream Input => input;

    public Outlet Output => output;

    /// <summary>Its unanswered requests by id, recorded or not, since any of them could be mistaken for another.</summary>
    public Dictionary<string, Exchange> Open { get; } = [];

    /// <summary>Its calls that were answered with a task, by the task's id.</summary>
    public Dictionary<string, Exchange> Tasks { get; } = [];

    /// <summary>Odd while the proxy waits for its next line. If it stays the same, the peer has nothing to say.</summary>
    public long Steps => Volatile.Read(ref _steps);

    public bool ReadLine(LineReader lines)
    {
        Interlocked.Increment(ref _steps);
        var hasLine = lines.MoveNext();
        Interlocked.Increment(ref _steps);
        return hasLine;
    }

    /// <summary>Frees a request's id, unless a later request has it by now.</summary>
    public void Close(Exchange call)
    {
        if (Open.GetValueOrDefault(call.Id.Key) == call)
        {
            Open.Remove(call.Id.Key);
        }
    }

    /// <summary>Remembers a request that has ended without its answer, which may yet come.</summary>
    public void Abandon(string key, Exchange call)
    {
        _abandoned[key] = call;
        if (_abandoned.Count > MaxAbandoned)
        {
            _abandoned.RemoveAt(0);
        }
    }

    public Exchange? TakeAbandoned(string key) => _abandoned.Remove(key, out var call) ? call : null;
}
