using System.Diagnostics;
using Sealbook.Events;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Server.Logs;
using Sealbook.Settings;
using Sealbook.Writing;

namespace Sealbook.Server.Access;

/// <summary>A new credential with its secrets, which exist nowhere else.</summary>
internal sealed record Issued(Credential Credential, string Secret, string? Csrf = null);

/// <summary>Who changes the credentials: an account on the machine, or a token.</summary>
internal sealed record Issuer(string Name, Caller? Caller = null);

/// <summary>Creates, finds and revokes credentials in the <c>security</c> log, for any process that can write it.</summary>
internal sealed class CredentialDesk(AuditLog log)
{
    public const string SecretPrefix = "sbk_";

    public static readonly TimeSpan SessionLasts = TimeSpan.FromHours(12);
    public static readonly TimeSpan LinkLasts = TimeSpan.FromHours(1);

    private const int MaxSessionsOfToken = 20;

    // A name is at most 64 characters, so the number of each bounds its bytes. Expired tokens count until they are forgotten.
    private static readonly Cap Tokens = new("tokens", 10_000, 7 * Cap.MiB);
    private static readonly Cap Logs = new("logs", 1000, Cap.MiB / 8);

    // No server trusts its reading of the log for longer, and a revocation waits that out. So once a revocation is reported,
    // it holds on every server, although none of them reads the store for each request.
    private static readonly TimeSpan Lease = TimeSpan.FromMilliseconds(100);

    private Reading? _last;

    public DateTimeOffset Now => log.Site.Now;

    /// <summary>The credentials, without any whose revocation has been reported.</summary>
    public async ValueTask<AccessBook> RecentAsync() =>
        _last is { } last && Stopwatch.GetElapsedTime(last.Started) < Lease ? last.Book : await ReadAsync();

    /// <summary>The credentials as the store has them now.</summary>
    public async Task<AccessBook> ReadAsync()
    {
        var started = Stopwatch.GetTimestamp();
        try
        {
            var book = await log.Committer.SubmitAsync(BookOf);
            _last = new Reading(book, started);
            return book;
        }
        catch (AuditException error)
        {
            throw error.At($"the log {LogNames.Security}, which holds the tokens");
        }
    }

    /// <summary>Creates a token or a link's code, and adds the log that it is tied to if that is new.</summary>
    public Task<Issued> IssueAsync(Credential terms, TimeSpan? lifetime, Issuer by)
    {
        if (string.IsNullOrWhiteSpace(terms.Name) || terms.Name.Length > 64 || terms.Name.Any(char.IsControl)
            || log.Drafter.Stored("user", terms.Name) != terms.Name)
        {
            throw AuditException.Invalid("a token's name must be from 1 to 64 characters, and look like no secret");
        }

        if (terms.Log is { } name && LogNames.Checked(name) == LogNames.Security && terms.Role != Role.Reader)
        {
            throw AuditException.Invalid($"the {LogNames.Security} log can only be read, so a token tied to it must be a reader");
        }

        return Submit(by, commit =>
        {
            AddLog(commit, terms.Log, by);
            return Issue(commit, terms with { ExpiresAt = commit.Now + lifetime }, by);
        });
    }

    /// <summary>Opens a session of the page. A link's code is used up in the same commit.</summary>
    public async Task<Issued> SignInAsync(Credential given)
    {
        var by = new Issuer(given.Name, new Caller(given.Id));
        return await Submit(by, commit =>
        {
            var (known, isLink) = (BookOf(commit).Credentials, given.Kind == CredentialKind.Link);
            if (!known.Any(credential => credential.Id == given.Id))
            {
                throw new AuditException(ErrorCodes.Unauthenticated, "that link has been used, or that token revoked");
            }

            var ending = isLink ? [given] : known.Where(other => other.Parent == given.Id).SkipLast(MaxSessionsOfToken - 1);
            ending.ToList().ForEach(old => Revoke(commit, old, by, isLink ? "it was used" : "its token has too many sessions"));
            var (csrf, end) = (NewSecret(), commit.Now + SessionLasts);
            var session = given with
            {
                Kind = CredentialKind.Session,
                Parent = isLink ? null : given.Id,
                CsrfHash = Credential.HashOf(csrf),
                ExpiresAt = !isLink && given.ExpiresAt < end ? given.ExpiresAt : end,
            };
            return Issue(commit, session, by) with { Csrf = csrf };
        });
    }

