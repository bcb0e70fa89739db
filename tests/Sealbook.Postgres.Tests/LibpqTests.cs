using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>
/// Gives <c>psql</c> and the program the same URL, variables and files. A case is a URL and then any number of
/// <c>VARIABLE=value</c> and <c>~/file=source</c>. <c>{tls}</c> is a server with TLS, and <c>{plain}</c> one without.
/// </summary>
public sealed class LibpqTests(Cluster plain, TlsCluster tls) : IClassFixture<TlsCluster>, IDisposable
{
    private const string Scram = "by_scram:{secret}@{tls}";

    private readonly Shell _shell = new();

    [Theory]
    [InlineData(Scram)]
    [InlineData(Scram + "?sslmode=allow")]
    [InlineData(Scram + "?ssl=true")]
    [InlineData(Scram + "?sslmode=require&sslrootcert={authority}&channel_binding=require")]
    [InlineData(Scram + " PGSSLMODE=verify-full PGSSLROOTCERT={authority}")]
    [InlineData(Scram + "?sslmode=verify-full ~/.postgresql/root.crt={authority}")]
    [InlineData(Scram + "?sslmode=require&sslrootcert={authority} PGSSLROOTCERT={stranger}")]
    [InlineData("by_scram:{secret}@localhost:{port}/postgres?sslmode=verify-ca&sslrootcert={authority}")]
    [InlineData("by_password:{secret}@{tls}")]
    [InlineData("by_cert@{tls}?sslcert={cert}&sslkey={key}")]
    [InlineData("by_cert@{tls} ~/.postgresql/postgresql.crt={cert} ~/.postgresql/postgresql.key={key}")]
    [InlineData("{plain}?sslmode=disable PGSSLMODE=verify-full")]
    [InlineData(" PGHOST=127.0.0.1 PGPORT={port} PGUSER=by_scram PGPASSWORD={secret} PGDATABASE=postgres")]
    [InlineData("by_scram:{secret}@/postgres?host={socket}&port={port}&keepalives_idle=30 PGSSLMODE=require")]
    [InlineData("by_scram:{secret}@/postgres?host={empty},127.0.0.1&port=1,{port}")]
    [InlineData("by_scram@{tls} ~/.pgpass={passfile}")]
    [InlineData("{plain}?keepalives=1&keepalives_idle=30&keepalives_interval=10&keepalives_count=5&gssencmode=disable")]
    [InlineData("{plain}?target_session_attrs=read-write&keepalives=0&connect_timeout=5000")]
    public void What_psql_connects_with_the_program_connects_with(string given)
    {
        var url = Prepare(given);
        Psql(url).Exits();
        _shell.Run("store", "logs", "--store", url).Exits();
    }

    [Theory]
    [InlineData(Scram + "?sslmode=require&sslrootcert={stranger}", "does not vouch")]
    [InlineData(Scram + "?sslmode=require PGSSLROOTCERT={stranger}", "does not vouch")]
    [InlineData(Scram + "?sslmode=require ~/.postgresql/root.crt={stranger}", "does not vouch")]
    [InlineData(Scram + "?sslrootcert={stranger}", "does not vouch")]
    [InlineData(Scram + "?sslmode=allow&sslrootcert={stranger}", "does not vouch")]
    [InlineData(Scram + "?sslmode=require&sslrootcert={passfile}", "holds no certificate")]
    [InlineData(Scram + "?sslmode=verify-ca", "no ~/.postgresql/root.crt")]
    [InlineData(Scram + "?sslmode=verify-full&sslrootcert=system ~/.postgresql/root.crt={authority}", "does not vouch")]
    [InlineData("by_scram:{secret}@localhost:{port}/postgres?sslrootcert={authority} PGSSLMODE=verify-full", "another host")]
    [InlineData(Scram + " PGSSLMINPROTOCOLVERSION=TLSv1.3", "cannot reach")]
    [InlineData("{plain} PGSSLMODE=verify-full PGSSLROOTCERT={authority}", "No SSL")]
    [InlineData("{plain} PGREQUIRESSL=1", "No SSL")]
    [InlineData("{plain} PGSSLMODE=requre", "PGSSLMODE (sslmode) must be")]
    [InlineData("{plain}?sslmode= PGSSLMODE=require", "sslmode must be")]
    [InlineData("by_password:{secret}@{tls}?sslmode=require&channel_binding=require", "channel_binding")]
    [InlineData("by_trust@{tls}?sslmode=require PGCHANNELBINDING=require", "channel_binding")]
    [InlineData("{plain}?channel_binding=require", "ChannelBinding")]
    [InlineData("{plain} PGGSSENCMODE=require", "PGGSSENCMODE")]
    [InlineData("{plain} PGSERVICE=audit PGSYSCONFDIR={empty}", "PGSERVICE")]
    [InlineData("{plain} PGOPTIONS=--no_such_setting=1", "no_such_setting")]
    [InlineData("{plain} PGTARGETSESSIONATTRS=standby", "target_session_attrs")]
    [InlineData("by_scram@/postgres?host={empty}&port=1,2", "one for each host")]
    [InlineData("by_scram:{secret}@/postgres?host={socket}&port={port}&requirepeer=ana", "requirepeer")]
    [InlineData("by_scram@{tls}?sslmode=require PGPASSFILE={open-passfile}", "chmod 600")]
    [InlineData("by_cert@{tls}?sslcert={cert}&sslkey={open-key}", "chmod 600")]
    [InlineData("by_cert@{tls}?sslcert={cert}&sslkey={cert}", "cannot reach")]
    public void What_psql_refuses_the_program_refuses(string given, string cause)
    {
        var url = Prepare(given);
        Psql(url).Exits(2);
        AssertRefused(url, cause);
    }

