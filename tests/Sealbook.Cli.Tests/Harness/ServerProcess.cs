using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;

namespace Sealbook.Cli.Tests;

/// <summary>An answer from a server.</summary>
internal sealed record Reply(HttpStatusCode Status, string Body, HttpResponseHeaders Headers)
{
    public JsonElement Json => JsonElement.Parse(Body);

    public JsonElement Is(HttpStatusCode expected = HttpStatusCode.OK)
    {
        Assert.True(Status == expected, $"Expected {expected}, got {Status}: {Body}");
        return Json;
    }
}

/// <summary>A <c>sealbook serve</c> process in a home of its own.</summary>
internal class ServerProcess : IDisposable
{
    private static readonly HttpClient Http =
        new(new SocketsHttpHandler { UseProxy = false, UseCookies = false }) { Timeout = Wait.Patience };

    // Clients that outlive a killed server must not find a stranger on its port.
    private volatile string? _address;

    public Shell Shell { get; } = new();

    public Child Process { get; private set; } = null!;

    public string Url => _address ?? throw new HttpRequestException("it is down");

    public async Task StartAsync(params string[] flags)
    {
        string[] listen = flags.Contains("--listen") ? [] : ["--listen", "127.0.0.1:0"];
        var process = Process = Shell.Start(["serve", .. listen, .. flags]);
        await Wait.Until(() => process.Out.Contains('\n') || process.HasExited);
        Assert.False(process.HasExited, process.Error);
        _address = process.Out.Split('\n')[0].Split(' ')[^1];
    }

    public void Kill()
    {
        _address = null;
        Process.Kill();
        Process.Finish();
    }

    public string NewToken(string role, params string[] flags) =>
        Shell.Run(["token", "create", "--role", role, .. flags]).Exits().Out.Trim();

    /// <param name="token">The bearer token.</param>
    /// <param name="route">A method and a path, in which <c>LOG</c> is the default log.</param>
    /// <param name="body">JSON.</param>
    /// <param name="key">An idempotency key.</param>
    /// <param name="headers">More headers, each as a name, a colon and a value.</param>
    public async Task<Reply> SendAsync(
        string? token, string route, string? body = null, string? key = null, params string[] headers)
    {
        using var response = await OpenAsync(token, route, body, key, headers);
        return new Reply(response.StatusCode, await response.Content.ReadAsStringAsync(), response.Headers);
    }

    public async Task<HttpResponseMessage> OpenAsync(
        string? token,
        string route,
        string? body = null,
        string? key = null,
        params string[] headers)
    {
        var words = route.Split(' ');
        using var request = new HttpRequestMessage(new HttpMethod(words[0]), Url + words[1].Replace("LOG", "/v1/logs/default"))
        {
            Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { Authorization = token is null ? null : new("Bearer", token), ExpectContinue = body?.Length > 500_000 },
        };
        foreach (var header in key is null ? headers : [.. headers, $"Idempotency-Key: {key}"])
        {
            request.Headers.Add(header.Split(": ")[0], header.Split(": ")[1]);
        }

        return await Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    public void Dispose() => Shell.Dispose();
}
