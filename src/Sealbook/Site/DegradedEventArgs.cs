namespace Sealbook;

/// <summary>The log has become degraded, has dropped an outcome, or has recovered.</summary>
public sealed class DegradedEventArgs : EventArgs
{
    internal DegradedEventArgs(bool isDegraded, int buffered, int dropped, AuditException? cause) =>
        (IsDegraded, Buffered, Dropped, Cause) = (isDegraded, buffered, dropped, cause);

    /// <summary>False on recovery.</summary>
    public bool IsDegraded { get; }

    /// <summary>The records that wait in memory or, on recovery, those that have just been written.</summary>
    public int Buffered { get; }

    /// <summary>The outcomes that found the buffer full. They were printed, and their operations stay pending.</summary>
    public int Dropped { get; }

    /// <summary>Why the write failed. Null on recovery.</summary>
    public AuditException? Cause { get; }
}
