using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Cryptography;
using System.Text;
using Sealbook.Settings;
using Sealbook.Trust;

namespace Sealbook.Notifications;

/// <summary>Posts a notification, signed as the Standard Webhooks specification says.</summary>
internal static class WebhookSender
{
    /// <summary>The target's own secret, or else one for that URL that only holders of the log's secret can derive.</summary>
    public static string SecretOf(NotifyTarget target, KnownLog known) =>
        target.Secret ?? NotifyTarget.SecretPrefix + Convert.ToBase64String(known.WebhookKey(target.Webhook!));

    public static string Sign(string secret, string id, string timestamp, ReadOnlySpan<byte> body)
    {
        var key = secret.StartsWith(NotifyTarget.SecretPrefix, StringComparison.Ordinal)
            ? Convert.FromBase64String(secret[NotifyTarget.SecretPrefix.Length..])
            : Encoding.UTF8.GetBytes(secret);
        byte[] signed = [.. Encoding.UTF8.GetBytes($"{id}.{timestamp}."), .. body];
        return $"v1,{Convert.ToBase64String(HMACSHA256.HashData(key, signed))}";
    }

    public static async Task<SendFailure?> SendAsync(
        NotifyTarget target,
        KnownLog known,
        Notification notification,
        DateTimeOffset now,
        CancellationToken cancellation)
    {
        using var request = Request(target, known, notification, now);
        using var client = new HttpMessageInvoker(HandlerFor(request.RequestUri!));
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(target.Timeout);
        try
        {
            using var response = await client.SendAsync(request, deadline.Token).ConfigureAwait(false);
            return response.IsSuccessStatusCode ? null : FailureOf(response, now);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return new SendFailure($"it did not answer within {Duration.Format(target.Timeout)}");
        }
        catch (HttpRequestException error)
        {
            return new SendFailure(CauseOf(error));
        }
    }

    // A redirect would carry a signed body to a host that nobody chose.
    public static SocketsHttpHandler HandlerFor(Uri url) =>
        new() { AllowAutoRedirect = false, UseCookies = false, UseProxy = !url.IsLoopback };

    // The exception's own text may quote the URL.
    public static string CauseOf(HttpRequestException error) => error.HttpRequestError switch
    {
        HttpRequestError.NameResolutionError => "its host was not found",
        HttpRequestError.ConnectionError => "the connection failed",
        HttpRequestError.SecureConnectionError => "the TLS handshake failed",
        var other => $"the request failed ({other})",
    };

    // The specification's "Delivery success and failure".
    private static SendFailure FailureOf(HttpResponseMessage response, DateTimeOffset now)
    {
        var status = response.StatusCode;
        var failure = new SendFailure($"it answered with status {(int)status}");
        if (status == HttpStatusCode.Gone)
        {
            return failure with { Restraint = Restraint.Gone };
        }

        if (WaitAskedFor(response.Headers, now) is { } wait)
        {
            return failure with { Restraint = Restraint.RetryAfter, RetryAfter = wait };
        }

        if (status is HttpStatusCode.TooManyRequests or HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable
            or HttpStatusCode.GatewayTimeout)
        {
            return failure with { Restraint = Restraint.Overloaded };
        }

        var isRejection = status is < HttpStatusCode.InternalServerError and not HttpStatusCode.RequestTimeout;
        return failure with { IsRejection = isRejection };
    }

    private static TimeSpan? WaitAskedFor(HttpResponseHeaders headers, DateTimeOffset now)
    {
        // A date is by the receiver's clock, which may differ from ours.
        var wait = headers.RetryAfter?.Delta ?? headers.RetryAfter?.Date - (headers.Date ?? now);
        return wait > TimeSpan.Zero ? wait : null;
    }

    private static HttpRequestMessage Request(NotifyTarget target, KnownLog known, Notification notification, DateTimeOffset now)
    {
        var url = new Uri(target.Webhook!);
        var body = WebhookBodies.For(target, notification);
        var timestamp = now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var request = new HttpRequestMessage(HttpMethod.Post, url) { Content = new ByteArrayContent(body) };
        request.Content.Headers.ContentType = new("application/json");
        request.Headers.Add("user-agent", "sealbook");
        request.Headers.Add("webhook-id", notification.Id);
        request.Headers.Add("webhook-timestamp", timestamp);
        var signatures = NotifyTarget.KeysIn(SecretOf(target, known)).Select(key => Sign(key, notification.Id, timestamp, body));
        request.Headers.Add("webhook-signature", string.Join(' ', signatures));
        if (url.UserInfo.Length > 0)
        {
            var credentials = Encoding.UTF8.GetBytes(Uri.UnescapeDataString(url.UserInfo));
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(credentials));
        }

        return request;
    }
}
