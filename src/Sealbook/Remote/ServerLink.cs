using System.Diagnostics;
using System.Net;
using System.Text.Json;
using Sealbook.Json;
using Sealbook.Notifications;
using Sealbook.Settings;

namespace Sealbook.Remote;

/// <summary>The HTTP side of a client: the token, deadlines, retries, and errors with the server's codes.</summary>
internal sealed class ServerLink : IAsyncDisposable
{
    public const string ExpectedAddress = "a server's address must be like https://audit.example.com or http://127.0.0.1:8377";

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    private readonly HttpClient _http;
    private readonly string _root;
    private readonly string _log;
    private readonly TimeSpan _timeout;
    private int _writes;

    /// <exception cref="AuditException">The address or the token is malformed.</exception>
    public ServerLink(Uri server, string token, RemoteLogOptions options)
    {
        (_root, _log, _timeout) = (Checked(server), LogNames.Checked(options.Log), options.Timeout);
        if (token?.Trim() is not [_, ..] secret || !secret.All(letter => letter is > ' ' and <= '~'))
        {
            throw AuditException.Invalid("the token must be one that `sealbook token create` printed");
        }

        if (!Duration.IsInRange(_timeout) || _timeout > TimeSpan.FromDays(1))
        {
            throw AuditException.Invalid("the timeout must be above zero, and at most a day");
        }

        _http = new HttpClient(options.HttpHandler ?? Handler(server, _timeout), disposeHandler: options.HttpHandler is null)
        {
            Timeout = Timeout.InfiniteTimeSpan,
            DefaultRequestHeaders = { Authorization = new("Bearer", secret), UserAgent = { new("sealbook", null) } },
        };
    }

    /// <summary>Which log this is, for people.</summary>
    public string Location => $"the log {_log} at {_root}";

    /// <summary>The address without a slash at its end.</summary>
    /// <exception cref="AuditException">It is malformed, or tokens would cross a network in the clear.</exception>
    public static string Checked(Uri server) => server switch
    {
        not { IsAbsoluteUri: true, Scheme: "http" or "https", Query: "", Fragment: "", UserInfo: "" } =>
            throw AuditException.Invalid(ExpectedAddress),
        { Scheme: "http", IsLoopback: false } =>
            throw AuditException.Invalid("a server beyond loopback needs https, or anyone on the way could read the token"),
        _ when server.AbsolutePath.TrimEnd('/') == "/v1" => throw AuditException.Invalid("leave /v1 out of the server's address"),
        _ => server.AbsoluteUri.TrimEnd('/'),
    };

    /// <summary>Returns what <paramref name="read"/> makes of the answer.</summary>
    /// <exception cref="AuditException">The server said no, could not be reached, or is not one of Sealbook's.</exception>
    public async Task<T> AskAsync<T>(ServerRequest request, Func<JsonElement, T> read, CancellationToken cancellation)
    {
        Interlocked.Add(ref _writes, request.IsCancellable ? 0 : 1);
        try
        {
            using var answer =
                await SendAsync(request, HttpCompletionOption.ResponseContentRead, cancellation).ConfigureAwait(false);
            return read(JsonText.Parse(await answer.Content.ReadAsByteArrayAsync(CancellationToken.None).ConfigureAwait(false)));
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw Unreachable(request, "its answer is not that of a Sealbook server");
        }
        finally
        {
            Interlocked.Add(ref _writes, request.IsCancellable ? 0 : -1);
        }
    }

    /// <summary>For an answer that is read as it comes.</summary>
    public Task<HttpResponseMessage> OpenAsync(ServerRequest request) =>
        SendAsync(request, HttpCompletionOption.ResponseHeadersRead, CancellationToken.None);

    public AuditException Unreachable(ServerRequest request, string cause) => request.Method == HttpMethod.Get
        ? AuditException.Unreadable($"cannot read from the server at {_root}: {cause}")
        : AuditException.WriteFailed($"cannot record through the server at {_root}: {cause}");

    /// <summary>Lets the writes under way have their answers, and hangs up on everything else.</summary>
    public async ValueTask DisposeAsync()
    {
        while (Volatile.Read(ref _writes) > 0)
        {
            await Task.Delay(FirstPause).ConfigureAwait(false);
        }

        _http.Dispose();
    }