    [Theory]
    [InlineData(Scram + "?sslmode=require&sslrootcert={empty}/none", "sslrootcert")]
    [InlineData(Scram + "?sslrootcert={authority} PGSSLCRLDIR={empty}", "PGSSLCRLDIR")]
    [InlineData(Scram + "?sslrootcert={authority} ~/.postgresql/root.crl={cert}", "root.crl")]
    [InlineData(Scram + "?sslsni=0", "sslsni")]
    [InlineData("{plain} PGHOSTADDR=127.0.0.1", "PGHOSTADDR")]
    [InlineData("{plain}?tcp_user_timeout=1000", "tcp_user_timeout")]
    [InlineData("{plain}?krbsrvname=audit", "krbsrvname is not supported")]
    public void A_setting_that_cannot_be_honoured_is_refused_by_name(string given, string name) =>
        AssertRefused(Prepare(given), name);

    // libpq has these since version 16, so Debian's psql is no judge.
    [Theory]
    [InlineData(Scram + "?require_auth=scram-sha-256", null)]
    [InlineData(Scram + " PGREQUIREAUTH=!password,!none", null)]
    [InlineData("by_password:{secret}@{tls}?sslmode=require PGREQUIREAUTH=md5,scram-sha-256", "require_auth")]
    [InlineData("by_trust@{tls}?sslmode=require&require_auth=!none", "require_auth")]
    [InlineData("by_password:{secret}@{tls}?require_auth=password&channel_binding=require", "leaves no method")]
    [InlineData(Scram + "?sslmode=require&sslrootcert=system", "must be verify-full")]
    [InlineData(Scram + "?sslrootcert=system SSL_CERT_FILE={authority}", null)]
    [InlineData("by_cert@{tls}?sslcert={cert}&sslkey={key}&sslcertmode=disable&sslmode=require", "certificate")]
    public void Newer_parameters_mean_what_libpq_documents(string given, string? cause)
    {
        var url = Prepare(given);
        if (cause is null)
        {
            _shell.Run("store", "logs", "--store", url).Exits();
        }
        else
        {
            AssertRefused(url, cause);
        }
    }

    [Fact]
    public void An_Npgsql_connection_string_is_held_to_the_same_rules()
    {
        var text = Expand(
            "Host=127.0.0.1;Port={port};Database=postgres;Username=by_password;Password={secret};SSL Mode=Require;");
        using PostgresStore trusting = new($"{text}Root Certificate={tls.Authority};Require Auth=Password"),
            doubting = new($"{text}Root Certificate={tls.Stranger}"),
            binding = new($"{text}Channel Binding=Require");

        Assert.Empty(trusting.ListLogs());
        Assert.Contains("does not vouch", Assert.Throws<AuditException>(doubting.ListLogs).Message);
        Assert.Contains("channel_binding", Assert.Throws<AuditException>(binding.ListLogs).Message);
    }

    public void Dispose() => _shell.Dispose();

    private Finished Psql(string url) => _shell.StartOther(Cluster.Tool("psql"), "-Xwc", "select 1", url).Finish();

    private void AssertRefused(string url, string cause)
    {
        var error = _shell.Run("store", "logs", "--store", url).Exits(2).Error;
        Assert.Contains(cause, error);
        Assert.All(["INTERNAL_ERROR", plain.Password, tls.Cluster.Password], text => Assert.DoesNotContain(text, error));
    }

    private string Prepare(string given)
    {
        var passwords = $"*:*:*:by_scram:{tls.Cluster.Password}\n";
        Place("passfile", passwords, isOpen: false);
        Place("open-passfile", passwords, isOpen: true);
        Place("open-key", File.ReadAllText(tls.ClientKey), isOpen: true);
        var words = Expand(given).Split(' ');
        foreach (var setting in words[1..].Select(word => word.Split('=', 2)))
        {
            if (setting[0].StartsWith("~/", StringComparison.Ordinal))
            {
                Place(setting[0][2..], File.ReadAllText(setting[1]), isOpen: false);
            }
            else
            {
                _shell.Variables[setting[0]] = setting[1];
            }
        }

        return $"postgres://{words[0]}";
    }

    private void Place(string name, string content, bool isOpen)
    {
        var path = _shell.PathOf(name);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(path, content);
        File.SetUnixFileMode(path, isOpen ? UnixFileMode.UserRead | UnixFileMode.OtherRead : UnixFileMode.UserRead);
    }

    private string Expand(string text) => text
        .Replace("{plain}", plain.Url("postgres")["postgres://".Length..])
        .Replace("{tls}", "127.0.0.1:{port}/postgres")
        .Replace("{port}", $"{tls.Cluster.Port}")
        .Replace("{secret}", tls.Cluster.Password)
        .Replace("{socket}", tls.Cluster.Folder)
        .Replace("{authority}", tls.Authority)
        .Replace("{stranger}", tls.Stranger)
        .Replace("{cert}", tls.ClientCertificate)
        .Replace("{key}", tls.ClientKey)
        .Replace("{passfile}", _shell.PathOf("passfile"))
        .Replace("{open-passfile}", _shell.PathOf("open-passfile"))
        .Replace("{open-key}", _shell.PathOf("open-key"))
        .Replace("{empty}", _shell.Home);
}
