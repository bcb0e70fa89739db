using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// The proxy's only way to the log. A log that cannot be opened is tried again for each call, and the server's start
/// is recorded before anything else is.
/// </summary>
internal sealed class McpJournal(Func<AuditWriter> open, Func<AuditEvent> started, Action<string> warn) : IAsyncDisposable
{
    private readonly Lock _gate = new();
    private readonly Lazy<AuditEvent> _started = new(started);
    private AuditWriter? _log;
    private Task<AuditWriter>? _ready;

    /// <summary>Opens the log while the server starts, and says at once if calls are going to be refused.</summary>
    public async Task OpenAsync()
    {
        try
        {
            await ReadyAsync().ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            warn($"calls are refused until the log can be written: {error.Message} ({error.Code})");
        }
    }

    /// <exception cref="AuditException">The call must not be forwarded.</exception>
    public async Task<Operation> BeginAsync(AuditEvent intent, BeginOptions options, CancellationToken cancellation) =>
        await (await ReadyAsync().ConfigureAwait(false)).BeginAsync(intent, options, cancellation).ConfigureAwait(false);

    /// <summary>The call has run, so a failure is reported and not thrown.</summary>
    public Task FinishAsync(Operation operation, Outcome outcome) =>
        WriteAsync($"the outcome of {operation.Id}", outcome, (_, item) => operation.FinishAsync(item));

    /// <summary>Records what has happened. A failure is reported and not thrown.</summary>
    public Task AppendAsync(Outcome what) => WriteAsync(what.Item.Type!, what, (log, item) => log.AppendAsync(item));

    public ValueTask DisposeAsync() => _log?.DisposeAsync() ?? default;

    private Task<AuditWriter> ReadyAsync()
    {
        lock (_gate)
        {
            if (_ready is null or { IsFaulted: true })
            {
                _ready = Task.Run(StartAsync);
            }

            return _ready;
        }
    }

    private async Task<AuditWriter> StartAsync()
    {
        try
        {
            var start = _started.Value;
            _log ??= open();
            await _log.AppendAsync(start).ConfigureAwait(false);
            return _log;
        }
        catch (Exception error) when (error is not AuditException)
        {
            throw AuditException.WriteFailed(error.Message, error);
        }
    }

    private async Task WriteAsync(string what, Outcome outcome, Func<AuditWriter, AuditEvent, Task> write)
    {
        try
        {
            var log = await ReadyAsync().ConfigureAwait(false);
            var item = outcome.Item;
            if (outcome.Result.Exists())
            {
                var digest = await CallReport.DigestAsync(log, outcome.Result, outcome.Model).ConfigureAwait(false);
                item = item.With(Member.Details, digest);
            }

            await write(log, item).ConfigureAwait(false);
        }
        catch (AuditException error)
        {
            warn($"{what} was not recorded: {error.Message} ({error.Code})");
        }
    }
}
