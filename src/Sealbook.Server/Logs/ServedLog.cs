using System.Diagnostics;
using Sealbook.Query;
using Sealbook.Query.Indexing;
using Sealbook.Verification;

namespace Sealbook.Server.Logs;

/// <summary>One log of a server. Its writer is opened again for each request until that works.</summary>
internal sealed class ServedLog : IAsyncDisposable
{
    private static readonly TimeSpan ProbeLasts = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReportLasts = TimeSpan.FromMinutes(1);

    private readonly LogLocator _locate;
    private readonly Lock _gate = new();
    private readonly Lazy<Task> _firstAttempt;
    private readonly Recent<bool> _probe = new();
    private readonly Recent<(VerificationReport, DateTimeOffset)> _report = new();
    private Task<AuditLog>? _writer;
    private int _isFailing;

    public ServedLog(string name, LogLocator locate)
    {
        (Name, _locate) = (name, locate);
        ReadingSite = locate(name, onlyReads: true);
        Reader = new LogReader(ReadingSite, session => new LocalIndex(session));
        _firstAttempt = new(() => IsWritableAsync());
    }

    public string Name { get; }

    /// <summary>Shared between requests, so none may dispose it.</summary>
    public LogSite ReadingSite { get; }

    public LogReader Reader { get; }

    /// <summary>Set once <see cref="WriterAsync"/> has succeeded.</summary>
    public RetryIndex? Retries { get; private set; }

    /// <summary>Ends when the writer has been opened or has failed to.</summary>
    public Task FirstAttempt => _firstAttempt.Value;

    /// <summary>The number of records at this process's last commit.</summary>
    public long Size { get; private set; }

    public LogSite NewSite(bool onlyReads) => _locate(Name, onlyReads);

    /// <exception cref="AuditException">The log cannot be written.</exception>
    public Task<AuditLog> WriterAsync()
    {
        if (_writer is { IsCompletedSuccessfully: true } open)
        {
            return open;
        }

        lock (_gate)
        {
            return _writer = _writer is null or { IsFaulted: true } ? Task.Run(OpenWriter) : _writer;
        }
    }

    /// <summary>Tells the operator once, and makes the server unready until a probe shows that writing works again.</summary>
    public void NoteFailure(AuditException error)
    {
        if (Interlocked.Exchange(ref _isFailing, 1) == 0)
        {
            ReadingSite.Report($"sealbook: {error.Code}: the log {Name} refuses actions: {error.Message}");
            _probe.Forget();
        }
    }

    public Task<bool> IsWritableAsync() => _probe.GetAsync(ProbeLasts, ProbeAsync);

    public Task<(VerificationReport, DateTimeOffset)> VerifyAsync(Workers workers, bool fresh, CancellationToken stop) =>
        _report.GetAsync(fresh ? TimeSpan.Zero : ReportLasts, () => workers.RunLongAsync(
            () =>
            {
                using var site = NewSite(onlyReads: true);
                var started = site.Now;
                return (QueryVerifier.Verify(site, new VerifyOptions(), stop), started);
            },
            stop));

    public async ValueTask DisposeAsync()
    {
        await (_writer ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_writer is { IsCompletedSuccessfully: true } opened)
        {
            await opened.Result.DisposeAsync();
        }

        Reader.Dispose();
    }

    private AuditLog OpenWriter()
    {
        var log = AuditLog.Open(NewSite(onlyReads: false), create: true);
        try
        {
            Writing.ChainHead? head = null;
            log.Committer.Starting += commit => head = commit.Head;
            log.Committer.Committed += _ => Size = head?.Size ?? Size;
            Retries = new RetryIndex(log);
            return log;
        }
        catch
        {
            log.Dispose();
            throw;
        }
    }

    // An empty commit shows that the log is in reach and sound. Only a real write shows that a disk has recovered.
    private async Task<bool> ProbeAsync()
    {
        try
        {
            await (await WriterAsync()).Committer.SubmitAsync(_ => true);
            if (Volatile.Read(ref _isFailing) == 1)
            {
                using var site = NewSite(onlyReads: false);
                if ((await Task.Run(() => LogStatus.Of(site))).Problem is not null)
                {
                    return false;
                }

                Volatile.Write(ref _isFailing, 0);
                site.Report($"sealbook: the log {Name} can be written again");
            }

            return true;
        }
        catch (AuditException error)
        {
            NoteFailure(error);
            return false;
        }
    }

    /// <summary>A costly answer that callers share while it is worked out, and for a while after.</summary>
    private sealed class Recent<T>
    {
        private readonly Lock _gate = new();
        private Task<T>? _answer;
        private long _started;

        public void Forget() => Volatile.Write(ref _answer, null);

        public Task<T> GetAsync(TimeSpan lasts, Func<Task<T>> find)
        {
            lock (_gate)
            {
                if (_answer is { } known
                    && (!known.IsCompleted || (known.IsCompletedSuccessfully && Stopwatch.GetElapsedTime(_started) < lasts)))
                {
                    return known;
                }

                _started = Stopwatch.GetTimestamp();
                return _answer = Task.Run(find);
            }
        }
    }
}
