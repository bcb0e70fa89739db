using AgentGovernance.Audit;

namespace Sealbook.Bench.Peers;

/// <summary>Microsoft.AgentGovernance's hash chain. It stays in memory, so the end of the process loses it.</summary>
internal sealed class GovernanceLogger : IPeer
{
    private static readonly string[] Actions = Array.ConvertAll(PeerEvents.Lines, System.Text.Encoding.UTF8.GetString);

    private readonly AuditLogger _log = new();

    public Task AppendAsync(int number)
    {
        _log.Log("builder", Actions[number], "allow");
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        // It holds only memory.
    }
}