    private static SocketsHttpHandler Handler(Uri server, TimeSpan timeout)
    {
        var handler = WebhookSender.HandlerFor(server);

        // A fleet's name may come to stand for other machines.
        (handler.ConnectTimeout, handler.PooledConnectionLifetime) = (timeout, TimeSpan.FromMinutes(5));
        return handler;
    }

    private async Task<HttpResponseMessage> SendAsync(ServerRequest request, HttpCompletionOption upTo, CancellationToken cancel)
    {
        long? since = null;
        for (var backoff = FirstPause; ; backoff = backoff * 2 < LongestPause ? backoff * 2 : LongestPause)
        {
            cancel.ThrowIfCancellationRequested();
            var (answer, setback) = await AttemptAsync(request, upTo, cancel).ConfigureAwait(false);
            if (setback is null)
            {
                return answer!;
            }

            var pause = setback.RetryAfter ?? backoff;
            if (Stopwatch.GetElapsedTime(since ??= Stopwatch.GetTimestamp()) + pause > setback.WorthTrying)
            {
                throw setback.Error;
            }

            await Task.Delay(pause, cancel).ConfigureAwait(false);
        }
    }

    private async Task<(HttpResponseMessage?, Setback?)> AttemptAsync(
        ServerRequest request,
        HttpCompletionOption upTo,
        CancellationToken cancellation)
    {
        using var message = MessageFor(request);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(request.IsCancellable ? cancellation : default);
        deadline.CancelAfter(request.Takes + _timeout ?? Timeout.InfiniteTimeSpan);
        var outage = request.IsRepeatable ? _timeout / 3 : TimeSpan.Zero;
        try
        {
            var answer = await _http.SendAsync(message, upTo, deadline.Token).ConfigureAwait(false);
            if (answer.IsSuccessStatusCode)
            {
                return (answer, null);
            }

            using (answer)
            {
                var body = await answer.Content.ReadAsByteArrayAsync(deadline.Token).ConfigureAwait(false);
                var error = ServerProblem.Read(answer.StatusCode, body)
                    ?? Unreachable(request, $"it answered with status {(int)answer.StatusCode}, and not as Sealbook does");
                return (null, new Setback(error, answer.Headers.RetryAfter?.Delta, answer.StatusCode switch
                {
                    HttpStatusCode.TooManyRequests => _timeout,
                    HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout => outage,
                    _ => TimeSpan.Zero,
                }));
            }
        }
        catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.SecureConnectionError)
        {
            throw Unreachable(request, $"the TLS handshake failed: {error.GetBaseException().Message.TrimEnd('.')}");
        }
        catch (HttpRequestException error)
        {
            return (null, new Setback(Unreachable(request, WebhookSender.CauseOf(error)), null, outage));
        }
        catch (OperationCanceledException) when (!(request.IsCancellable && cancellation.IsCancellationRequested))
        {
            throw Unreachable(request, $"it did not answer within {Duration.Format(_timeout)}");
        }
        catch (ObjectDisposedException)
        {
            throw Unreachable(request, "the log is closed");
        }
    }

    private HttpRequestMessage MessageFor(ServerRequest request)
    {
        var path = request.Target.StartsWith('/') ? request.Target : $"/v1/logs/{_log}/{request.Target}";
        var message = new HttpRequestMessage(request.Method, _root + path);
        if (request.Body is { } body)
        {
            message.Content = new ByteArrayContent(body) { Headers = { ContentType = new("application/json") } };

            // A server that refuses a large body hangs up on it, and its reason would be lost.
            message.Headers.ExpectContinue = body.Length > 512 * 1024 ? true : null;
        }

        if (request.IdempotencyKey is { } key)
        {
            message.Headers.Add("Idempotency-Key", key);
        }

        return message;
    }

    /// <summary>A failed attempt, and for how long since the first one it is worth trying again.</summary>
    private sealed record Setback(AuditException Error, TimeSpan? RetryAfter, TimeSpan WorthTrying);
}
