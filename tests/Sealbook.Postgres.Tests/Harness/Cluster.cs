using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;

namespace Sealbook.Postgres.Tests;

/// <summary>A throwaway PostgreSQL cluster on loopback, in a temporary folder. It is stopped by its own process id.</summary>
public sealed class Cluster : IDisposable
{
    // PostgreSQL refuses to run as root.
    private const string Nobody = "65534";

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(90);

    private readonly string _folder = Directory.CreateTempSubdirectory("sealbook-postgres-").FullName;
    private Process? _server;
    private int _databases;

    public Cluster()
        : this(primary: null)
    {
    }

    private Cluster(Cluster? primary)
    {
        Password = primary?.Password ?? $"pw-{Guid.NewGuid():N}";
        File.WriteAllText(Path.Combine(_folder, "password"), Password);
        HandOver(_folder);
        Run(primary is null
            ? AsOwner("initdb", "-D", Data, "-Upostgres", "-Ascram-sha-256", "--pwfile=password", "-N", "--no-locale", "-EUTF8")
            : AsOwner("pg_basebackup", "-D", Data, "-d", primary.Url("postgres"), "-R", "-N", "--checkpoint=fast"));
        Start();
    }

    public string Password { get; }

    public int Port { get; } = FreePort();

    public int ProcessId => _server!.Id;

    /// <summary>The temporary folder, which the server's account owns.</summary>
    public string Folder => _folder;

    private string Data => Path.Combine(_folder, "data");

    public static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    /// <summary>The path of one of PostgreSQL's programs. Debian keeps them off the search path.</summary>
    public static string Tool(string name) =>
        (Directory.Exists("/usr/lib/postgresql") ? Directory.GetDirectories("/usr/lib/postgresql") : [])
        .OrderDescending(StringComparer.Ordinal).Select(version => Path.Combine(version, "bin"))
        .Concat(Environment.GetEnvironmentVariable("PATH")!.Split(':'))
        .Where(folder => File.Exists(Path.Combine(folder, "initdb")))
        .Select(folder => Path.Combine(folder, name))
        .FirstOrDefault() ?? throw new FileNotFoundException("PostgreSQL is not installed; scripts/test installs it");

    public string Url(string database, string user = "postgres", int? port = null) =>
        $"postgres://{user}:{Password}@127.0.0.1:{port ?? Port}/{database}";

    public string NewDatabase()
    {
        var name = $"db{Interlocked.Increment(ref _databases)}";
        Sql("postgres", $"create database {name}");
        return name;
    }

    /// <summary>Runs statements as the administrator, or another role, and returns the first value as text.</summary>
    public string? Sql(string database, string sql, string user = "postgres")
    {
        var settings = $"Host=127.0.0.1;Port={Port};Database={database};Username={user};Password={Password};Pooling=false";
        using var source = new Npgsql.NpgsqlSlimDataSourceBuilder(settings)
            .ConfigureTypeLoading(types => types.EnableTypeLoading(false)).Build();
        using var command = source.CreateCommand(sql);
        return Convert.ToString(command.ExecuteScalar(), CultureInfo.InvariantCulture);
    }

    /// <summary>Writes a file that only the server's account can read, and returns its path.</summary>
    public string WriteFile(string name, string content)
    {
        var path = Path.Combine(_folder, name);
        File.WriteAllText(path, content);
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
        HandOver(path);
        return path;
    }

    /// <summary>Starts another program under the server's account. The caller ends it.</summary>
    public Process StartBeside(string program, params string[] args) => Launch(AsServer([program, .. args]));

    public Cluster AddStandby() => new(this);

    /// <summary>Starts a standby, and makes every commit here wait for it.</summary>
    public Cluster AddSynchronousStandby()
    {
        var standby = AddStandby();
        Sql("postgres", "alter system set synchronous_standby_names = '*'");
        Sql("postgres", "select pg_reload_conf()");
        Await(() => Sql("postgres", "select count(*) from pg_stat_replication where sync_state = 'sync'") == "1");
        return standby;
    }

    public void Start(params string[] settings)
    {
        string[] all =
            ["listen_addresses=127.0.0.1", "unix_socket_directories=", $"port={Port}", "max_connections=300", .. settings];
        _server = Launch(
            ["sh", "-c", "exec \"$@\" >>server.log 2>&1", "sh",
            .. AsOwner("postgres", ["-D", Data, .. all.SelectMany(setting => new[] { "-c", setting })])]);
        Await(() => _server.HasExited
            ? throw new InvalidOperationException(File.ReadAllText(Path.Combine(_folder, "server.log")))
            : Answers());
    }

    /// <summary>Ends every process of the cluster at once, with no checkpoint and no goodbye to a standby.</summary>
    public void Crash()
    {
        if (_server is { HasExited: false })
        {
            Run(["sh", "-c", $"kill -QUIT {_server.Id}"]);
            _server.WaitForExit();
        }

        _server?.Dispose();
        _server = null;
    }

    public void Dispose()
    {
        Crash();
        Directory.Delete(_folder, recursive: true);
    }

    private static string[] AsOwner(string tool, params string[] args) => AsServer([Tool(tool), .. args]);

    private static string[] AsServer(string[] command) => Environment.IsPrivilegedProcess
        ? ["setpriv", $"--reuid={Nobody}", $"--regid={Nobody}", "--clear-groups", .. command]
        : command;

    public static void Await(Func<bool> condition)
    {
        for (var started = Stopwatch.GetTimestamp(); !condition(); Thread.Sleep(20))
        {
            if (Stopwatch.GetElapsedTime(started) > Patience)
            {
                throw new TimeoutException("PostgreSQL did not get ready");
            }
        }
    }

    private void HandOver(string path)
    {
        if (Environment.IsPrivilegedProcess)
        {
            Run(["chown", "-R", $"{Nobody}:{Nobody}", path]);
        }
    }

    private bool Answers()
    {
        try
        {
            return Sql("postgres", "select 1") == "1";
        }
        catch (Npgsql.NpgsqlException)
        {
            return false;
        }
    }

    private Process Launch(string[] command) => Process.Start(
        new ProcessStartInfo(command[0], command[1..]) { WorkingDirectory = _folder, RedirectStandardOutput = true })!;

    private void Run(string[] command)
    {
        using var process = Launch(command);
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{command[0]} exited with {process.ExitCode}: {output}");
        }
    }
}
