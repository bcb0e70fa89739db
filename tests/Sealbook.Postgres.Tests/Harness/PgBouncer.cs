using System.Diagnostics;
using System.Net.Sockets;

namespace Sealbook.Postgres.Tests;

/// <summary>PgBouncer on loopback, in front of a cluster, with its default settings but for those given.</summary>
internal sealed class PgBouncer : IDisposable
{
    // Debian keeps it off an ordinary account's search path.
    private const string OnDebian = "/usr/sbin/pgbouncer";

    private readonly Process _process;

    public PgBouncer(Cluster cluster, params string[] settings)
    {
        var users = cluster.WriteFile($"users-{Port}", $"\"postgres\" \"{cluster.Password}\"\n");
        var file = cluster.WriteFile($"pgbouncer-{Port}.ini", $"""
            [databases]
            * = host=127.0.0.1 port={cluster.Port}
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = {Port}
            unix_socket_dir =
            auth_type = scram-sha-256
            auth_file = {users}
            {string.Join('\n', settings)}

            """);
        _process = cluster.StartBeside(File.Exists(OnDebian) ? OnDebian : "pgbouncer", "--quiet", file);
        Cluster.Await(() => _process.HasExited || Listens());
        Assert.False(_process.HasExited, "PgBouncer did not start; scripts/test installs it");
    }

    public int Port { get; } = Cluster.FreePort();

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }

    private bool Listens()
    {
        try
        {
            using var client = new TcpClient("127.0.0.1", Port);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
