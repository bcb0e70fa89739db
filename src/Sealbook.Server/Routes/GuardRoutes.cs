using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Reading;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;

namespace Sealbook.Server.Routes;

/// <summary>Changes to the guard, each in the name of the token that makes it.</summary>
internal static class GuardRoutes
{
    private const string Stop = "stop";

    private delegate Task<Func<JsonBuffer, JsonBuffer>> Change(Order order);

    public static Route[] All { get; } =
    [
        Post("approvals/{id}/approve", "Let a waiting operation run", "Consent", async order =>
        {
            var scope = order.Fields("scope").Word<ApprovalScope>("scope") ?? ApprovalScope.Once;
            var grant = await order.Guard.ApproveAsync(order.Id, order.By, scope);
            return json => json.Add("approved", true).Add("scope", (grant?.Scope ?? ApprovalScope.Once).Word())
                .AddObject("grant", grant, Grant.Write);
        }),
        Post("approvals/{id}/deny", "Refuse a waiting operation", "Reason", async order =>
        {
            await order.Guard.DenyAsync(order.Id, order.By, order.Reason);
            return json => json.Add("approved", false);
        }),
        Post("grants/{id}/revoke", "End a grant", "Reason", async order =>
        {
            await order.Guard.RevokeGrantAsync(order.Id, order.By, order.Reason);
            return json => json.Add("revoked", true);
        }),
        Post(Stop, "Emergency stop: revoke every key, end what runs, and refuse everything", "Reason", async order =>
        {
            var keys = await order.Guard.StopAsync(order.By, order.Reason);
            return json => json.Add("stopped", true).Add("revokedKeys", keys);
        }),
        Post("pause", "Refuse one tool's calls", "Pause", async order =>
        {
            var fields = order.Fields("tool");
            await order.Guard.PauseAsync(fields.Text("tool") ?? throw Fields.Missing("tool"), order.By, fields.Text("reason"));
            return json => json.Add("paused", true);
        }),
        Post("resume", "Lift the emergency stop, or one tool's pause", "Resume", async order =>
        {
            var lifted = await order.Guard.ResumeAsync(order.By, order.Fields("tool").Text("tool"));
            return json => json.Add("resumed", lifted);
        }),
        Post("heartbeat", "Say that the approver is online, or turn the offline rule off", "Heartbeat", async order =>
        {
            var isOn = !order.Fields("off").Flag("off");
            var changed = await (isOn ? order.Guard.HeartbeatAsync(order.By) : order.Guard.StopHeartbeatAsync(order.By));
            return json => json.Add("offlineRule", isOn).Add("changed", changed);
        }),
        Key("keys/{id}/revoke", Permission.Approve, "End a session key", "Reason", order =>
            order.Guard.RevokeKeyAsync(order.Id, order.By, order.Reason)),
        Key("keys", Permission.Administer, "Register a session key", "KeyTerms", order =>
            order.Guard.CreateKeyAsync(Fields.KeyTerms(order.Body), order.By)),
        Key("keys/{id}/rotate", Permission.Administer, "Replace a session key by one with the same terms", "NextKey", order =>
        {
            var next = new Fields(order.Body, "id", "publicKey");
            return order.Guard.RotateKeyAsync(order.Id, order.By, next.Text("id"), next.Text("publicKey"));
        }),
        Key("keys/request", Permission.Write, "Ask for a session key, and wait for an approver", "KeyTerms", async order =>
        {
            using var leaving = order.Call.UntilEitherLeaves();
            var terms = Fields.KeyTerms(order.Body);
            return await order.Guard.RequestKeyAsync(terms, order.By, new BeginOptions { Workspace = "" }, leaving.Token);
        }) with
        {
            IsRetriable = false,
        },
    ];

    private static Route Post(string path, string summary, string body, Change change) =>
        new("POST", $"{Route.Log}/{path}", Permission.Approve, summary, call => ChangeAsync(call, change))
        {
            Body = body,
            Answer = "Change",
            IsRetriable = true,
        };

    private static Route Key(string path, Permission needs, string summary, string body, Func<Order, Task<SessionKeyInfo>> change)
    {
        return Post(path, summary, body, ChangeKey) with { Needs = needs, Answer = "Key" };

        async Task<Func<JsonBuffer, JsonBuffer>> ChangeKey(Order order)
        {
            var key = await change(order);
            return json => SessionKeyInfo.Write(key, json);
        }
    }

    private static async Task ChangeAsync(ApiCall call, Change change)
    {
        var body = await call.BodyAsync();
        var (log, caller) = await call.WriterAsync();
        try
        {
            // Some changes look at the log before their commit, and would take their own first attempt for an obstacle.
            // A stop does not, and must get to end what runs even when the log is out of reach.
            if (caller.Retry is not null && call.Route.Pattern != $"{Route.Log}/{Stop}")
            {
                await log.Committer.SubmitAsync(caller, _ => true);
            }

            await call.AnswerAsync(await change(new Order(call, new AuditGuard(log, caller), body)));
        }
        catch (RepeatedRequest repeat)
        {
            var added = await call.ReplayAsync(repeat);
            if (call.Route.Answer != "Key")
            {
                await call.AnswerAsync(json => json.Add("replayed", true));
                return;
            }

            var id = added.FindLast(record => record.Type is EventTypes.KeyCreated or EventTypes.KeyRevoked)?.SessionKey;
            var keys = SessionKeyHistory.AllKeys(log.Site, await log.Guard.GetStatusAsync());
            var key = keys.Find(key => key.Id == id) ?? throw RepeatedRequest.ReceiptGone();
            await call.AnswerAsync(json => SessionKeyInfo.Write(key, json));
        }
    }

    private sealed record Order(ApiCall Call, AuditGuard Guard, byte[] Body)
    {
        public string Id => Call.Parameter("id")!;

        public string By => Call.Credential.Name;

        public string? Reason => Fields().Text("reason");

        public Fields Fields(params string[] known) => new(Body, [.. known, "reason"]);
    }
}