    /// <summary>Returns once no server accepts it, or any session that it opened.</summary>
    /// <param name="which">Its id, its secret, or a name that one token alone has.</param>
    /// <param name="by">Who revokes it.</param>
    /// <param name="reason">Why.</param>
    public async Task<Credential> RevokeAsync(string which, Issuer by, string? reason = null)
    {
        var revoked = await Submit(by, commit => Revoke(commit, Find(BookOf(commit), which), by, reason));
        for (var since = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(since) < Lease;)
        {
            await Task.Delay(Lease / 4);
        }

        return revoked;
    }

    public Task<bool> AddLogAsync(string name, Issuer by) => Submit(by, commit => AddLog(commit, LogNames.Checked(name), by));

    private static AccessBook BookOf(Commit commit) => AccessBook.Of(commit.State.Server);

    private static AuditException Full(Commit commit, Cap cap, string reason)
    {
        commit.Guard.NoteFull(cap, reason);
        return new AuditException(ErrorCodes.LimitReached, reason);
    }

    private static Credential Find(AccessBook book, string which) =>
        book.Credentials.FirstOrDefault(credential => credential.Id == which) ?? book.Find(which)
        ?? book.Tokens.Where(token => token.Name == which).ToList() switch
        {
            [var only] => only,
            [] => throw new AuditException(ErrorCodes.RecordNotFound, "there is no such token; `sealbook token list` shows them"),
            var several => throw AuditException.Invalid($"{several.Count} tokens have that name; give the id of one"),
        };

    private static string NewSecret() => SecretPrefix + RandomHex(24);

    private static string RandomHex(int bytes)
    {
        Span<byte> random = stackalloc byte[bytes];
        SecureRandom.Fill(random);
        return Convert.ToHexStringLower(random);
    }

    private Issued Issue(Commit commit, Credential terms, Issuer by)
    {
        if (BookOf(commit).Credentials.Count(other => AccessBook.IsKnownAt(other, commit.Now)) >= Tokens.Rows)
        {
            throw Full(commit, Tokens, $"there are {Tokens.Rows:N0} tokens already; revoke some");
        }

        var (secret, prefix) = (NewSecret(), terms.Kind switch { CredentialKind.Token => "tok", var other => other.Word() });
        var credential = terms with { Id = $"{prefix}_{RandomHex(6)}", Hash = Credential.HashOf(secret), CreatedAt = commit.Now };
        Add(commit, EventTypes.TokenCreated, by, reason: null, json => Credential.Write(credential, json));
        return new Issued(credential, secret);
    }

    private Credential Revoke(Commit commit, Credential credential, Issuer by, string? reason)
    {
        Add(commit, EventTypes.TokenRevoked, by, reason, json =>
            json.Add("tokenId", credential.Id).Add("kind", credential.Kind.Word()).Add("name", credential.Name));
        return credential;
    }

    private bool AddLog(Commit commit, string? name, Issuer by)
    {
        if (name is null || ServedLogs.Exists(BookOf(commit), name))
        {
            return false;
        }

        if (BookOf(commit).Logs.Count >= Logs.Rows)
        {
            throw Full(commit, Logs, $"one server has at most {Logs.Rows:N0} logs");
        }

        Add(commit, EventTypes.LogAdded, by, reason: null, json => json.Add("name", name));
        return true;
    }

    private void Add(Commit commit, string type, Issuer by, string? reason, Func<JsonBuffer, JsonBuffer> fields) =>
        commit.Add(log.Drafter.Own(type, new AuditEvent { User = by.Name, Reason = reason }, AuditResult.Success, fields));

    private Task<T> Submit<T>(Issuer by, Func<Commit, T> compose) =>
        log.Committer.SubmitAsync(by.Caller, compose);

    private sealed record Reading(AccessBook Book, long Started);
}
