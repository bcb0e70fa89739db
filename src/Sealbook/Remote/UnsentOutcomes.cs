using Sealbook.Json;
using Sealbook.Site;

namespace Sealbook.Remote;

/// <summary>An outcome on its way to a server.</summary>
/// <param name="Id">Its operation.</param>
/// <param name="Request">The request, whose idempotency key stays the same however late it is sent.</param>
/// <param name="IsOwn">Whether this process ran the action, so that its caller must get the result and no error.</param>
internal sealed record UnsentOutcome(string Id, ServerRequest Request, bool IsOwn)
{
    /// <summary>What stands in for the record. <c>finish</c> accepts it.</summary>
    public string FlatJson =>
        new JsonBuffer().StartObject().Add("id", Id).Value(Request.Body.AsSpan()[1..^1]).EndObject().ToString();
}

/// <summary>Sends outcomes to a server. Those that it has not taken are sent before any new write.</summary>
internal sealed class UnsentOutcomes
{
    private readonly Lock _gate = new();
    private readonly ServerLink _link;
    private readonly OperatorOutput _output;
    private readonly HeldRecords<UnsentOutcome> _held;
    private Task _flushing = Task.CompletedTask;

    public UnsentOutcomes(ServerLink link, OperatorOutput output, TimeProvider time, Action<DegradedEventArgs> notify)
    {
        _link = link;
        _output = output;
        _held = new HeldRecords<UnsentOutcome>(output, time, FlushAsync, notify);
    }

    public bool IsDegraded => _held.IsDegraded;

    /// <summary>Sends an outcome. If the server cannot take it now, it is printed and waits.</summary>
    /// <exception cref="AuditException">The server refused an outcome that is not this process's own.</exception>
    public async Task<Receipt> SendAsync(UnsentOutcome outcome)
    {
        try
        {
            await FlushAsync().ConfigureAwait(false);
            return await AskAsync(outcome).ConfigureAwait(false);
        }
        catch (AuditException error) when (MayPass(error))
        {
            return new Receipt(-1, outcome.Id, _held.HoldOutcome(outcome.Id, outcome, outcome.FlatJson, error));
        }
        catch (AuditException error) when (outcome.IsOwn)
        {
            _output.ReportUnwritten(outcome.FlatJson);
            ReportRefusal(outcome, error);
            return new Receipt(-1, outcome.Id, RecordStatus.Dropped);
        }
    }

    /// <summary>Returns once nothing waits. Callers share one attempt.</summary>
    /// <exception cref="AuditException">The server still cannot take them.</exception>
    public Task FlushAsync()
    {
        lock (_gate)
        {
            if (!_held.IsDegraded)
            {
                return Task.CompletedTask;
            }

            if (_flushing.IsCompleted)
            {
                _flushing = Task.Run(DrainAsync);
            }

            return _flushing;
        }
    }

    public async Task CloseAsync()
    {
        await _held.CloseAsync().ConfigureAwait(false);
        _held.ReportUnwritten();
    }

    private static bool MayPass(AuditException error) => error.Code is ErrorCodes.WriteFailed or ErrorCodes.RateLimited;

    private Task<Receipt> AskAsync(UnsentOutcome outcome) =>
        _link.AskAsync(outcome.Request, Receipt.Read, CancellationToken.None);

    private async Task DrainAsync()
    {
        while (_held.Peek(most: 1) is { } batch)
        {
            var isLost = batch.Records is [var outcome] && !await TryResendAsync(outcome).ConfigureAwait(false);
            _held.LetGo(batch, isLost);
        }
    }

    private async Task<bool> TryResendAsync(UnsentOutcome outcome)
    {
        try
        {
            await AskAsync(outcome).ConfigureAwait(false);
            return true;
        }
        catch (AuditException error) when (!MayPass(error))
        {
            ReportRefusal(outcome, error);
            return false;
        }
    }

    private void ReportRefusal(UnsentOutcome outcome, AuditException error) =>
        _output.Report($"sealbook: {error.Code}: {error.Message}. The outcome of {outcome.Id}, printed above, is not in the log");
}
