using System.Collections.Concurrent;
using System.Threading.RateLimiting;
using Sealbook.Events;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;
using Sealbook.Settings;

namespace Sealbook.Server.Access;

/// <summary>Decides whether a request may reach its route, and records each refusal.</summary>
internal sealed class Gate(SealbookServer server) : IDisposable
{
    // For requests without a good token, by address, and for those that always add to the security log, by token.
    private const int SlowRate = 10;
    private const int SlowBurst = 100;

    private readonly PartitionedRateLimiter<string> _tokens =
        Buckets(server.Options.RequestsPerSecond, server.Options.RequestsPerSecond);

    private readonly PartitionedRateLimiter<string> _slow = Buckets(SlowRate, SlowBurst);
    private readonly ConcurrentDictionary<string, bool> _seen = new();
    private readonly EarlierLogs _earlier = new(server.Options.Locate);
    private volatile AccessBook? _lastBook;

    /// <summary>Gives the call its credential and its log.</summary>
    /// <exception cref="AuditException">It may not go on.</exception>
    public async ValueTask AdmitAsync(ApiCall call)
    {
        var (request, route) = (call.Request, call.Route);
        var (secret, kind) = SecretOf(request);
        var book = _lastBook = await server.Credentials.RecentAsync();
        var found = secret is null ? null : book.Find(secret);
        if (found is null && secret is not null && Take(_slow, call.Address, count: 0))
        {
            // Another process may have just created it.
            book = await ReadAsync();
            found = book.Find(secret);
        }

        var isLink = found?.Kind == CredentialKind.Link && kind == CredentialKind.Token && route.Needs == Permission.SignIn;
        if (found is null || (found.Kind != kind && !isLink) || found.ExpiresAt <= server.Credentials.Now)
        {
            throw await RefuseStrangerAsync(call, secret is not null, found?.Kind == kind || isLink ? found : null);
        }

        call.Credential = found;
        if (!Take(_tokens, found.Via) || (route.IsRecorded && !Take(_slow, found.Via)))
        {
            throw await LimitAsync(call, found);
        }

        var (name, setAside) = EarlierLogs.Split(call.Parameter("log"));
        if (WhyForbidden(call, found, name) is { } reason)
        {
            throw await DenyAsync(call, reason);
        }

        if (kind == CredentialKind.Token && route.Needs != Permission.SignIn && !_seen.ContainsKey(found.Id)
            && _seen.TryAdd(found.Id, true))
        {
            await NoteAsync(call, new ConnectSucceeded(found.Id), found);
        }

        if (name is null || route.IsGlobal)
        {
            return;
        }

        if (!ServedLogs.Exists(book, name) && !ServedLogs.Exists(await ReadAsync(), name))
        {
            throw new AuditException(
                ErrorCodes.LogNotFound, "the server serves no log of that name; `token create --log NAME` adds one");
        }

        call.Log = setAside is null ? await server.Logs.OpenAsync(name) : _earlier.Open(name, setAside);
    }

    /// <summary>The credentials as the store has them now. They are remembered for <see cref="WasAdmissible"/>.</summary>
    public async Task<AccessBook> ReadAsync() => _lastBook = await server.Credentials.ReadAsync();

    /// <summary>After a revocation, what was last read is known to be out of date.</summary>
    public void ForgetReading() => _lastBook = null;

    /// <summary>Whether the request's token would be admitted by the credentials as they were last read.</summary>
    public bool WasAdmissible(ApiCall call) =>
        SecretOf(call.Request) is ({ } secret, CredentialKind.Token)
        && _lastBook?.Find(secret) is { Kind: CredentialKind.Token } token
        && !(token.ExpiresAt <= server.Credentials.Now)
        && WhyForbidden(call, token, log: null) is null;

    /// <summary>Whether a request that is still under way would be admitted again.</summary>
    public async ValueTask<bool> StillAdmitsAsync(Credential credential) =>
        !(credential.ExpiresAt <= server.Credentials.Now)
        && (await server.Credentials.RecentAsync()).Credentials.Any(known => known.Id == credential.Id);

