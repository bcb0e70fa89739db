using Npgsql;

namespace Sealbook.Postgres.Connecting;

/// <summary>Tells Npgsql what the connection text asks for, and what Sealbook needs whatever that says.</summary>
internal static class PoolSettings
{
    // Four servers stay within PostgreSQL's default of 100 connections.
    private const int DefaultPoolSize = 20;

    // One for commits, and one for each side session.
    private const int LeastPoolSize = 3;

    private const int LongestConnectSeconds = 1024;

    // Linux's defaults.
    private const int KeepaliveIdleSeconds = 7200;
    private const int KeepaliveIntervalSeconds = 75;
    private const int KeepaliveProbes = 9;

    /// <exception cref="AuditException">A parameter is malformed, or cannot be honoured.</exception>
    public static NpgsqlSlimDataSourceBuilder For(ConnectionText text)
    {
        var builder = new NpgsqlSlimDataSourceBuilder(text.NpgsqlOnly)
            .ConfigureTypeLoading(types => types.EnableTypeLoading(false));
        var settings = builder.ConnectionStringBuilder;
        SetServers(settings, text);
        SetKeepalives(settings, text);
        SetSession(settings, text.Parameters);
        Tls.Configure(builder, text);
        Login.Configure(builder, text);
        return builder;
    }

    /// <summary>The kind of server that is asked for.</summary>
    public static string? TargetOf(Parameters parameters) => parameters.OneOf(
        "target_session_attrs", "any", "read-write", "read-only", "primary", "standby", "prefer-standby", "prefer-primary");

    private static void SetServers(NpgsqlConnectionStringBuilder settings, ConnectionText text)
    {
        var parameters = text.Parameters;
        parameters.RequireUnset("min_protocol_version", "only protocol 3.0 is spoken", "3.0");
        settings.Timeout = Math.Min(parameters.Number("connect_timeout") ?? settings.Timeout, LongestConnectSeconds);
        settings.LoadBalanceHosts |= parameters.OneOf("load_balance_hosts", "disable", "random") == "random";
        settings.HostRecheckSeconds = 1;
        if (text.Servers is [var only])
        {
            settings.Host = only.Host;
            settings.Port = only.Port;
            return;
        }

        settings.Host = string.Join(',', text.Servers);
        settings.TargetSessionAttributes = TargetOf(parameters) ?? "primary";
    }

    private static void SetKeepalives(NpgsqlConnectionStringBuilder settings, ConnectionText text)
    {
        var parameters = text.Parameters;
        parameters.RequireUnset("tcp_user_timeout", "command_timeout bounds every wait for the server", "0");
        settings.TcpKeepAlive = parameters.Number("keepalives") != 0;
        var idle = Positive("keepalives_idle");
        var interval = Positive("keepalives_interval");
        var count = Positive("keepalives_count");
        var isTimed = (idle ?? interval ?? count) is not null;

        // A Unix socket refuses TCP's options.
        if (!settings.TcpKeepAlive || !isTimed || text.Servers.Exists(server => server.IsSocket))
        {
            return;
        }

        // Npgsql cannot set the number of probes, so they are spaced to give up after the same time.
        var patience = (double)(interval ?? KeepaliveIntervalSeconds) * (count ?? KeepaliveProbes);
        settings.TcpKeepAliveTime = idle ?? KeepaliveIdleSeconds;
        settings.TcpKeepAliveInterval = (int)Math.Ceiling(patience / KeepaliveProbes);

        int? Positive(string name) => parameters.Number(name) is > 0 and var number ? number : null;
    }

    private static void SetSession(NpgsqlConnectionStringBuilder settings, Parameters parameters)
    {
        parameters.RequireUnset("client_encoding", "text is always UTF8", "UTF8", "auto");
        settings.ClientEncoding = "UTF8";
        settings.ApplicationName = parameters["application_name"] ?? parameters["fallback_application_name"] ?? "sealbook";
        settings.Options = parameters["options"];
        settings.CommandTimeout = parameters.Number("command_timeout") ?? settings.CommandTimeout;
        settings.MaxPoolSize = Math.Max(parameters.Number("pool_max_conns") ?? DefaultPoolSize, LeastPoolSize);

        // Cancelling a commit that waits for a standby makes PostgreSQL report success, so a timeout hangs up instead.
        settings.CancellationTimeout = -1;

        // A caller's ambient transaction must not be able to roll back a record that was acknowledged.
        settings.Enlist = false;

        // Locks, settings and prepared statements belong to a session.
        settings.Multiplexing = false;
        settings.NoResetOnClose = true;
        settings.MaxAutoPrepare = 32;
        settings.AutoPrepareMinUsages = 2;
    }
}
