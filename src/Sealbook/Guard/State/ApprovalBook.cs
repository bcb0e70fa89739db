using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>The confirmations of open operations, and the grants that stand in for new ones.</summary>
internal sealed class ApprovalBook
{
    private static readonly RowFormat<Request> Requests = new(
        request => request.Id, request => request.ExpiresAt, request => 620
            + RowSize.Of(request.Answer?.By), Request.Read, Request.Write);

    private static readonly RowFormat<Grant> GrantsByCoverage = new(
        grant => grant.Covers,
        grant => grant.ExpiresAt ?? DateTimeOffset.MaxValue,
        grant => 240 + RowSize.Of(grant.Tool) + RowSize.Of(grant.By),
        Grant.Read,
        Grant.Write);

    public Table<Request> Waiting { get; } = new(Requests, new Cap("confirmations", 1000, Cap.MiB));

    /// <summary>These stay until their operation's outcome.</summary>
    public Table<Request> Approved { get; } = new(Requests, new Cap("approved-operations", 2000, 3 * Cap.MiB / 2));

    public Table<Grant> Grants { get; } = new(GrantsByCoverage, new Cap("grants", 1000, Cap.MiB / 2));

    /// <summary>The <c>seq</c> of the last record that ended a wait.</summary>
    public long LastChange { get; private set; }

    /// <summary>An open operation's request, whether or not it has been approved.</summary>
    public Request? RequestOf(string id) => Waiting.Find(id) ?? Approved.Find(id);

    public Grant? GrantFor(GrantCoverage? coverage, DateTimeOffset now)
    {
        if (coverage is null)
        {
            return null;
        }

        return InForce(ApprovalScope.Session) ?? InForce(ApprovalScope.Workspace) ?? InForce(ApprovalScope.Always);

        Grant? InForce(ApprovalScope scope) =>
            Grants.Find(coverage.HashFor(scope)) is { } grant && grant.IsInForce(now) ? grant : null;
    }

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

    /// <summary>Takes in an operation's outcome, and returns the request that it had.</summary>
    public Request? Close(string id, long seq)
    {
        var request = Waiting.Remove(id) ?? Approved.Remove(id);
        if (request is not null)
        {
            LastChange = seq;
        }

        return request;
    }

    public void ReadMembers(JsonElement json, ReadOnlyMemory<byte> cachedRows)
    {
        LastChange = json.Optional("lastAnswer")?.GetInt64() ?? 0;
        Waiting.ReadMember(json, "waiting", cachedRows);
        Approved.ReadMember(json, "approved", cachedRows);
        Grants.ReadMember(json, "grants", cachedRows);
    }

    public JsonBuffer WriteMembers(JsonBuffer json, JsonBuffer? cachedRows)
    {
        if (LastChange > 0)
        {
            json.Add("lastAnswer", LastChange);
        }

        Waiting.WriteMember(json, "waiting", cachedRows);
        Approved.WriteMember(json, "approved", cachedRows);
        return Grants.WriteMember(json, "grants", cachedRows);
    }
}
