using System.Text;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Server.Access;

/// <summary>What a server lets a token do.</summary>
internal enum Role
{
    Writer,
    Reader,
    Approver,
    Admin,
}

internal enum CredentialKind
{
    /// <summary>A bearer token.</summary>
    Token,

    /// <summary>The code of a sign-in link, which works once.</summary>
    Link,

    /// <summary>The cookie of the web page.</summary>
    Session,
}

/// <summary>A secret that a server accepts, known by its hash.</summary>
/// <param name="Kind">Where it is accepted.</param>
/// <param name="Name">Whose it is. The guard records this as the actor.</param>
/// <param name="Role">What it may do.</param>
internal sealed record Credential(CredentialKind Kind, string Name, Role Role)
{
    public string Id { get; init; } = "";

    public Hash Hash { get; init; }

    /// <summary>The only log that it reaches, if it is tied to one.</summary>
    public string? Log { get; init; }

    /// <summary>For a session, the token that opened it and with which it ends.</summary>
    public string? Parent { get; init; }

    /// <summary>For a session, the hash of the second secret, which the browser does not send by itself.</summary>
    public Hash? CsrfHash { get; init; }

    public DateTimeOffset CreatedAt { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>The id that is stamped on what it writes.</summary>
    public string Via => Parent ?? Id;

    /// <summary>A secret is 192 random bits, so its hash needs neither salt nor stretching.</summary>
    public static Hash HashOf(string secret) => Sha256.Of(Encoding.UTF8.GetBytes(secret));

    public static Credential Read(JsonElement json) =>
        new(json.Word<CredentialKind>("kind"), json.Text("name"), json.Word<Role>("role"))
        {
            Id = json.Text("tokenId"),
            Hash = Hash.Parse(json.Text("hash")),
            Log = json.Optional("log")?.Text(),
            Parent = json.Optional("parent")?.Text(),
            CsrfHash = json.Optional("csrfHash") is { } csrf ? Hash.Parse(csrf.Text()) : null,
            CreatedAt = json.Time("createdAt"),
            ExpiresAt = json.Optional("expiresAt")?.Time(),
        };

    public static JsonBuffer Write(Credential credential, JsonBuffer json) => credential
        .WriteTerms(json.Add("tokenId", credential.Id).Add("kind", credential.Kind.Word()))
        .Add("parent", credential.Parent).Add("hash", credential.Hash.ToString())
        .Add("csrfHash", credential.CsrfHash?.ToString());

    /// <summary>What its holder and an operator are shown.</summary>
    public static JsonBuffer Describe(Credential credential, JsonBuffer json) =>
        credential.WriteTerms(json.Add("id", credential.Via));

    private JsonBuffer WriteTerms(JsonBuffer json) =>
        json.Add("name", Name).Add("role", Role.Word()).Add("log", Log).Add("createdAt", CreatedAt).Add("expiresAt", ExpiresAt);
}
