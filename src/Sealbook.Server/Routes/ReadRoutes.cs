using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Query;
using Sealbook.Reading;
using Sealbook.Server.Access;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>Queries, and how the log and its guard stand.</summary>
internal static class ReadRoutes
{
    public const int MaxRows = 1000;

    private const int RowsForSessions = 20_000;

    public static QueryParameter Cursor { get; } = new("cursor", "string", "The cursor that an earlier page gave");

    public static Route[] All { get; } =
    [
        Get("rows", "List events and operations, newest first", "Rows", RowsAsync) with
        {
            IsFiltered = true,
            Query = [new("limit", "integer", "50 by default, and up to 1,000"), new("offset", "integer", "Rows to skip"), Cursor],
        },
        Get("rows/{record}", "Show one row with its links, by its id, the start of that, or its seq", "Row", call =>
            call.AnswerWithAsync(() => call.Log.Reader.Show(call.Parameter("record")!).ToJson())),
        Get("stats", "Give an overview", "Stats", call =>
            call.AnswerWithAsync(() => call.Log.Reader.Stats(call.Filter()).ToJson())) with { IsFiltered = true },
        Get("sessions", "List agent sessions, latest first", "Sessions", call => call.AnswerWithAsync(() => Sessions(call)))
            with { IsFiltered = true },
        Get("status", "Say whether recording works, and how the log stands", "Status", call => call.AnswerWithAsync(() =>
        {
            EarlierLogs.RequireCurrent(call.Log);
            using var site = call.Log.NewSite(onlyReads: false);
            return Payload.Of(json => LogStatus.Of(site).WriteMembers(json, site)).ToString();
        })),
        Get("guard", "Show stops, pauses, keys, approvals and grants", "Guard", call => GuardAsync(call, GuardStatus.Write)),
        Get("approvals", "List the operations that wait for a confirmation", "Approvals", call =>
            GuardAsync(call, (status, json) => json.AddObjects("approvals", status.Approvals, PendingApproval.Write))),
        Get("keys", "List every session key", "Keys", call => GuardAsync(call, (status, json) =>
            json.AddObjects("keys", SessionKeyHistory.AllKeys(call.Log.ReadingSite, status), SessionKeyInfo.Write))),
        Get("keys/events", "List the events of session keys, imported ones too", "KeyEvents", KeyEventsAsync) with
        {
            Query = [new("id", "string", "Only this key's"), new("type", "string", "Only this type, such as key.used")],
        },
    ];

    public static Route Get(string path, string summary, string answer, Func<ApiCall, Task> handle) =>
        new("GET", $"{Route.Log}/{path}", Permission.Read, summary, handle) { Answer = answer };

    private static Task RowsAsync(ApiCall call)
    {
        var (limit, offset) = ((int)(call.Number("limit", 0, MaxRows) ?? 50), (int)(call.Number("offset", 0, int.MaxValue) ?? 0));
        return call.AnswerWithAsync(() => call.Log.Reader.List(call.Filter(), limit, offset, call.Query("cursor")).ToJson());
    }

    private static async Task GuardAsync(ApiCall call, Func<GuardStatus, JsonBuffer, JsonBuffer> members)
    {
        var status = await (await call.WriterAsync()).Log.Guard.GetStatusAsync(call.Aborted);
        await call.AnswerWithAsync(() => Payload.Of(json => members(status, json)).ToString());
    }

    private static Task KeyEventsAsync(ApiCall call) => call.AnswerWithAsync(() => Payload.Of(json => SessionKeyHistory
        .EventsWithImported(call.Log.ReadingSite, call.Query("id"), call.Query("type"))
        .Aggregate(json.Name("records").StartArray(), (list, record) => list.Value(record)).EndArray()).ToString());

    private static string Sessions(ApiCall call)
    {
        var (sessions, count) = (new OrderedDictionary<string, AgentSession>(), 0);
        foreach (var row in call.Log.Reader.Query(call.Filter(), newestFirst: true).TakeWhile(_ => ++count <= RowsForSessions))
        {
            if (row.Find("session") is { } name)
            {
                sessions[name] = (sessions.GetValueOrDefault(name) ?? new AgentSession(name, row.Time, row.Time)).With(row);
            }
        }

        return Payload.Of(json => json.AddObjects("sessions", sessions.Values, AgentSession.Write)
            .Add("complete", count <= RowsForSessions)).ToString();
    }

    private sealed record AgentSession(string Name, DateTimeOffset First, DateTimeOffset Last)
    {
        private string? Parent { get; init; }

        private string? Agent { get; init; }

        private string? User { get; init; }

        private long Rows { get; init; }

        private long Violations { get; init; }

        public static JsonBuffer Write(AgentSession session, JsonBuffer json) => json
            .Add("session", session.Name).Add("parentSession", session.Parent).Add("agent", session.Agent)
            .Add("user", session.User).Add("rows", session.Rows).Add("violations", session.Violations)
            .Add("first", session.First).Add("last", session.Last);

        // Rows come newest first, so the earliest one has the last word on whose session it is.
        public AgentSession With(AuditRow row) => this with
        {
            Parent = row.Find("parentSession") ?? Parent,
            Agent = row.Find("agent") ?? Agent,
            User = row.Find("user") ?? User,
            Rows = Rows + 1,
            Violations = Violations + (row.Find("violation") == "true" ? 1 : 0),
            First = row.Time < First ? row.Time : First,
            Last = row.Time > Last ? row.Time : Last,
        };
    }
}
