namespace Sealbook.Events;

/// <summary><c>command.run</c>: a shell command.</summary>
public sealed class CommandRun : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public CommandRun(string command, bool? approved = null, bool? allowed = null)
        : base("command.run", Payload.Of(json => json
            .Add("command", command).Add("approved", approved).Add("allowed", allowed)))
    {
    }
}
