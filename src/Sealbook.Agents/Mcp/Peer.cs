using Sealbook.Storage;

namespace Sealbook.Agents.Mcp;

/// <summary>The client or the server, and what it has asked of the other. Each numbers its requests on its own.</summary>
internal sealed class Peer(Stream input, Outlet output)
{
    private const int MaxAbandoned = 1024;

    private readonly OrderedDictionary<string, Exchange> _abandoned = [];
    private long _steps;

    public Peer Other { get; private set; } = null!;

    public bool IsClient { get; private set; }

    public string Name => IsClient ? "client" : "server";

    public Stream Input => input;

    public Outlet Output => output;

    /// <summary>Its unanswered requests by id, recorded or not, since any of them could be mistaken for another.</summary>
    public Dictionary<string, Exchange> Open { get; } = [];

    /// <summary>Odd while the proxy waits for its next line. If it stays the same, the peer has nothing to say.</summary>
    public long Steps => Volatile.Read(ref _steps);

    public static void Connect(Peer client, Peer server)
    {
        client.IsClient = true;
        client.Other = server;
        server.Other = client;
    }

    public bool ReadLine(LineReader lines)
    {
        Interlocked.Increment(ref _steps);
        var hasLine = lines.MoveNext();
        Interlocked.Increment(ref _steps);
        return hasLine;
    }

    /// <summary>False when its id belongs to an unanswered request.</summary>
    public bool TryOpen(Exchange call)
    {
        if (!Open.TryAdd(call.Id.Key, call))
        {
            return false;
        }

        _abandoned.Remove(call.Id.Key);
        return true;
    }

    public Exchange? FindOpen(RequestId? id) => id is null ? null : Open.GetValueOrDefault(id.Key);

    /// <summary>The open request that a response with this id answers.</summary>
    public Exchange? FindAnswered(RequestId? id) => id is null ? null : Open.GetValueOrDefault(KeyAnsweredBy(id));

    /// <summary>Frees a request's id, unless a later request has it by now.</summary>
    public void Close(Exchange call)
    {
        if (FindOpen(call.Id) == call)
        {
            Open.Remove(call.Id.Key);
        }
    }

    /// <summary>Closes a request that has ended without its answer, and remembers it, since the answer may yet come.</summary>
    public void Abandon(Exchange call)
    {
        Close(call);
        _abandoned[call.Id.Key] = call;
        if (_abandoned.Count > MaxAbandoned)
        {
            _abandoned.RemoveAt(0);
        }
    }

    /// <summary>The abandoned request that a response with this id answers.</summary>
    public Exchange? TakeAbandoned(RequestId? id) =>
        id is not null && _abandoned.Remove(KeyAnsweredBy(id), out var call) ? call : null;

    /// <summary>Some servers turn an id into a string, or the reverse. A request with the very id comes first.</summary>
    private string KeyAnsweredBy(RequestId id)
    {
        var isKnown = Open.ContainsKey(id.Key) || _abandoned.ContainsKey(id.Key);
        return isKnown ? id.Key : id.KeyOfOtherType ?? id.Key;
    }
}
