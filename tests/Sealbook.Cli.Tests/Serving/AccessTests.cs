using System.Net;
using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Serving;

public sealed class AccessTests : ServedShell
{
    private const string Id = "01ARZ3NDEKTSV4RRFFQ69G5FAV";

    // Who may use each route, by the first letters of writer, reader, approver (p) and admin.
    private static readonly (string Roles, string Routes)[] Expected =
    [
        ("w  a", "POST LOG/events, POST LOG/operations, POST LOG/operations/{id}/wait, POST LOG/operations/{id}/withdraw"),
        ("w  a", "POST LOG/operations/{id}/finish, GET LOG/stops, POST LOG/hash, POST LOG/keys/request"),
        ("w  a", "POST LOG/hooks/begin, POST LOG/hooks/finish, POST LOG/hooks/note, POST LOG/hooks/close"),
        (" rpa", "GET LOG/rows, GET LOG/rows/{record}, GET LOG/stats, GET LOG/sessions, GET LOG/status, GET LOG/guard"),
        (" rpa", "GET LOG/approvals, GET LOG/keys, GET LOG/keys/events, GET LOG/tail, GET LOG/export, GET LOG/verify"),
        (" rpa", "GET LOG/checkpoint, GET LOG/proofs/{seq}, GET LOG/consistency, GET /metrics, POST /v1/session"),
        ("  pa", "POST LOG/approvals/{id}/approve, POST LOG/approvals/{id}/deny, POST LOG/grants/{id}/revoke, POST LOG/stop"),
        ("  pa", "POST LOG/pause, POST LOG/resume, POST LOG/heartbeat, POST LOG/keys/{id}/revoke"),
        ("   a", "POST LOG/keys, POST LOG/keys/{id}/rotate, PUT LOG, GET /v1/tokens, POST /v1/tokens, DELETE /v1/tokens/{id}"),
        ("wrpa", "GET /v1/logs, GET /v1/session, DELETE /v1/session"),
    ];

    [Fact]
    public async Task Every_route_answers_each_role_and_no_token_as_the_manual_says()
    {
        await Start();
        var tokens = new[] { Writer, Server.NewToken("reader"), Server.NewToken("approver"), Admin };
        var routes = Expected.SelectMany(row => row.Routes.Split(", ").Select(route => (row.Roles, Route: route))).ToList();
        var described = (await Server.SendAsync(null, "GET /openapi.json")).Is().GetProperty("paths").EnumerateObject()
            .SelectMany(path => path.Value.EnumerateObject()
                .Where(method => path.Name.StartsWith("/v1") || method.Value.At("security") != "[]")
                .Select(method => $"{method.Name.ToUpperInvariant()} {path.Name.Replace("/v1/logs/{log}", "LOG")}"));
        Assert.Equal(routes.Select(row => row.Route).Order(), described.Order());

        foreach (var (roles, route) in routes)
        {
            // A body that no route takes, so that one which admits the token neither waits nor changes anything.
            var target = Regex.Replace(route, "{.*?}", Id) + (route.EndsWith("stops") ? "?seconds=0" : "");
            var body = route.StartsWith("POST") ? "[" : null;
            using var stranger = await Server.OpenAsync(null, target, body);
            Assert.Equal((route, HttpStatusCode.Unauthorized), (route, stranger.StatusCode));
            foreach (var (token, role) in tokens.Zip(roles))
            {
                using var answer = await Server.OpenAsync(token, target, body);
                Assert.Equal((route, role, role == ' '), (route, role, answer.StatusCode == HttpStatusCode.Forbidden));
                Assert.True((int)answer.StatusCode is < 500 and not 401, $"{route}: {answer.StatusCode}");
            }
        }

        Assert.Empty(Events);
    }

    [Fact]
    public async Task A_writer_is_stamped_on_its_records_and_cannot_touch_the_operation_of_another()
    {
        await Start();
        var id = (await Server.SendAsync(Writer, "POST LOG/operations", """{"tool":"pay","via":"tok_other"}""")).Is().At("id");
        var other = Server.NewToken("writer");

        foreach (var step in new[] { "finish", "finish?late=true", "wait", "withdraw" })
        {
            (await Server.SendAsync(other, $"POST LOG/operations/{id}/{step}")).Is(HttpStatusCode.Forbidden);
        }

        (await Server.SendAsync(Writer, $"POST LOG/operations/{id}/finish")).Is();
        var own = (await Server.SendAsync(Writer, "GET /v1/session")).Is().At("id");
        Assert.Equal([own, own], Events.Select(record => record.At("via")));
        Assert.NotEmpty(SecurityEvents("rbac.denied"));
    }

