using System.CommandLine;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Terminal;
using Sealbook.Server;
using Sealbook.Server.Access;
using Sealbook.Server.Routes;

using static Sealbook.Cli.Commands.GuardCommands;

namespace Sealbook.Cli.Commands;

internal static class ServeCommand
{
    private const int Mebibyte = 1024 * 1024;
    private const StringComparison IgnoringCase = StringComparison.OrdinalIgnoreCase;

    private static readonly Option<string> Listen =
        Flag("--listen", $"Where to listen; port 0 is any free one [default: 127.0.0.1:{ServerOptions.DefaultPort}]", "IP:PORT");

    private static readonly Option<string> Url = Flag("--url", "Where people reach the page, if under a name or a path", "URL");
    private static readonly Option<string> Certificate = Flag("--tls-cert", "The certificate and its chain, as PEM", "FILE");
    private static readonly Option<string> Key = Flag("--tls-key", "Its private key, as PEM [default: in --tls-cert]", "FILE");
    private static readonly Option<bool> BehindProxy =
        new("--behind-proxy") { Description = "A proxy provides TLS, and names each client in X-Forwarded-For" };

    private static readonly CountOption RateLimit =
        new("--rate-limit", $"Requests a second for each token [default: {ServerOptions.DefaultRequestsPerSecond}]", least: 1);

    private static readonly CountOption MaxBody =
        new("--max-body-mb", $"The largest request [default: {ServerOptions.DefaultMaxBodyBytes / Mebibyte}]", least: 1);

    private static readonly Option<bool> NoLink =
        new("--no-link") { Description = "Print no sign-in link, as when others can read the output" };

    private static readonly Option<bool> Witness =
        new("--witness") { Description = "Also cosign the checkpoints of the logs in [cosigner]" };

    public static Command Create() =>
        new Command("serve", "Serve the HTTP API and the web page, and keep the key away from the agent")
        {
            Listen, Url, Certificate, Key, BehindProxy, RateLimit, MaxBody, NoLink, Witness,
        }.Does(parsed => ServeAsync(parsed).Await());

    /// <summary>The page's address, which may have a path.</summary>
    public static Uri PageUrl(string text)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var url)
            || url is not { Scheme: "http" or "https", Query: "", Fragment: "", UserInfo: "" })
        {
            throw AuditException.Invalid("--url must be like https://audit.example.com or https://example.com/audit/");
        }

        // A request that has had such a path taken off by a proxy could not be told from one that still has it.
        var firstStep = url.AbsolutePath.Split('/')[1];
        return RouteTable.All.Any(route => firstStep != "" && route.Pattern.Split('/')[1].Equals(firstStep, IgnoringCase))
            ? throw AuditException.Invalid($"the path of --url cannot start with /{firstStep}, which the server uses itself")
            : url;
    }

    private static async Task<int> ServeAsync(ParseResult parsed)
    {
        var ended = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

        // A second signal is not caught, and ends a shutdown that takes too long.
        using var stops = StopRequests.Handle(ended.TrySetResult);
        using var cosigner = parsed.GetValue(Witness) ? WitnessCommand.OpenCosigner(parsed) : null;
        await using var server = await SealbookServer.StartAsync(Read(parsed) with { Cosigner = cosigner });
        var page = server.Options.Url ?? Reachable(server.Address);
        var text = $"Listening on {server.Address.GetLeftPart(UriPartial.Authority)}\n";
        if (!parsed.GetValue(NoLink))
        {
            text += $"Sign in, once and within an hour: {await TokenCommand.LinkAsync(server.Credentials, Role.Admin, page)}\n";
        }

        Output.Write(text);
        Output.Finish();
        if (!(await server.Credentials.ReadAsync()).Tokens.Any())
        {
            Messages.Note("an agent needs a token: sealbook token create --role writer");
        }

        await ended.Task;
        return ExitCode.Done;
    }

    private static ServerOptions Read(ParseResult parsed)
    {
        if (parsed.GetValue(GlobalOptions.Log) is not null)
        {
            throw AuditException.Invalid("a server serves all its logs, so it takes no --log; a token can be tied to one");
        }

        if (parsed.GetValue(Stores.ServerOption.Server) is not null)
        {
            throw AuditException.Invalid("--server is for a server's clients; give its own address with --listen");
        }

        return new(parsed.Locator())
        {
            Listen = EndPointOf(parsed.GetValue(Listen) ?? "127.0.0.1"),
            Url = parsed.GetValue(Url) is { } url ? PageUrl(url) : null,
            Certificates = ReadCertificates(parsed.GetValue(Certificate), parsed.GetValue(Key)),
            IsBehindProxy = parsed.GetValue(BehindProxy),
            RequestsPerSecond = RateLimit.Of(parsed) ?? ServerOptions.DefaultRequestsPerSecond,
            MaxBodyBytes = MaxBody.Of(parsed) switch
            {
                null => ServerOptions.DefaultMaxBodyBytes,
                <= 256 and var size => size * Mebibyte,
                _ => throw AuditException.Invalid("--max-body-mb may be at most 256"),
            },
        };
    }

    private static IPEndPoint EndPointOf(string given)
    {
        // A lone number would otherwise be read as an IPv4 address.
        var port = given.StartsWith(':') ? given[1..] : given;
        var text = port.All(char.IsAsciiDigit) ? $"127.0.0.1:{port}" : given.Replace("localhost", "127.0.0.1", IgnoringCase);
        if (!IPEndPoint.TryParse(text, out var point))
        {
            throw AuditException.Invalid("--listen must be an address and a port, such as 127.0.0.1:8377 or [::1]:8377");
        }

        var namesPort = point.Port != 0 || text.EndsWith(":0", StringComparison.Ordinal);
        return namesPort ? point : new(point.Address, ServerOptions.DefaultPort);
    }

    private static Uri Reachable(Uri address) =>
        address.Host is "0.0.0.0" or "[::]" ? new UriBuilder(address) { Host = "localhost" }.Uri : address;

    private static X509Certificate2Collection? ReadCertificates(string? certificateFile, string? keyFile)
    {
        if (certificateFile is null)
        {
            return keyFile is null ? null : throw AuditException.Invalid("--tls-key needs --tls-cert");
        }

        var pem = new Input(certificateFile).ReadText(Mebibyte);
        var chain = new X509Certificate2Collection();
        try
        {
            chain.ImportFromPem(pem);
            if (chain.Count == 0)
            {
                throw AuditException.Invalid($"{certificateFile} holds no certificate in PEM form");
            }

            chain[0] = X509Certificate2.CreateFromPem(pem, keyFile is null ? pem : new Input(keyFile).ReadText(Mebibyte));
            return chain;
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw AuditException.Invalid(
                $"{keyFile ?? certificateFile} does not hold the certificate's private key as unencrypted PEM; see --tls-key");
        }
    }
}
