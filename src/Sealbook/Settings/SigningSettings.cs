namespace Sealbook.Settings;

/// <summary>How commits are signed.</summary>
public enum SigningAlgorithm
{
    /// <summary>Anyone with the public key can verify the log.</summary>
    Ed25519,

    /// <summary>Only a holder of the secret can verify the log, and it has no public checkpoints or proofs.</summary>
    HmacSha256,
}

/// <summary>The <c>[signing]</c> table.</summary>
public sealed record SigningSettings
{
    /// <summary>The algorithm of a new log. An existing log keeps the one that it was created with.</summary>
    public SigningAlgorithm Algorithm { get; init; }

    /// <summary>A key file to use, or to create, in place of a key in the config folder.</summary>
    public string? KeyPath { get; init; }
}
