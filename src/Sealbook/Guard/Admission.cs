namespace Sealbook.Guard;

/// <summary>An intent that is durable and was not refused. Its action may run only when nothing is awaited.</summary>
internal sealed record Admission(Receipt Intent, AwaitedConfirmation? Awaited = null)
{
    /// <summary>What a host may ask in the conversation. Set only where the intent has just been recorded.</summary>
    public PendingApproval? Question { get; init; }
}

/// <summary>What a caller is told of the confirmation that its operation waits for.</summary>
internal sealed record AwaitedConfirmation(string Id, Tier Tier, DateTimeOffset ExpiresAt);
