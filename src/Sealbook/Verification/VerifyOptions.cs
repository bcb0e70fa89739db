namespace Sealbook.Verification;

/// <summary>What an auditor brings to a check.</summary>
public sealed record VerifyOptions
{
    /// <summary>The key to trust: any key that the log has had. When null, the one that this machine remembers.</summary>
    public string? Vkey { get; init; }

    /// <summary>The text of a checkpoint kept elsewhere, which the log must extend.</summary>
    public string? Checkpoint { get; init; }

    /// <summary>The public keys of the witnesses to trust. When empty, those in the settings.</summary>
    public IReadOnlyList<string> Witnesses { get; init; } = [];

    /// <summary>Fail unless this many have cosigned. When null: all of <see cref="Witnesses"/>, or as the settings say.</summary>
    public int? Quorum { get; init; }

    /// <summary>The text of a C2SP tlog-policy, in place of <see cref="Witnesses"/> and <see cref="Quorum"/>.</summary>
    public string? WitnessPolicy { get; init; }

    /// <summary>Count only cosignatures that are this recent.</summary>
    public TimeSpan? WitnessedWithin { get; init; }

    /// <summary>Fail if a record was reduced to a stub before it was this many days old.</summary>
    public int MinKeepDays { get; init; }

    /// <summary>Fail if a record lost anything before it was this many days old.</summary>
    public int MinWholeDays { get; init; }

    /// <summary>Accept a log that <c>repair</c> started after a loss.</summary>
    public bool AcceptBreak { get; init; }

    /// <summary>Told the fraction done, from any thread.</summary>
    public IProgress<double>? Progress { get; init; }

    /// <summary>Where this machine keeps its keys and anchors, and its clock.</summary>
    public AuditLogOptions? Log { get; init; }
}
