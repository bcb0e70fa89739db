using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Guard.Classifying;

namespace Sealbook.Guard;

/// <summary>A caller's intent or event, classified and redacted, on its way to the guard.</summary>
/// <param name="Policy">The settings that classified it, and that decide it even if they have changed since.</param>
/// <param name="Draft">The record.</param>
/// <param name="Call">Null for an event that the guard has nothing to learn from.</param>
internal sealed record Entry(Policy Policy, Draft Draft, Call? Call)
{
    /// <summary>The tool as the record has it, or the type of an operation that has none.</summary>
    public string? StoredTool => Call?.Name is null ? null : field ??= Draft.Text(Member.Tool) ?? Draft.Type;

    public string? StoredServer => Call?.Name?.Server is null ? null : Draft.Text(Member.Server);
}
