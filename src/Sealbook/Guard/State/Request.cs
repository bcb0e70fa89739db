using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>A confirmation that was asked for, and its answer once it is yes.</summary>
/// <param name="Id">The operation's id.</param>
/// <param name="Intent">What the approver is shown.</param>
/// <param name="Tier">The effective tier.</param>
/// <param name="RequestedAt">When it was asked.</param>
/// <param name="ExpiresAt">When silence becomes a timeout.</param>
/// <param name="Coverage">What a grant would cover. Null where there can be none.</param>
internal sealed record Request(
    string Id,
    RecordLink Intent,
    Tier Tier,
    DateTimeOffset RequestedAt,
    DateTimeOffset ExpiresAt,
    GrantCoverage? Coverage)
{
    public Answer? Answer { get; init; }

    /// <inheritdoc cref="Classifying.Call.IsRead"/>
    public bool IsRead { get; init; }

    public AwaitedConfirmation Awaited => new(Id, Tier, ExpiresAt);

    public IEnumerable<ApprovalScope> Scopes =>
        Enum.GetValues<ApprovalScope>().Where(scope => scope == ApprovalScope.Once || Coverage?.HashFor(scope) is not null);

    public static Request Read(JsonElement json) => new(
        json.Text("operation"),
        RecordLink.Read(json.GetProperty("intent")),
        (Tier)json.Integer("tier"),
        json.Time("requestedAt"),
        json.Time("expiresAt"),
        json.Optional("reach") is { } coverage ? GrantCoverage.Read(coverage) : null)
    {
        Answer = json.Optional("answer") is { } answer ? Answer.Read(answer) : null,
        IsRead = json.Flag("reads"),
    };

    public static JsonBuffer Write(Request request, JsonBuffer json) => json
        .Add("operation", request.Id).AddObject("intent", request.Intent, RecordLink.Write).Add("tier", (long)request.Tier)
        .Add("requestedAt", request.RequestedAt).Add("expiresAt", request.ExpiresAt).AddIfTrue("reads", request.IsRead)
        .AddObject("reach", request.Coverage, GrantCoverage.Write).AddObject("answer", request.Answer, Answer.Write);

    /// <summary>The outcome's <c>confirmation</c>.</summary>
    public Confirmation Describe(Answer? answer, bool isApproved) => new()
    {
        Required = true,
        Channel = answer?.Channel ?? ConfirmationChannel.CompanionApp,
        RequestedAt = RequestedAt,
        RespondedAt = answer?.At,
        Approved = isApproved,
        LatencyMs = answer is null ? null : Math.Max(0, (long)(answer.At - RequestedAt).TotalMilliseconds),
    };
}

/// <summary>Who answered a request, and in which record.</summary>
internal sealed record Answer(string RecordId, string By, ConfirmationChannel Channel, DateTimeOffset At)
{
    public static Answer Read(JsonElement json) =>
        new(json.Text("id"), json.Text("by"), json.Word<ConfirmationChannel>("channel"), json.Time("at"));

    public static JsonBuffer Write(Answer answer, JsonBuffer json) =>
        json.Add("id", answer.RecordId).Add("by", answer.By).Add("channel", answer.Channel.Word()).Add("at", answer.At);
}

/// <summary>Keyed hashes of a call's type, server, tool and user, and of its session and workspace.</summary>
internal sealed record GrantCoverage(string Subject, string? Session, string? Workspace)
{
    public static GrantCoverage Read(JsonElement json) =>
        new(json.Text("subject"), json.Optional("session")?.Text(), json.Optional("workspace")?.Text());

    public static JsonBuffer Write(GrantCoverage coverage, JsonBuffer json) =>
        json.Add("subject", coverage.Subject).Add("session", coverage.Session).Add("workspace", coverage.Workspace);

    /// <summary>What a grant of that scope is stored under, or null when the call cannot have one.</summary>
    public string? HashFor(ApprovalScope scope) => scope switch
    {
        ApprovalScope.Always => Subject,
        ApprovalScope.Session when Session is not null => $"{Subject}/{Session}",
        ApprovalScope.Workspace when Workspace is not null => $"{Subject}/{Workspace}",
        _ => null,
    };
}
