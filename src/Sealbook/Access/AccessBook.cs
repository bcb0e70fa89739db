using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Access;

/// <summary>
/// A server's credentials and the names of its logs, folded from its <c>security</c> log, so that they are as hard to forge
/// as any record. It never changes in place, so any thread may read it.
/// </summary>
internal sealed class AccessBook
{
    // So long, an expired token is told that it has expired, and not that it is unknown.
    private static readonly TimeSpan ExpiredTokenKnown = TimeSpan.FromDays(30);

    private AccessBook(Credential[] credentials, string[] logs) => (Credentials, Logs) = (credentials, logs);

    public static AccessBook Empty { get; } = new([], []);

    /// <summary>Oldest first.</summary>
    public IReadOnlyList<Credential> Credentials { get; }

    public IEnumerable<Credential> Tokens => Credentials.Where(credential => credential.Kind == CredentialKind.Token);

    /// <summary>Those besides the two that every server has.</summary>
    public IReadOnlyList<string> Logs { get; }

    private Dictionary<Hash, Credential> ByHash => field ??= Credentials.ToDictionary(credential => credential.Hash);

    public static AccessBook Read(JsonElement state) => state.Optional("access") is { } json
        ? new([.. json.Items("credentials").Select(Credential.Read)], json.Texts("logs"))
        : Empty;

    public JsonBuffer WriteMember(JsonBuffer state) => Credentials.Count + Logs.Count == 0 ? state : state
        .Name("access"u8).StartObject().AddObjects("credentials", Credentials, Credential.Write).Add("logs", Logs).EndObject();

    public Credential? Find(string secret) => ByHash.GetValueOrDefault(Credential.HashOf(secret));

    public AccessBook After(DateTimeOffset time, in RecordFields fields)
    {
        if (fields.IsOwn(EventTypes.TokenCreated))
        {
            var known = Credentials.Where(old =>
                !(old.ExpiresAt + (old.Kind == CredentialKind.Token ? ExpiredTokenKnown : TimeSpan.Zero) <= time));
            return new([.. known, Credential.Read(fields.Element(Member.Params))], [.. Logs]);
        }

        if (fields.IsOwn(EventTypes.TokenRevoked))
        {
            var id = fields.Element(Member.Params).Text("tokenId");
            return new([.. Credentials.Where(credential => credential.Id != id && credential.Parent != id)], [.. Logs]);
        }

        return fields.IsOwn(EventTypes.LogAdded)
            ? new([.. Credentials], [.. Logs, fields.Element(Member.Params).Text("name")])
            : this;
    }
}
