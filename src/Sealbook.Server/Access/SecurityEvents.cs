using Sealbook.Events;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Server.Access;

/// <summary>
/// Records what happens at the server's door. The first of a kind from one source is recorded at once, and the rest of a
/// period as one record with their count. A period tells only so many sources apart, so no flood can fill the disk.
/// </summary>
internal sealed class SecurityEvents : IAsyncDisposable
{
    public const int MaxSources = 10;

    public static readonly TimeSpan Period = TimeSpan.FromMinutes(5);

    private readonly AuditLog _log;
    private readonly Lock _gate = new();
    private readonly ITimer _timer;
    private Dictionary<(string Type, string? Source), Repeats> _period = [];

    public SecurityEvents(AuditLog log)
    {
        _log = log;
        _timer = log.Site.Time.CreateTimer(_ => _ = FlushAsync(), null, Period, Period);
    }

    /// <summary>Returns once the event is durable, is counted, or has been reported as lost.</summary>
    public Task NoteAsync(AuditEvent item, string? via)
    {
        lock (_gate)
        {
            // Each type has its own sources, and so do tokens, so that strangers cannot crowd out what a token did.
            var (type, source) = (item.Type!, via ?? item.Ip);
            var isCrowded = !_period.ContainsKey((type, source))
                && _period.Count(other => other.Key.Type == type && other.Value.Via is null == via is null) >= MaxSources;
            if (_period.TryGetValue((type, isCrowded ? null : source), out var repeats))
            {
                repeats.Count++;
                return Task.CompletedTask;
            }

            if (isCrowded)
            {
                var others = new AuditEvent(type) { Reason = "from too many sources to name" };
                _period[(type, null)] = new Repeats(others, null, _log.Site.Now) { Count = 1 };
                return Task.CompletedTask;
            }

            _period[(type, source)] = new Repeats(item, via, _log.Site.Now);
        }

        return TryRecordAsync(item, via);
    }

    /// <summary>For what must not happen unless it is recorded.</summary>
    /// <exception cref="AuditException">It is not.</exception>
    public Task RecordAsync(AuditEvent item, string? via)
    {
        // Neither the settings for skipping and capture nor the guard's rules have a say, and strangers' noise is not kept.
        var type = item.Type!;
        var draft = _log.Drafter.Prepare(item, type, EventCatalogue.ImpliedResult(type), capture: Capture.Redacted);
        draft = draft with { Keep = draft.Keep && via is not null };
        return _log.Committer.SubmitAsync(via is null ? null : new Caller(via), commit => commit.Guard.NoteOwn(draft));
    }

    public async ValueTask DisposeAsync()
    {
        await _timer.DisposeAsync();
        await FlushAsync();
    }

    private Task FlushAsync()
    {
        Dictionary<(string, string?), Repeats> ended;
        lock (_gate)
        {
            (ended, _period) = (_period, []);
        }

        return Task.WhenAll(ended.Values.Where(repeats => repeats.Count > 0).Select(repeats => TryRecordAsync(
            repeats.First.With(Member.Details, Payload.Of(json => json.Add("count", repeats.Count).Add("since", repeats.Since))),
            repeats.Via)));
    }

    private async Task TryRecordAsync(AuditEvent item, string? via)
    {
        try
        {
            await RecordAsync(item, via);
        }
        catch (AuditException error)
        {
            _log.Warn($"a security event from {via ?? item.Ip} was not recorded ({item.Description}): {error.Message}");
        }
    }

    private sealed record Repeats(AuditEvent First, string? Via, DateTimeOffset Since)
    {
        public long Count { get; set; }
    }
}
