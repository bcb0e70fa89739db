using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>The confirmations of open operations, and the grants that stand in for new ones.</summary>
internal sealed class ApprovalBook
{
    public const int MaxWaiting = 1000;
    public const int MaxGrants = 1000;

    private static readonly TimeSpan TurndownsLast = TimeSpan.FromHours(1);

    public Expiring<Request> Waiting { get; } = new(request => request.Id, request => request.ExpiresAt);

    /// <summary>These stay until their operation's outcome.</summary>
    public Expiring<Request> Approved { get; } = new(request => request.Id, request => request.ExpiresAt);

    public Expiring<Turndown> Turndowns { get; } = new(turndown => turndown.Id, turndown => turndown.At + TurndownsLast);

    /// <summary>By what they cover.</summary>
    public Expiring<Grant> Grants { get; } = new(grant => grant.Covers, grant => grant.ExpiresAt ?? DateTimeOffset.MaxValue);

    /// <summary>The <c>seq</c> of the last record that ended a wait.</summary>
    public long LastChange { get; private set; }

    public Grant? GrantFor(GrantReach? reach, DateTimeOffset now) =>
        Live(reach?.HashFor(ApprovalScope.Session), now)
        ?? Live(reach?.HashFor(ApprovalScope.Workspace), now)
        ?? Live(reach?.HashFor(ApprovalScope.Always), now);

    public void Apply(string type, long seq, DateTimeOffset time, in RecordFields fields)
    {
        var given = fields.Element(Member.Params);
        switch (type)
        {
            case EventTypes.ApprovalRequested:
                Waiting.Set(Request.Read(given));
                break;
            case EventTypes.ApprovalGranted when Waiting.Remove(fields.Text(Member.CausedBy)!) is { } request:
                var channel = given.Word<ConfirmationChannel>("channel");
                Approved.Set(request with { Answer = new(fields.Text(Member.Id)!, given.Text("triggeredBy"), channel, time) });
                LastChange = seq;
                break;
            case EventTypes.GrantCreated:
                Grants.Set(Grant.Read(given));
                break;
            case EventTypes.GrantRevoked:
                Grants.Remove(given.Text("covers"));
                break;
        }
    }

    public void Close(string id, long seq, DateTimeOffset time, Refusal? refusal)
    {
        if ((Waiting.Remove(id) ?? Approved.Remove(id)) is not null)
        {
            LastChange = seq;
            Turndowns.SetAll(refusal is null ? [] : [new Turndown(id, seq, refusal, time)]);
        }
    }

    public void Expire(DateTimeOffset now)
    {
        Turndowns.Expire(now, MaxWaiting);
        Grants.Expire(now);
    }

    public void Read(JsonElement json)
    {
        LastChange = json.Optional("lastAnswer")?.GetInt64() ?? 0;
        Waiting.SetAll(json.Items("waiting").Select(Request.Read));
        Approved.SetAll(json.Items("approved").Select(Request.Read));
        Turndowns.SetAll(json.Items("turndowns").Select(Turndown.Read));
        Grants.SetAll(json.Items("grants").Select(Grant.Read));
    }

    public JsonBuffer WriteMembers(JsonBuffer json) => LastChange + Waiting.Count == 0 ? json : json
        .Add("lastAnswer", LastChange).AddObjects("waiting", Waiting.InOrder, Request.Write)
        .AddObjects("approved", Approved.InOrder, Request.Write).AddObjects("turndowns", Turndowns.InOrder, Turndown.Write)
        .AddObjects("grants", Grants.InOrder, Grant.Write);

    private Grant? Live(string? covers, DateTimeOffset now) =>
        Grants.Find(covers) is { } grant && !(grant.ExpiresAt <= now) ? grant : null;
}
