using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;

namespace Sealbook.Testing;

/// <summary>One request that the listener took, with its header names in lower case.</summary>
internal sealed record Posted(string Path, Dictionary<string, string> Headers, string Body)
{
    public JsonElement Json => JsonElement.Parse(Body);

    public void AssertSignedWith(byte[] key)
    {
        var signed = Encoding.UTF8.GetBytes($"{Headers["webhook-id"]}.{Headers["webhook-timestamp"]}.{Body}");
        Assert.Equal($"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}", Headers["webhook-signature"]);
    }
}

/// <summary>A webhook's receiver on loopback.</summary>
internal sealed class WebhookListener : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentQueue<Posted> _requests = new();

    public WebhookListener()
    {
        _listener.Start();
        Url = $"http://{_listener.LocalEndpoint}/hook/private-path";
        _ = Task.Run(AcceptAsync);
    }

    public string Url { get; }

    /// <summary>The status for each request. Null never answers.</summary>
    public Func<Posted, int?> Answer { get; set; } = _ => 204;

    /// <summary>More header lines for each answer, each ending in CRLF.</summary>
    public string Headers { get; set; } = "";

    public List<Posted> Requests => [.. _requests];

    public async Task<List<Posted>> Received(int count)
    {
        await Wait.Until(() => _requests.Count >= count);
        return Requests;
    }

    public void Dispose() => _listener.Dispose();

    private async Task AcceptAsync()
    {
        while (true)
        {
            _ = ServeAsync(await _listener.AcceptTcpClientAsync());
        }
    }

    private async Task ServeAsync(TcpClient client)
    {
        // Latin-1 reads a byte as a character, so that the content's length can be counted.
        using var reader = new StreamReader(client.GetStream(), Encoding.Latin1);
        var (path, headers) = ((await reader.ReadLineAsync())!.Split(' ')[1], new Dictionary<string, string>());
        while ((await reader.ReadLineAsync())?.Split(": ", 2) is [var name, var value])
        {
            headers[name.ToLowerInvariant()] = value;
        }

        var body = new char[int.Parse(headers["content-length"])];
        await reader.ReadBlockAsync(body);
        var request = new Posted(path, headers, Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(body)));
        var status = Answer(request);
        var answer = Encoding.ASCII.GetBytes($"HTTP/1.1 {status} X\r\n{Headers}location: /moved\r\ncontent-length: 0\r\n\r\n");
        _requests.Enqueue(request);
        await (status is null ? reader.ReadToEndAsync() : client.GetStream().WriteAsync(answer).AsTask());
    }
}
