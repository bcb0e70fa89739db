namespace Sealbook;

/// <summary>The guard said no. The refusal is in the log as the operation's outcome, and the action must not run.</summary>
public sealed class RefusedException : AuditException
{
    internal RefusedException(string code, string reason, AuditResult result, Receipt receipt)
        : base(code, $"operation {receipt.Id} was refused: {reason}") => (Reason, Result, Receipt) = (reason, result, receipt);

    /// <summary>The outcome's <c>reason</c>, in words that can be shown to a model.</summary>
    public string Reason { get; }

    /// <summary>The outcome's result: denied, timeout, emergency-stopped or cancelled.</summary>
    public AuditResult Result { get; }

    /// <summary>Where the outcome is in the log.</summary>
    public Receipt Receipt { get; }
}
