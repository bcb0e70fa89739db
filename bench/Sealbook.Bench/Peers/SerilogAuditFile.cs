using Serilog;
using Serilog.Formatting.Compact;

namespace Sealbook.Bench.Peers;

/// <summary>Serilog's audit sink. It hands each event to the kernel and does not fsync, so a power cut loses it.</summary>
internal sealed class SerilogAuditFile(string path) : IPeer
{
    private readonly Serilog.Core.Logger _log =
        new LoggerConfiguration().AuditTo.File(new CompactJsonFormatter(), path).CreateLogger();

    public Task AppendAsync(int number)
    {
        var item = PeerEvents.Parsed[number];
        _log.Information(
            "{Tool} {Result} {User} {Agent} {Session} {Trace} {DurationMs} {Params}",
            item.Tool, item.Result, item.User, item.Agent, item.Session, item.Trace, item.DurationMs, item.Params!.ToString());
        return Task.CompletedTask;
    }

    public void Dispose() => _log.Dispose();
}
