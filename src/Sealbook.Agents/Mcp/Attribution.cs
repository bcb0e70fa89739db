using Sealbook.Events;

namespace Sealbook.Agents.Mcp;

/// <summary>Who calls, and which server: the members that every record carries.</summary>
internal sealed class Attribution(AuditEvent given)
{
    private readonly bool _isAgentGiven = given.Agent is not null;

    public AuditEvent Shared { get; private set; } = given;

    /// <summary>The name that the client gives itself stands in for a missing <c>--agent</c>.</summary>
    public void LearnAgent(Message request)
    {
        if (!_isAgentGiven && request.ClientName is { } name && name != Shared.Agent)
        {
            Shared = Shared.With(Member.Agent, name);
        }
    }

    /// <summary>An event that is not an operation, and so uses no session key.</summary>
    public Outcome Event(string type, Outcome what) => what with
    {
        Item = what.Item.With(
        [
            (Member.Type, type), (Member.Server, Shared.Server), (Member.Session, Shared.Session),
            (Member.User, Shared.User), (Member.Agent, Shared.Agent),
        ]),
    };
}
