using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Sealbook.Postgres.Tests;

/// <summary>A loopback relay to a cluster, which breaks the connection that carries a marked commit.</summary>
internal sealed class FlakyLink : IDisposable
{
    /// <summary>The commit reaches PostgreSQL, whose session lives on, and its answer is lost.</summary>
    public const string LoseAnswer = "lose-the-answer";

    /// <summary>The commit never reaches PostgreSQL.</summary>
    public const string LoseRequest = "lose-the-request";

    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly System.Collections.Concurrent.ConcurrentBag<TcpClient> _sockets = [];
    private int _breaks;
    private int _requests;

    public FlakyLink(int serverPort)
    {
        _listener.Start();
        _ = AcceptAsync(serverPort);
    }

    public int Port => ((IPEndPoint)_listener.LocalEndpoint).Port;

    public bool HasBroken => _breaks > 0;

    /// <summary>How many times a client has spoken, which for small requests is the number of round trips.</summary>
    public int Requests => _requests;

    public void Dispose()
    {
        _listener.Dispose();
        _sockets.ToList().ForEach(socket => socket.Dispose());
    }

    private async Task AcceptAsync(int serverPort)
    {
        while (true)
        {
            var client = await _listener.AcceptTcpClientAsync();
            var server = new TcpClient("127.0.0.1", serverPort) { NoDelay = client.NoDelay = true };
            _sockets.Add(client);
            _sockets.Add(server);
            var isDoomed = false;
            _ = RelayAsync(server, client, _ => isDoomed, hangUp: client);
            _ = RelayAsync(client, server, hangUp: client, breaks: text =>
            {
                Interlocked.Increment(ref _requests);
                var isFirst = text.Contains("lose-the-", StringComparison.Ordinal) && Interlocked.Increment(ref _breaks) == 1;
                isDoomed |= isFirst;
                return isFirst && text.Contains(LoseRequest, StringComparison.Ordinal);
            });
        }
    }

    private static async Task RelayAsync(TcpClient from, TcpClient to, Func<string, bool> breaks, TcpClient hangUp)
    {
        using (hangUp)
        {
            var (input, output, buffer) = (from.GetStream(), to.GetStream(), new byte[64 * 1024]);
            for (int count; (count = await input.ReadAsync(buffer)) > 0 && !breaks(Encoding.Latin1.GetString(buffer, 0, count));)
            {
                await output.WriteAsync(buffer.AsMemory(0, count));
            }
        }
    }
}
