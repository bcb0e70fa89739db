using Sealbook.Json;

namespace Sealbook.Writing;

/// <summary>A server's client, whose mark is on each record that its request adds.</summary>
/// <param name="Via">The id of its token.</param>
internal sealed record Caller(string Via)
{
    /// <summary>The keyed hashes of its idempotency key and of its request.</summary>
    public string? Retry { get; init; }

    /// <summary>Runs first under the commit lock, and throws to keep the request from adding anything.</summary>
    public Action<Commit>? Check { get; init; }

    /// <summary>Whether it may wait for and finish the operations that other tokens began.</summary>
    public bool OwnsEveryOperation { get; init; }

    /// <exception cref="AuditException">The log knows the operation as another token's.</exception>
    public void RequireOwnerOf(string id, LogState state)
    {
        var isAnothers = state.Open.Find(id) is { } open
            ? open.Via != Via
            : state.Guard.Closed.Find(id) is { Via: { } via } && via != Via;
        if (isAnothers && !OwnsEveryOperation)
        {
            throw new AuditException(ErrorCodes.Forbidden, $"operation {id} was not begun with this token");
        }
    }

    public JsonBuffer WriteMembers(JsonBuffer json) => json.Add("via", Via).Add("retry", Retry);
}