    [Fact]
    public async Task A_token_is_stored_hashed_and_ends_at_once_when_it_is_revoked_or_expires()
    {
        await Start();
        var brief = Server.NewToken("writer", "--ttl", "1ms");
        (await Server.SendAsync(Writer, "GET /v1/logs")).Is();

        AsAdmin("token revoke agent --reason leaked");

        Assert.Equal(
            "UNAUTHENTICATED", (await Server.SendAsync(Writer, "GET /v1/logs")).Is(HttpStatusCode.Unauthorized).At("code"));
        Assert.Equal("TOKEN_EXPIRED", (await Server.SendAsync(brief, "GET /v1/logs")).Is(HttpStatusCode.Unauthorized).At("code"));
        Assert.Contains("UNAUTHENTICATED", Client.Run("run", "--", "touch", "ran").Exits(125).Error);
        Assert.False(HasRun);
        Assert.Single(SecurityEvents("auth.token.expired"));
        Assert.DoesNotContain(
            Directory.GetFiles(Server.Shell.Home, "*", SearchOption.AllDirectories),
            file => System.Text.Encoding.Latin1.GetString(TestLog.ContentOf(file)).Contains(Writer));
    }

    [Fact]
    public async Task A_token_that_is_tied_to_a_log_reaches_no_other()
    {
        await Start();
        Client.Variables["SEALBOOK_TOKEN"] = AsAdmin("token create --role admin --log payments").Out.Trim();

        Client.Run("run", "--log", "payments", "--", "true").Exits();

        Assert.Contains("tied to the log payments", Client.Run("list").Exits(3).Error);
        Assert.Contains("FORBIDDEN", Client.Run("token", "list").Exits(3).Error);
        Assert.Contains("Showing 1 of 1", Server.Shell.Run("list", "--log", "payments").Exits().Out);
        Assert.Empty(Events);
    }

    [Fact]
    public async Task The_link_signs_in_once_and_its_cookie_serves_no_other_site_or_host_name()
    {
        await Start();
        var code = Server.Process.Out.Split("#code=")[1].Trim();
        (await Server.SendAsync(code, "GET LOG/rows")).Is(HttpStatusCode.Unauthorized);
        var signedIn = await Server.SendAsync(code, "POST /v1/session");
        (await Server.SendAsync(code, "POST /v1/session")).Is(HttpStatusCode.Unauthorized);
        var given = signedIn.Headers.GetValues("Set-Cookie").Single();
        var (cookie, csrf) = ($"Cookie: {given.Split(';')[0]}", $"X-Sealbook-CSRF: {signedIn.Is().At("csrf")}");
        Assert.Matches("samesite=strict; httponly", given);

        var rebound = $"Host: rebound.example:{new Uri(Server.Url).Port}";
        string[][] forged =
        [
            [cookie], [cookie, "X-Sealbook-CSRF: guess"], [cookie, csrf, "Origin: https://other.example"],
            [cookie, csrf, "Sec-Fetch-Site: same-site"], [cookie, csrf, rebound],
        ];
        foreach (var headers in forged)
        {
            (await Server.SendAsync(null, "POST LOG/stop", headers: headers)).Is(HttpStatusCode.Forbidden);
        }

        (await Server.SendAsync(null, "GET LOG/rows", headers: [cookie, rebound])).Is(HttpStatusCode.Forbidden);
        Assert.Empty(Events);
        (await Server.SendAsync(null, "POST LOG/stop", headers: [cookie, csrf])).Is();
    }

    [Fact]
    public async Task A_flood_from_strangers_is_limited_and_becomes_a_few_records_with_a_count()
    {
        await Start("", "--behind-proxy");
        var answers = new List<HttpStatusCode>();
        for (var i = 0; i < 1500; i++)
        {
            var address = $"X-Forwarded-For: 192.0.2.{(i < 1000 ? 1 : i % 250)}";
            answers.Add((await Server.SendAsync($"guess-{i}", "GET LOG/rows", headers: address)).Status);
        }

        (await Server.SendAsync(Writer, "POST LOG/events", """{"tool":"t"}""", headers: "X-Forwarded-For: 192.0.2.1")).Is();
        Server.Process.Signal("TERM");
        Server.Process.Finish().Exits();

        Assert.Equal([HttpStatusCode.Unauthorized, HttpStatusCode.TooManyRequests], answers.Distinct());
        var noted = SecurityEvents("auth.connect.failure").Concat(SecurityEvents("rpc.rate_limited")).ToList();
        Assert.InRange(noted.Count, 3, 25);
        Assert.Equal(1500, noted.Sum(record => int.Parse(record.At("details.count") ?? "1")));
    }
}
