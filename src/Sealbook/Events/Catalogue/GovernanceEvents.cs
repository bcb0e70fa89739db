namespace Sealbook.Events;

/// <summary><c>governance.event</c>: a change to the manifest was proposed.</summary>
public sealed class GovernanceProposed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public GovernanceProposed(string proposal, string author, string? baseManifestHash = null, string? manifestHash = null)
        : base("governance.event", Payload.Of(json => json
            .Add("stage", "proposed").Add("author", author).Add("baseManifestHash", baseManifestHash)))
    {
        Proposal = proposal;
        Manifest = manifestHash;
    }
}

/// <summary><c>governance.event</c>: a proposal was decided.</summary>
public sealed class GovernanceApproved : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public GovernanceApproved(string proposal, string approver, string decision)
        : base("governance.event", Payload.Of(json => json
            .Add("stage", "approved").Add("approver", approver).Add("decision", decision))) => Proposal = proposal;
}

/// <summary><c>governance.event</c>: a proposal took effect.</summary>
public sealed class GovernanceApplied : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public GovernanceApplied(string proposal, string manifestHash, IEnumerable<string>? moduleChanges = null)
        : base("governance.event", Payload.Of(json => json.Add("stage", "applied").Add("moduleChanges", moduleChanges)))
    {
        Proposal = proposal;
        Manifest = manifestHash;
    }
}

/// <summary><c>governance.shadow_report</c>: a proposal was tried without effect.</summary>
public sealed class ShadowReport : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ShadowReport(
        string proposal,
        string status,
        IEnumerable<string>? errors = null,
        IEnumerable<string>? warnings = null,
        IEnumerable<string>? modules = null)
        : base("governance.shadow_report", Payload.Of(json => json
            .Add("status", status).Add("errors", errors).Add("warnings", warnings).Add("modules", modules))) =>
        Proposal = proposal;
}

/// <summary><c>module.load_failed</c>: a module could not be loaded.</summary>
public sealed class ModuleLoadFailed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ModuleLoadFailed(string module, string code, string? detail = null)
        : base("module.load_failed", Payload.Of(json => json.Add("code", code).Add("detail", detail))) => Module = module;
}

/// <summary><c>module.validation_failed</c>: a module was found invalid.</summary>
public sealed class ModuleValidationFailed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ModuleValidationFailed(string module, string code, string? detail = null)
        : base("module.validation_failed", Payload.Of(json => json.Add("code", code).Add("detail", detail))) => Module = module;
}

/// <summary><c>module.call_failed</c>: a call into a module failed.</summary>
public sealed class ModuleCallFailed : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ModuleCallFailed(string module, string code, string? detail = null)
        : base("module.call_failed", Payload.Of(json => json.Add("code", code).Add("detail", detail))) => Module = module;
}

/// <summary><c>manifest.migrated</c>: the manifest moved to another version.</summary>
public sealed class ManifestMigrated : AuditEvent
{
    /// <summary>Creates the event.</summary>
    public ManifestMigrated(
        string fromVersion,
        string toVersion,
        string? fromHash = null,
        string? toHash = null,
        string? reason = null)
        : base("manifest.migrated", Payload.Of(json => json
            .Add("fromVersion", fromVersion).Add("toVersion", toVersion).Add("fromHash", fromHash).Add("toHash", toHash))) =>
        Reason = reason;
}
