using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Npgsql;
using Sealbook.Platform;

namespace Sealbook.Postgres.Connecting;

/// <summary>
/// Encrypts, and checks the server, by libpq's rules. Npgsql's are laxer: it ignores PGSSLMODE, uses a root certificate only in
/// the verify modes, and without one takes the word of any public authority.
/// </summary>
internal sealed class Tls
{
    private const string SystemRoots = "system";

    private readonly Parameters _parameters;
    private readonly string _mode;

    // A file, or the system's. Null when any certificate will do.
    private readonly string? _roots;
    private readonly SslProtocols _versions;
    private readonly bool _mayOfferCertificate;
    private readonly bool _checksRevocation;

    private Tls(ConnectionText text, bool checksRevocation)
    {
        _parameters = text.Parameters;
        _mode = ModeOf(_parameters);
        _roots = RootsOf(text);
        _versions = VersionsOf(_parameters);
        _mayOfferCertificate = _parameters.OneOf("sslcertmode", "allow", "disable", "require") != "disable";
        _checksRevocation = checksRevocation;
        RequireHonoured();
    }

    private bool IsRequired => _mode is not ("allow" or "prefer");

    public static void Configure(NpgsqlSlimDataSourceBuilder builder, ConnectionText text)
    {
        var settings = builder.ConnectionStringBuilder;
        text.Parameters.RequireUnset("gssencmode", "there is no GSSAPI here, so use sslmode", "disable", "prefer");
        settings.GssEncryptionMode = GssEncryptionMode.Disable;
        settings.SslNegotiation = SslNegotiation.Postgres;

        // libpq never encrypts a Unix socket.
        if (ModeOf(text.Parameters) == "disable" || text.Servers.TrueForAll(server => server.IsSocket))
        {
            settings.SslMode = SslMode.Disable;
            return;
        }

        var tls = new Tls(text, settings.CheckCertificateRevocation);
        tls.ApplyTo(settings);
        builder.EnableTransportSecurity().UseSslClientAuthenticationOptionsCallback(tls.Prepare);
    }

    private static string ModeOf(Parameters parameters)
    {
        var mode = parameters.OneOf("sslmode", "disable", "allow", "prefer", "require", "verify-ca", "verify-full");
        if (mode is null && parameters["requiressl"]?[0] == '1')
        {
            mode = "require";
        }

        if (parameters["sslrootcert"] != SystemRoots)
        {
            return mode ?? "prefer";
        }

        return mode is null or "verify-full"
            ? "verify-full"
            : throw parameters.Refusal("sslmode", "must be verify-full with sslrootcert=system, which vouches for anyone");
    }

    private static SslProtocols VersionsOf(Parameters parameters)
    {
        string[] names = ["", "TLSv1", "TLSv1.1", "TLSv1.2", "TLSv1.3"];
        var least = parameters.OneOf("ssl_min_protocol_version", names);
        var most = parameters.OneOf("ssl_max_protocol_version", names);
#pragma warning disable CA5398 // These are the user's bounds, and libpq's default floor.
        return (least, most) switch
        {
            (_, "TLSv1" or "TLSv1.1") or ("TLSv1.3", "TLSv1.2") =>
                throw parameters.Refusal("ssl_max_protocol_version", "is below TLSv1.2, or below ssl_min_protocol_version"),
            ("TLSv1.3", _) => SslProtocols.Tls13,
            (_, "TLSv1.2") => SslProtocols.Tls12,
            _ => SslProtocols.Tls12 | SslProtocols.Tls13,
        };
#pragma warning restore CA5398
    }

    private static string? DefaultFile(string name) => Login.InHome(Path.Combine(".postgresql", name));

    private string? RootsOf(ConnectionText text)
    {
        if (_parameters["sslrootcert"] is { } named)
        {
            return named == SystemRoots || File.Exists(named)
                ? named
                : throw _parameters.Refusal("sslrootcert", "names a file that does not exist, or is out of reach");
        }

        var usual = DefaultFile("root.crt");
        if (usual is not null || _mode is not ("verify-ca" or "verify-full"))
        {
            return usual;
        }

        // In a connection string of Npgsql's own, these modes keep the meaning that Npgsql documents.
        var isNpgsqlMode = text.NpgsqlOnly is not null && _parameters.Given("sslmode") is not null;
        return isNpgsqlMode
            ? SystemRoots
            : throw _parameters.Refusal(
                "sslmode",
                $"is {_mode}, and there is no ~/.postgresql/root.crt; set sslrootcert to the authority's file, or to system");
    }

