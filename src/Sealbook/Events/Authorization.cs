using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook;

/// <summary>The grounds on which something was allowed.</summary>
public enum AuthorizationType
{
    /// <summary>A user asked for it.</summary>
    User,

    /// <summary>A capability token covers it.</summary>
    Capability,

    /// <summary>A user approved it.</summary>
    UserApproval,

    /// <summary>It needs no permission.</summary>
    NotRequired,

    /// <summary>The system did it of its own accord.</summary>
    System,

    /// <summary>It was not allowed.</summary>
    Denied,
}

/// <summary>Why something was allowed. From a caller this is a statement for the record: it grants nothing.</summary>
public sealed class Authorization
{
    private Authorization(AuthorizationType type, Func<JsonBuffer, JsonBuffer> members)
    {
        Type = type;
        Json = Payload.Of(json => members(json.Add("type", type.Word())));
    }

    /// <summary>The kind.</summary>
    public AuthorizationType Type { get; }

    /// <summary>Who asked for it or approved it.</summary>
    public string? User => Find("user");

    /// <summary>The message in which the user asked.</summary>
    public string? MessageId => Find("messageId");

    /// <summary>The capability token's id.</summary>
    public string? TokenId => Find("tokenId");

    /// <summary>The capability token's hash.</summary>
    public string? TokenHash => Find("tokenHash");

    /// <summary>The <c>id</c> of the approval's record.</summary>
    public string? ApprovalId => Find("id") ?? Find("approvalId");

    /// <summary>Why no permission was needed, or why it was refused.</summary>
    public string? Reason => Find("reason");

    internal Payload Json { get; }

    /// <summary>A user asked for it.</summary>
    public static Authorization ByUser(string user, string? messageId = null) =>
        new(AuthorizationType.User, json => json.Add("user", user).Add("messageId", messageId));

    /// <summary>A capability token covers it.</summary>
    public static Authorization ByCapability(string tokenId, string? tokenHash = null) =>
        new(AuthorizationType.Capability, json => json.Add("tokenId", tokenId).Add("tokenHash", tokenHash));

    /// <summary>A user approved it. The approval's own record has no <paramref name="approvalId"/>.</summary>
    public static Authorization ByApproval(string user, string? approvalId = null) =>
        new(AuthorizationType.UserApproval, json => json.Add("user", user).Add("id", approvalId));

    /// <summary>It needs no permission.</summary>
    public static Authorization NotRequired(string reason) =>
        new(AuthorizationType.NotRequired, json => json.Add("reason", reason));

    /// <summary>The system did it of its own accord.</summary>
    public static Authorization BySystem(string reason) => new(AuthorizationType.System, json => json.Add("reason", reason));

    /// <summary>It was not allowed.</summary>
    public static Authorization Denied(string reason) => new(AuthorizationType.Denied, json => json.Add("reason", reason));

    /// <summary>Checks <c>type</c> and keeps every other member as it came.</summary>
    internal static Authorization Parse(ReadOnlySpan<byte> utf8Json)
    {
        var given = JsonText.Parse(utf8Json);
        return
            given.Find("type") is { ValueKind: JsonValueKind.String } word
            && EnumText.TryParse(word.Text(), out AuthorizationType type)
            ? new Authorization(type, json => json.AddMembers(given, except: ["type"]))
            : throw AuditException.Invalid(
                $"member \"authorization.type\" must be {EnumText.TableOf<AuthorizationType>().Choices}");
    }

    private string? Find(string name) => Json.ToElement().Find(name)?.Scalar();
}
