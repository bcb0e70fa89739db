using System.Text.Json;
using Sealbook.Events;
using Sealbook.History;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Server.Access;

/// <summary>
/// A server's credentials and the names of its logs, folded from its <c>security</c> log, so that they are as hard to forge
/// as any record. It never changes in place, so any thread may read it.
/// </summary>
internal sealed class AccessBook : IServerFold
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

    public static AccessBook Of(ServerState state) => state.Fold(Read);

    public JsonBuffer WriteMember(JsonBuffer state)
    {
        if (Credentials.Count + Logs.Count == 0)
        {
            return state;
        }

        return state.Name(ServerState.FoldedMember).StartObject()
            .AddObjects("credentials", Credentials, Credential.Write).Add("logs", Logs).EndObject();
    }

    public Credential? Find(string secret) => ByHash.GetValueOrDefault(Credential.HashOf(secret));

    public IServerFold After(string type, DateTimeOffset time, JsonElement given) => type switch
    {
        EventTypes.TokenCreated =>
            new AccessBook([.. Credentials.Where(old => IsKnownAt(old, time)), Credential.Read(given)], [.. Logs]),
        EventTypes.TokenRevoked => Without(given.Text("tokenId")),
        _ => new AccessBook([.. Credentials], [.. Logs, given.Text("name")]),
    };

    private static AccessBook Read(JsonElement? stored) =>
        stored is { } json ? new([.. json.Items("credentials").Select(Credential.Read)], json.Texts("logs")) : Empty;

    public static bool IsKnownAt(Credential credential, DateTimeOffset time)
    {
        var grace = credential.Kind == CredentialKind.Token ? ExpiredTokenKnown : TimeSpan.Zero;
        return credential.ExpiresAt is null || credential.ExpiresAt + grace > time;
    }

    private AccessBook Without(string id) =>
        new([.. Credentials.Where(credential => credential.Id != id && credential.Parent != id)], [.. Logs]);
}
