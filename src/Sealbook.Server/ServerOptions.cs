using System.Net;
using System.Security.Cryptography.X509Certificates;
using Sealbook.Server.Witnessing;

namespace Sealbook.Server;

/// <summary>The one way in which a server reaches a log. Each call gives a new site, which the caller disposes.</summary>
internal delegate LogSite LogLocator(string name, bool onlyReads);

/// <summary>How a server runs.</summary>
internal sealed record ServerOptions(LogLocator Locate)
{
    public const int DefaultPort = 8377;
    public const int DefaultRequestsPerSecond = 50_000;
    public const int DefaultMaxBodyBytes = 16 * 1024 * 1024;

    public IPEndPoint Listen { get; init; } = new(IPAddress.Loopback, DefaultPort);

    /// <summary>Where people reach the page, if not at <see cref="Listen"/>.</summary>
    public Uri? Url { get; init; }

    /// <summary>The path of <see cref="Url"/>, such as <c>/audit</c>, or nothing.</summary>
    public string BasePath => Url?.AbsolutePath.TrimEnd('/') ?? "";

    /// <summary>The certificate with its private key, and then the rest of its chain.</summary>
    public X509Certificate2Collection? Certificates { get; init; }

    /// <summary>Whether a proxy provides TLS, and names each client in <c>X-Forwarded-For</c>.</summary>
    public bool IsBehindProxy { get; init; }

    /// <summary>For each token.</summary>
    public int RequestsPerSecond { get; init; } = DefaultRequestsPerSecond;

    public int MaxBodyBytes { get; init; } = DefaultMaxBodyBytes;

    /// <summary>Makes the server a witness for other logs. The caller disposes it.</summary>
    public Cosigner? Cosigner { get; init; }

    public bool IsEncrypted => Certificates is not null || IsBehindProxy;

    /// <exception cref="AuditException">Tokens would cross a network in the clear.</exception>
    public void RequireSafe()
    {
        if (!IsEncrypted && !IPAddress.IsLoopback(Listen.Address))
        {
            throw AuditException.Invalid(
                $"{Listen} is beyond loopback, so it needs TLS: give --tls-cert and --tls-key, or --behind-proxy if a proxy "
                + "provides it");
        }
    }
}
