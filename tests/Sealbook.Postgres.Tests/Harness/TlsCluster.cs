using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Sealbook.Postgres.Tests;

/// <summary>
/// A cluster with a certificate for 127.0.0.1 alone, and a socket in its own folder. Each role is named after how it logs in,
/// and over TCP only <c>postgres</c> may do so without TLS.
/// </summary>
public sealed class TlsCluster : IDisposable
{
    public TlsCluster()
    {
        using var authority = Issue("authority", issuer: null);
        using var stranger = Issue("stranger", issuer: null);
        using var server = Issue("server", authority);
        using var client = Issue("by_cert", authority);
        Authority = Cluster.WriteFile("authority.crt", authority.ExportCertificatePem());
        Stranger = Cluster.WriteFile("stranger.crt", stranger.ExportCertificatePem());
        ClientCertificate = Cluster.WriteFile("client.crt", client.ExportCertificatePem());
        ClientKey = Cluster.WriteFile("client.key", KeyOf(client));
        var rules = Cluster.WriteFile("hba.conf", """
            local all all scram-sha-256
            host all postgres 127.0.0.1/32 scram-sha-256
            hostssl all by_scram 127.0.0.1/32 scram-sha-256
            hostssl all by_password 127.0.0.1/32 password
            hostssl all by_trust 127.0.0.1/32 trust
            hostssl all by_cert 127.0.0.1/32 cert
            """);
        foreach (var role in new[] { "by_scram", "by_password", "by_trust", "by_cert" })
        {
            Cluster.Sql("postgres", $"create role {role} login password '{Cluster.Password}'");
        }

        Cluster.Crash();
        Cluster.Start(
            "ssl=on",
            "ssl_max_protocol_version=TLSv1.2",
            $"ssl_cert_file={Cluster.WriteFile("server.crt", server.ExportCertificatePem())}",
            $"ssl_key_file={Cluster.WriteFile("server.key", KeyOf(server))}",
            $"ssl_ca_file={Authority}",
            $"hba_file={rules}",
            $"unix_socket_directories={Cluster.Folder}");
    }

    public Cluster Cluster { get; } = new();

    public string Authority { get; }

    public string Stranger { get; }

    public string ClientCertificate { get; }

    public string ClientKey { get; }

    public void Dispose() => Cluster.Dispose();

    private static string KeyOf(X509Certificate2 certificate)
    {
        using var key = certificate.GetECDsaPrivateKey()!;
        return key.ExportPkcs8PrivateKeyPem();
    }

    private static X509Certificate2 Issue(string name, X509Certificate2? issuer)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(new X509BasicConstraintsExtension(issuer is null, false, 0, critical: true));
        if (issuer is null)
        {
            return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        }

        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(System.Net.IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using var issued = request.Create(issuer, issuer.NotBefore, issuer.NotAfter, Guid.NewGuid().ToByteArray());
        return issued.CopyWithPrivateKey(key);
    }
}