    /// <summary>Records a denial, and returns the error for its caller.</summary>
    public async Task<AuditException> DenyAsync(ApiCall call, string reason)
    {
        var denial = new RoleDenied(call.Credential.Role.Word(), call.Target) { Reason = reason };
        await NoteAsync(call, denial, call.Credential);
        return new AuditException(ErrorCodes.Forbidden, reason);
    }

    public void Dispose()
    {
        _tokens.Dispose();
        _slow.Dispose();
        _earlier.Dispose();
    }

    private static PartitionedRateLimiter<string> Buckets(int perSecond, int burst)
    {
        var bucket = new TokenBucketRateLimiterOptions
        {
            TokenLimit = burst,
            TokensPerPeriod = perSecond,
            ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            AutoReplenishment = false,
        };
        return PartitionedRateLimiter.Create<string, string>(key => RateLimitPartition.GetTokenBucketLimiter(key, _ => bucket));
    }

    private static bool Take(PartitionedRateLimiter<string> limiter, string key, int count = 1)
    {
        using var lease = limiter.AttemptAcquire(key, count);
        return lease.IsAcquired;
    }

    private static (string? Secret, CredentialKind Kind) SecretOf(HttpRequest request) =>
        request.Headers.Authorization.ToString() switch
        {
            "" => (request.Cookies[Browsers.CookieName(request)], CredentialKind.Session),
            var header when header.StartsWith("Bearer ", StringComparison.OrdinalIgnoreCase) =>
                (header[7..].Trim(), CredentialKind.Token),
            _ => (null, CredentialKind.Token),
        };

    private static string? WhyOutOfReach(Route route, Credential credential, string? log)
    {
        if (!credential.Role.Has(route.Needs))
        {
            return $"the role {credential.Role.Word()} may not {route.Needs.Allows()}";
        }

        if (route.IsGlobal)
        {
            return credential.Log is null ? null : "this needs a token that is tied to no log";
        }

        if (log is not null && !credential.Reaches(log))
        {
            return credential.Log is { } own ? $"the token is tied to the log {own}" : "that log needs an admin's token";
        }

        return log == LogNames.Security && route.Needs != Permission.Read ? "only the server writes that log" : null;
    }

    private string? WhyForbidden(ApiCall call, Credential credential, string? log) =>
        WhyNotFromPage(call, credential) ?? WhyOutOfReach(call.Route, credential, log);

    private string? WhyNotFromPage(ApiCall call, Credential credential)
    {
        var isCookie = credential.Kind == CredentialKind.Session;
        var isSignIn = call.Route.Needs == Permission.SignIn;
        if ((isCookie || isSignIn) && Browsers.WhyForeign(call.Request, server.Options) is { } foreign)
        {
            return foreign;
        }

        if (isCookie && isSignIn)
        {
            return "signing in needs a token or a link's code, and not the cookie";
        }

        return isCookie ? Browsers.WhyForged(call.Request, credential) : null;
    }

    private async Task<AuditException> RefuseStrangerAsync(ApiCall call, bool hasSecret, Credential? expired)
    {
        if (!Take(_slow, call.Address))
        {
            return await LimitAsync(call, expired);
        }

        if (expired is not null)
        {
            await NoteAsync(call, new TokenExpired(expired.Via), expired);
            return new AuditException(ErrorCodes.TokenExpired, $"that {expired.Kind.Word()} has expired");
        }

        await NoteAsync(call, new ConnectFailed(reason: hasSecret ? "the token is unknown or revoked" : "it had no token"), null);
        return new AuditException(
            ErrorCodes.Unauthenticated,
            hasSecret
                ? "the token is unknown or revoked, or the link has been used"
                : "send a token from `sealbook token create` in the Authorization header, after the word Bearer");
    }

    private async Task<AuditException> LimitAsync(ApiCall call, Credential? credential)
    {
        await NoteAsync(call, new RateLimited(call.Target), credential);
        return new AuditException(ErrorCodes.RateLimited, "too many requests; try again in a second");
    }

    private Task NoteAsync(ApiCall call, AuditEvent item, Credential? credential)
    {
        server.Metrics.CountSecurityEvent(item.Type!);
        return server.Events.NoteAsync(item.With([(Member.Ip, call.Address), (Member.User, credential?.Name)]), credential?.Via);
    }
}
