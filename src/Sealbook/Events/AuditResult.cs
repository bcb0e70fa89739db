namespace Sealbook;

/// <summary>How an event or operation ended.</summary>
public enum AuditResult
{
    /// <summary>The intent is recorded and the outcome is not.</summary>
    Pending,

    /// <summary>It did what was asked.</summary>
    Success,

    /// <summary>It ran and reported that it failed.</summary>
    Failure,

    /// <summary>It threw, crashed or could not start.</summary>
    Error,

    /// <summary>A person or a policy refused it.</summary>
    Denied,

    /// <summary>It, or its confirmation, took too long.</summary>
    Timeout,

    /// <summary>It was handed to a stricter tier.</summary>
    Escalated,

    /// <summary>An emergency stop refused or ended it.</summary>
    EmergencyStopped,

    /// <summary>Its caller gave up on it.</summary>
    Cancelled,

    /// <summary>It ended, and the host did not say how.</summary>
    Unknown,
}
