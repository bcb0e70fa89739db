namespace Sealbook.Notifications;

/// <summary>What a target's last answer said about sending it more.</summary>
internal enum Restraint
{
    /// <summary>Nothing. A new notification is tried at once, ahead of the next retry.</summary>
    None,

    /// <summary>It is under load, so a new notification waits for the next retry too.</summary>
    Overloaded,

    /// <summary>It named the time of the next attempt.</summary>
    RetryAfter,

    /// <summary>It wants no more, ever.</summary>
    Gone,
}

/// <summary>Which of a target's waits an attempt may cut short.</summary>
internal enum Urgency
{
    /// <summary>None.</summary>
    Routine,

    /// <summary>Our own backoff, but nothing that the target asked for.</summary>
    Now,

    /// <summary>All of them.</summary>
    Forced,
}

/// <summary>Why an attempt failed. A target that rejects one notification may still take the next.</summary>
internal sealed record SendFailure(string Reason, bool IsRejection = false)
{
    public Restraint Restraint { get; init; }

    /// <summary>The wait that the target asked for.</summary>
    public TimeSpan RetryAfter { get; init; }
}

/// <summary>How far one target has got.</summary>
/// <param name="Seen">Every notification up to this record is delivered or queued.</param>
/// <param name="Failures">The rounds that have failed in a row.</param>
/// <param name="RetryAt">When the next is due.</param>
/// <param name="Error">Why the last one failed.</param>
/// <param name="Restraint">What the target said in that round.</param>
internal sealed record Progress(
    long Seen,
    long Failures = 0,
    DateTimeOffset? RetryAt = null,
    string? Error = null,
    Restraint Restraint = Restraint.None)
{
    private static readonly TimeSpan LongestBackoff = TimeSpan.FromMinutes(15);
    private static readonly TimeSpan LongestRetryAfter = TimeSpan.FromDays(1);

    public bool IsDisabled => Restraint == Restraint.Gone;

    public bool IsRetryDue(DateTimeOffset now)
    {
        if (RetryAt is not { } due || due <= now)
        {
            return true;
        }

        // A time further off than any wait comes from a clock that has since been set back.
        return due - now > (Restraint == Restraint.RetryAfter ? LongestRetryAfter : LongestBackoff);
    }

    public bool MaySend(Urgency urgency, DateTimeOffset now) => Restraint switch
    {
        Restraint.Gone => urgency == Urgency.Forced,
        Restraint.RetryAfter => urgency == Urgency.Forced || IsRetryDue(now),
        Restraint.Overloaded => urgency != Urgency.Routine || IsRetryDue(now),
        _ => true,
    };

    public Progress Failed(SendFailure failure, DateTimeOffset now)
    {
        var failed = this with { Error = failure.Reason, Restraint = failure.Restraint };
        if (failed.IsDisabled)
        {
            return failed with { Failures = Failures + 1, RetryAt = null };
        }

        // An attempt ahead of its time does not lengthen the backoff.
        if (IsRetryDue(now))
        {
            failed = failed with { Failures = Failures + 1, RetryAt = now + Backoff() };
        }

        var askedFor = now + (failure.RetryAfter < LongestRetryAfter ? failure.RetryAfter : LongestRetryAfter);
        return askedFor > failed.RetryAt ? failed with { RetryAt = askedFor } : failed;
    }

    // Up to a fifth is taken off at random, so that senders that failed together do not come back together.
    private TimeSpan Backoff()
    {
        var seconds = (int)Math.Min(Math.Pow(2, Failures), LongestBackoff.TotalSeconds);
        return TimeSpan.FromSeconds(seconds - Random.Shared.Next((seconds / 5) + 1));
    }
}
