using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook;

/// <summary>Where a person was asked to confirm.</summary>
public enum ConfirmationChannel
{
    /// <summary>On the approver's own device or terminal.</summary>
    CompanionApp,

    /// <summary>In the conversation with the agent.</summary>
    Inline,

    /// <summary>They were told, not asked.</summary>
    Notification,
}

/// <summary>The confirmation that was asked for an operation, and its answer.</summary>
public sealed class Confirmation
{
    private static readonly string[] Names = ["required", "channel", "requestedAt", "respondedAt", "approved", "latencyMs"];

    private JsonElement _given;

    /// <summary>Whether one was needed.</summary>
    public bool? Required { get; init; }

    /// <summary>Where it was asked.</summary>
    public ConfirmationChannel? Channel { get; init; }

    /// <summary>When it was asked.</summary>
    public DateTimeOffset? RequestedAt { get; init; }

    /// <summary>When it was answered.</summary>
    public DateTimeOffset? RespondedAt { get; init; }

    /// <summary>The answer.</summary>
    public bool? Approved { get; init; }

    /// <summary>How long the answer took.</summary>
    public decimal? LatencyMs { get; init; }

    internal Payload Json => Payload.Of(json => json
        .Add("required", Required).Add("channel", Channel?.Word()).Add("requestedAt", RequestedAt).Add("respondedAt", RespondedAt)
        .Add("approved", Approved).AddDecimal("latencyMs", LatencyMs).AddMembers(_given, except: Names));

    internal static Confirmation Parse(ReadOnlySpan<byte> utf8Json)
    {
        var given = JsonText.Parse(utf8Json);
        return new Confirmation
        {
            _given = given,
            Required = (bool?)Read("required", MemberKind.Flag),
            Channel = (ConfirmationChannel?)Read("channel", MemberKind.Word),
            RequestedAt = (DateTimeOffset?)Read("requestedAt", MemberKind.Time),
            RespondedAt = (DateTimeOffset?)Read("respondedAt", MemberKind.Time),
            Approved = (bool?)Read("approved", MemberKind.Flag),
            LatencyMs = (decimal?)Read("latencyMs", MemberKind.Decimal),
        };

        object? Read(string name, MemberKind kind) =>
            given.Find(name) is { } value
                ? MemberValue.Parse(
                    new(Member.Confirmation, $"confirmation.{name}", kind, words: EnumText.TableOf<ConfirmationChannel>),
                    value.Utf8())
                : null;
    }
}
