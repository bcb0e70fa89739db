namespace Sealbook;

/// <summary>How much confirmation an operation needs. A lower number is stricter.</summary>
public enum Tier
{
    /// <summary>Read-only.</summary>
    None = 0,

    /// <summary>Needs a confirmation from an approver, not from the conversation.</summary>
    One = 1,

    /// <summary>Needs a confirmation.</summary>
    Two = 2,

    /// <summary>Runs unasked.</summary>
    Three = 3,
}

/// <summary>What an operation can do.</summary>
public enum Level
{
    /// <summary>Changes nothing.</summary>
    Read,

    /// <summary>Changes files or other state.</summary>
    Write,

    /// <summary>Signs with a key that controls money.</summary>
    Sign,
}

/// <summary>How much harm an operation could do.</summary>
public enum Risk
{
    /// <summary>Low.</summary>
    Low,

    /// <summary>Medium.</summary>
    Medium,

    /// <summary>High.</summary>
    High,

    /// <summary>Critical.</summary>
    Critical,
}

/// <summary>Which key signs a transaction.</summary>
public enum SignerTier
{
    /// <summary>The owner's own app.</summary>
    App,

    /// <summary>A session key.</summary>
    SessionKey,

    /// <summary>A contract wallet.</summary>
    Contract,
}

/// <summary>How long an approval lasts.</summary>
public enum ApprovalScope
{
    /// <summary>This operation only.</summary>
    Once,

    /// <summary>This agent session.</summary>
    Session,

    /// <summary>This workspace.</summary>
    Workspace,

    /// <summary>Until it is revoked.</summary>
    Always,
}
