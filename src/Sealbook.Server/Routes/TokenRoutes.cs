using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;
using Sealbook.Writing;

namespace Sealbook.Server.Routes;

/// <summary>Logs, tokens and the page's sessions.</summary>
internal static class TokenRoutes
{
    public static Route[] All { get; } =
    [
        new("GET", "/v1/logs", Permission.Token, "List the logs that the token reaches", LogsAsync) { Answer = "Logs" },
        Administer("PUT", Route.Log, "Create a log, unless it exists", "Log", AddLogAsync),
        Administer("GET", "/v1/tokens", "List the tokens", "Tokens", TokensAsync),
        Administer("POST", "/v1/tokens", "Create a token, and show it once", "Token", IssueAsync) with { Body = "TokenTerms" },
        Administer("DELETE", "/v1/tokens/{id}", "Revoke a token", "Change", RevokeAsync) with
        {
            Query = [new("reason", "string", "Why, for the record")],
        },
        new("GET", "/v1/session", Permission.Token, "Say whose the token is, and what it may do", call =>
            call.AnswerAsync(json => Describe(call.Credential, json)))
        {
            Answer = "Token",
        },
        new("POST", "/v1/session", Permission.SignIn, "Sign in to the page with a token or a link's code", SignInAsync)
        {
            Answer = "Token", IsRecorded = true,
        },
        new("DELETE", "/v1/session", Permission.Token, "Sign out of the page", SignOutAsync) { Answer = "Change" },
    ];

    private static Route Administer(string method, string path, string summary, string answer, Func<ApiCall, Task> handle) =>
        new(method, path, Permission.Administer, summary, handle) { Answer = answer, IsGlobal = true };

    private static Issuer By(ApiCall call) => new(call.Credential.Name, new Caller(call.Credential.Via));

    private static JsonBuffer Describe(Credential credential, JsonBuffer json) =>
        Credential.Describe(credential, json).Add("may", credential.Role.Granted().Select(permission => permission.Word()));

    private static async Task LogsAsync(ApiCall call)
    {
        var names = ServedLogs.NamesIn(await call.Server.Credentials.ReadAsync()).Where(call.Credential.Reaches);
        await call.AnswerAsync(json => json.AddObjects("logs", names, (name, members) => members.Add("name", name)));
    }

    private static async Task AddLogAsync(ApiCall call)
    {
        var name = call.Parameter("log")!;
        await call.Server.Credentials.AddLogAsync(name, By(call));
        call.Log = await call.Server.Logs.OpenAsync(name);
        var (log, _) = await call.WriterAsync();
        await call.AnswerAsync(json => json.Add("name", name).Add("origin", log.Origin));
    }

    private static async Task TokensAsync(ApiCall call)
    {
        var book = await call.Server.Credentials.ReadAsync();
        await call.AnswerAsync(json => json.AddObjects("tokens", book.Tokens, Credential.Describe));
    }

    private static async Task IssueAsync(ApiCall call)
    {
        var fields = new Fields(await call.BodyAsync(), "name", "role", "log", "ttl");
        var role = fields.Word<Role>("role") ?? throw Fields.Missing("role");
        var terms = new Credential(CredentialKind.Token, fields.Text("name") ?? role.Word(), role) { Log = fields.Text("log") };
        var issued = await call.Server.Credentials.IssueAsync(terms, fields.Length("ttl"), By(call));
        await call.AnswerAsync(json => Credential.Describe(issued.Credential, json).Add("token", issued.Secret));
    }

    private static async Task RevokeAsync(ApiCall call)
    {
        var token = await call.Server.Credentials.RevokeAsync(call.Parameter("id")!, By(call), call.Query("reason"));
        call.Server.Gate.ForgetReading();
        await call.AnswerAsync(json => json.Add("revoked", true).Add("id", token.Id));
    }

    private static async Task SignInAsync(ApiCall call)
    {
        var (session, cookie, csrf) = await call.Server.Credentials.SignInAsync(call.Credential);
        var success = new ConnectSucceeded(session.Id) { User = session.Name, Ip = call.Address };
        await call.Server.Events.RecordAsync(success, session.Via);
        call.Context.Response.Cookies.Append(
            Browsers.CookieName(call.Request),
            cookie,
            Browsers.CookieOptions(call.Server.Options, session.ExpiresAt - session.CreatedAt));
        await call.AnswerAsync(json => Describe(session, json).Add("csrf", csrf));
    }

    private static async Task SignOutAsync(ApiCall call)
    {
        var isSession = call.Credential.Kind == CredentialKind.Session;
        if (isSession)
        {
            await call.Server.Credentials.RevokeAsync(call.Credential.Id, By(call), "signed out");
            call.Context.Response.Cookies.Delete(Browsers.CookieName(call.Request), Browsers.CookieOptions(call.Server.Options));
        }

        await call.AnswerAsync(json => json.Add("signedOut", isSession));
    }
}
