namespace Sealbook.Agents.Mcp;

/// <summary>What an object's own members say of it: whether it is a message, of which kind, and under which id.</summary>
internal sealed class Envelope
{
    private bool _hasVersion;
    private bool _hasAnswer;
    private bool _hasLevel;
    private bool _hasForeignMember;

    public RequestId? Id { get; set; }

    /// <summary>Whether text stands before it. It may then be a copy that a log line quotes.</summary>
    public bool FollowsText { get; init; }

    public bool HasMethod { get; private set; }

    public bool IsResponse => _hasAnswer && !HasMethod;

    /// <summary>A logger's JSON may have an <c>id</c>, an <c>error</c> or even a whole message's members among its own.</summary>
    public bool IsLogEntry
    {
        get
        {
            if (!_hasAnswer && !HasMethod)
            {
                return _hasForeignMember || !_hasVersion;
            }

            return _hasLevel || (_hasForeignMember && !_hasVersion);
        }
    }

    public void NoteMember(string name)
    {
        _hasVersion |= name == "jsonrpc";
        HasMethod |= name == "method";
        _hasAnswer |= name is "result" or "error";
        _hasLevel |= name == "level";
        _hasForeignMember |= name is not ("jsonrpc" or "id" or "method" or "params" or "result" or "error");
    }
}