    private void RequireHonoured()
    {
        _parameters.RequireUnset("sslcertmode", "it is not known whether the server asks for one", "allow", "disable");
        _parameters.RequireUnset("sslsni", "the host's name is always sent", "1");
        _parameters.RequireUnset("sslcompression", "TLS is never compressed", "0");
        if (_roots is null)
        {
            return;
        }

        const string NoLists = "no list of revoked certificates is read";
        _parameters.RequireUnset("sslcrl", NoLists);
        _parameters.RequireUnset("sslcrldir", NoLists);
        if (DefaultFile("root.crl") is { } list)
        {
            throw AuditException.Invalid($"{list} (sslcrl) cannot be honoured: {NoLists}");
        }
    }

    private void ApplyTo(NpgsqlConnectionStringBuilder settings)
    {
        // To Npgsql every mode from require up is Require, because the certificate is checked here.
        settings.SslMode = IsRequired ? SslMode.Require : Enum.Parse<SslMode>(_mode, ignoreCase: true);
        if (_parameters.OneOf("sslnegotiation", "postgres", "direct") == "direct")
        {
            settings.SslNegotiation = IsRequired
                ? SslNegotiation.Direct
                : throw _parameters.Refusal("sslnegotiation", "may be direct only with sslmode=require or stronger");
        }

        settings.SslCertificate = _parameters["sslcert"] ?? DefaultFile("postgresql.crt");
        settings.SslKey = _parameters["sslkey"] ?? DefaultFile("postgresql.key");
        settings.SslPassword = _parameters["sslpassword"];
        if (settings is { SslCertificate: not null, SslKey: { } key } && FilePrivacy.IsExposed(key, groupMayRead: true))
        {
            throw _parameters.Refusal("sslkey", $"is open to other accounts; run chmod 600 {key}");
        }
    }

    // The file is read for each connection, so that a running server takes up a new authority.
    private void Prepare(SslClientAuthenticationOptions options)
    {
        options.EnabledSslProtocols = _versions;
        if (!_mayOfferCertificate)
        {
            options.ClientCertificateContext = null;
        }

        if (_roots is null)
        {
            return;
        }

        var policy = new X509ChainPolicy
        {
            DisableCertificateDownloads = !_checksRevocation,
            RevocationMode = _checksRevocation ? X509RevocationMode.Online : X509RevocationMode.NoCheck,
        };
        if (_roots != SystemRoots)
        {
            var roots = ReadRoots(_roots);
            policy.TrustMode = X509ChainTrustMode.CustomRootTrust;
            policy.CustomTrustStore.AddRange(roots);
            policy.ExtraStore.AddRange(roots);
        }

        options.CertificateChainPolicy = policy;
        options.RemoteCertificateValidationCallback = (_, _, _, errors) => Accept(errors);
    }

    private static X509Certificate2Collection ReadRoots(string path)
    {
        if (path.EndsWith(".pfx", StringComparison.OrdinalIgnoreCase))
        {
            return X509CertificateLoader.LoadPkcs12CollectionFromFile(path, password: null);
        }

        var roots = new X509Certificate2Collection();
        roots.ImportFromPemFile(path);
        return roots.Count > 0 ? roots : throw new AuthenticationException($"sslrootcert ({path}) holds no certificate in PEM");
    }

    // It throws, since a plain "no" would reach the user without its reason.
    private bool Accept(SslPolicyErrors errors)
    {
        if ((errors & ~SslPolicyErrors.RemoteCertificateNameMismatch) != SslPolicyErrors.None)
        {
            throw new AuthenticationException($"its certificate has expired, or sslrootcert ({_roots}) does not vouch for it");
        }

        if (errors != SslPolicyErrors.None && _mode == "verify-full")
        {
            throw new AuthenticationException("its certificate is for another host, and sslmode is verify-full");
        }

        return true;
    }
}
