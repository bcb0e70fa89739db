using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Remote;
using Sealbook.Server;
using Sealbook.Server.Access;
using Sealbook.Settings;
using static Sealbook.Cli.Commands.GuardCommands;

namespace Sealbook.Cli.Commands;

/// <summary>Manages a server's tokens: from its own account, whether or not it runs, or with an admin's token.</summary>
internal static class TokenCommand
{
    private const string Route = "/v1/tokens";

    private static Issuer Operator => new(Account.Operator);

    public static Command Create() =>
        new("token", "Create, list and revoke the tokens of a server") { CreateToken(), ListTokens(), RevokeToken(), Link() };

    /// <summary>A link that signs this account in to the page, once.</summary>
    public static async Task<string> LinkAsync(CredentialDesk desk, Role role, Uri page, string? log = null)
    {
        var terms = new Credential(CredentialKind.Link, Operator.Name, role) { Log = log };
        var code = await desk.IssueAsync(terms, CredentialDesk.LinkLasts, Operator);
        return $"{page.AbsoluteUri.TrimEnd('/')}/#code={code.Secret}";
    }

    private static Command CreateToken()
    {
        var role = RoleFlag("What it may do");
        var name = Flag("--name", "Whose it is, for the record [default: its role]", "NAME");
        var ttl = Flag("--ttl", "How long it lives, such as 90d [default: until it is revoked]", "TIME");
        return new Command("create", "Create a token, and print it this once; --log ties it to one log") { role, name, ttl }
            .Reports((parsed, asJson) =>
            {
                var may = RoleOf(parsed.GetValue(role));
                var terms = new Credential(CredentialKind.Token, parsed.GetValue(name) ?? may.Word(), may)
                {
                    Log = parsed.GetValue(GlobalOptions.Log),
                };
                var lifetime = parsed.GetValue(ttl) is not { } text ? (TimeSpan?)null
                    : Duration.Parse(text) ?? throw AuditException.Invalid($"--ttl must be {Duration.Expected}");
                if (UsesServer(parsed))
                {
                    var body = Payload.Of(json => json.Add("name", terms.Name).Add("role", may.Word()).Add("log", terms.Log)
                        .Add("ttl", parsed.GetValue(ttl)));
                    var request =
                        new ServerRequest(HttpMethod.Post, Route) { Body = body.Utf8Json.ToArray(), IsRepeatable = false };
                    var issued = parsed.Ask(request, "token")!.Value;
                    return Print(asJson, issued.Text("token"), json => json.AddMembers(issued, except: []));
                }

                var (token, secret, _) = AtDesk(parsed, create: true, desk => desk.IssueAsync(terms, lifetime, Operator));
                return Print(asJson, secret, json => Credential.Describe(token, json).Add("token", secret));
            });
    }

    private static Command ListTokens() => new Command("list", "List the tokens").Reports((parsed, asJson) =>
    {
        var tokens = UsesServer(parsed)
            ? parsed.Ask(ServerRequest.Read(Route), "tokens")!.Value.Items("tokens")
            : Tokens(parsed).Select(token => Payload.Of(json => Credential.Describe(token, json)).ToElement());
        return List(tokens, asJson, "There are no tokens. `sealbook token create --role writer` makes one.", token =>
        {
            var life = token.Optional("expiresAt")?.Time() switch
            {
                null => "until it is revoked",
                { } end when end <= DateTimeOffset.UtcNow => $"expired {GuardView.Time(end)}",
                { } end => $"expires {GuardView.Time(end)}",
            };
            var reach = token.Optional("log") is { } log ? $"the log {log.Text()}" : "every log";
            Output.Line($"{token.Text("id")}  {token.Text("role"),-8}  {token.Text("name")}, for {reach}, {life}");
        });
    });

    private static Command RevokeToken()
    {
        var which = new Argument<string>("token") { Description = "Its id, its name, or the token itself" };
        var reason = Reason();
        return new Command("revoke", "End a token and its sessions at once") { which, reason }.Reports((parsed, asJson) =>
        {
            var id = parsed.GetRequiredValue(which);
            var why = parsed.GetValue(reason);
            if (UsesServer(parsed))
            {
                // A proxy may log a path, so a secret does not go into one.
                var step = ServerRequest.Step(id.StartsWith(CredentialDesk.SecretPrefix, StringComparison.Ordinal)
                    ? throw AuditException.Invalid("through a server, give the token's id or name, and not the token itself")
                    : id);
                var answer =
                    parsed.Ask(new ServerRequest(HttpMethod.Delete, $"{Route}/{step}").With("reason", why), "revoked")!.Value;
                return Print(asJson, $"Revoked {answer.Text("id")}.", json => json.AddMembers(answer, except: []));
            }

            var token = AtDesk(parsed, create: false, desk => desk.RevokeAsync(id, Operator, why));
            return Print(asJson, $"Revoked {token.Id} of {token.Name}.", json => json.Add("revoked", true).Add("id", token.Id));
        });
    }

    private static Command Link()
    {
        var role = RoleFlag("What its session may do [default: admin]");
        var url = Flag("--url", $"Where the page is [default: http://127.0.0.1:{ServerOptions.DefaultPort}]", "URL");
        return new Command("link", "Print a link that signs in to the page, once and within an hour") { role, url }
            .Reports((parsed, asJson) =>
            {
                var page = ServeCommand.PageUrl(parsed.GetValue(url) ?? $"http://127.0.0.1:{ServerOptions.DefaultPort}");
                var may = RoleOf(parsed.GetValue(role) ?? "admin") is not Role.Writer and var reads ? reads
                    : throw AuditException.Invalid("a writer may not read, so it cannot sign in to the page");
                if (UsesServer(parsed))
                {
                    throw AuditException.Invalid(
                        "a link is made under the server's account; elsewhere, paste a token into the page");
                }

                var link = AtDesk(parsed, create: true, desk => LinkAsync(desk, may, page, parsed.GetValue(GlobalOptions.Log)));
                if (parsed.GetValue(url) is null && !asJson)
                {
                    Messages.Note("if the server listens elsewhere, give its address with --url");
                }

                return Print(asJson, link, json => json.Add("link", link));
            });
    }

    // A first token has to be made without one, perhaps in a shell that already names the server.
    private static bool UsesServer(ParseResult parsed) =>
        parsed.GivenServer() is not null && (parsed.HasToken() || parsed.GetValue(ServerOption.Server) is not null);

    private static Option<string> RoleFlag(string description) =>
        Flag("--role", description, string.Join('|', EnumText.TableOf<Role>().Words));

    private static Role RoleOf(string? word) => EnumText.TryParse(word, out Role role)
        ? role
        : throw AuditException.Invalid($"--role must be {EnumText.TableOf<Role>().Choices}");

    private static IEnumerable<Credential> Tokens(ParseResult parsed)
    {
        try
        {
            return AtDesk(parsed, create: false, desk => desk.ReadAsync()).Tokens;
        }
        catch (AuditException error) when (error.Code == ErrorCodes.LogNotFound)
        {
            return [];
        }
    }

    private static T AtDesk<T>(ParseResult parsed, bool create, Func<CredentialDesk, Task<T>> work)
    {
        using var log = AuditLog.Open(parsed.SiteForWriting(LogNames.Security), create);
        return work(new CredentialDesk(log)).Await();
    }

    private static int Print(bool asJson, string text, Func<JsonBuffer, JsonBuffer> members)
    {
        if (asJson)
        {
            Output.Object(members);
        }
        else
        {
            Output.Line(text);
        }

        return ExitCode.Done;
    }
}
