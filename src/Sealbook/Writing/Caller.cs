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

    /// <summary>The same step, with what it adds marked. A null caller leaves no mark.</summary>
    public static Func<Commit, T> Marking<T>(Caller? caller, Func<Commit, T> compose) => caller is null ? compose : commit =>
    {
        caller.Check?.Invoke(commit);

        // What has merely run out of time is nobody's doing.
        commit.Guard.Sweep();
        commit.Caller = caller;
        try
        {
            return compose(commit);
        }
        finally
        {
            commit.Caller = null;
        }
    };

    public JsonBuffer WriteMembers(JsonBuffer json) => json.Add("via", Via).Add("retry", Retry);
}
