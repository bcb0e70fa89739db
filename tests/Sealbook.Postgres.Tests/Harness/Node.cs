using System.Net;
using System.Text;
using System.Text.Json;
using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>An answer from a server.</summary>
internal sealed record Reply(HttpStatusCode Status, string Body)
{
    public JsonElement Json => JsonElement.Parse(Body);

    public JsonElement Is(HttpStatusCode expected = HttpStatusCode.OK)
    {
        Assert.True(Status == expected, $"Expected {expected}, got {Status}: {Body}");
        return Json;
    }
}

/// <summary>A <c>sealbook serve</c> process in a home of its own, which shares only the database and the key file.</summary>
internal sealed class Node : IDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Wait.Patience };

    // Clients that outlive a killed server must not find a stranger on its port.
    private volatile string? _address;
    private Child? _process;

    public Node(string url, string key)
    {
        Shell.Variables["SEALBOOK_STORE"] = url;
        Machine.UseKey(Shell, key);
    }

    public Shell Shell { get; } = new();

    public async Task StartAsync()
    {
        var process = _process = Shell.Start("serve", "--listen", "127.0.0.1:0", "--no-link");
        await Wait.Until(() => process.Out.Contains('\n') || process.HasExited);
        Assert.False(process.HasExited, process.Error);
        _address = process.Out.Split('\n')[0].Split(' ')[^1];
    }

    public void Kill()
    {
        _address = null;
        _process!.Kill();
        _process.Finish();
    }

    public string NewToken(string role) => Shell.Run("token", "create", "--role", role).Exits().Out.Trim();

    /// <param name="token">The bearer token.</param>
    /// <param name="route">A method and a path, in which <c>LOG</c> is the default log.</param>
    /// <param name="body">JSON.</param>
    /// <param name="key">An idempotency key.</param>
    public async Task<Reply> SendAsync(string token, string route, string? body = null, string? key = null)
    {
        using var response = await OpenAsync(token, route, body, key);
        return new Reply(response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public async Task<HttpResponseMessage> OpenAsync(string token, string route, string? body = null, string? key = null)
    {
        var (address, words) = (_address ?? throw new HttpRequestException("it is down"), route.Split(' '));
        using var request = new HttpRequestMessage(new HttpMethod(words[0]), address + words[1].Replace("LOG", "/v1/logs/default"))
        {
            Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { Authorization = new("Bearer", token) },
        };
        if (key is not null)
        {
            request.Headers.Add("Idempotency-Key", key);
        }

        return await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public void Dispose() => Shell.Dispose();
}
