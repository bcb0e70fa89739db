using System.Net;

namespace Sealbook.Server.Access;

/// <summary>The page's cookie, and what keeps other sites from using it.</summary>
internal static class Browsers
{
    public const string CsrfHeader = "X-Sealbook-CSRF";

    // A browser shares cookies between the ports of a host, so two servers on one machine need two names.
    public static string CookieName(HttpRequest request) => request.Host.Port is { } port ? $"sealbook-{port}" : "sealbook";

    public static CookieOptions CookieOptions(ServerOptions options, TimeSpan? lifetime = null) => new()
    {
        HttpOnly = true,
        SameSite = SameSiteMode.Strict,
        Secure = options.IsEncrypted,

        // A browser then takes the folder of the sign-in's address: /v1, or /audit/v1 behind a proxy that adds that path.
        Path = null,
        MaxAge = lifetime,
    };

    /// <summary>Why the request cannot have come from the server's own page, or null when it can.</summary>
    public static string? WhyForeign(HttpRequest request, ServerOptions options)
    {
        // A name that someone else controls may have been pointed at this address.
        var host = request.Host.Host;
        if (!IPAddress.TryParse(host, out _) && !Is(host, "localhost") && !Is(host, options.Url?.IdnHost))
        {
            return "the page is not served under that host name; start the server with --url";
        }

        var isOwnSite = request.Headers["Sec-Fetch-Site"].ToString() is "" or "same-origin" or "none";
        var origin = request.Headers.Origin.ToString();
        var isOwnOrigin = origin == "" || Is(origin, $"{(options.IsEncrypted ? "https" : "http")}://{request.Host.Value}")
            || Is(origin, options.Url?.GetLeftPart(UriPartial.Authority));
        return isOwnSite && isOwnOrigin ? null : "the request comes from another site";
    }

    public static string? WhyForged(HttpRequest request, Credential session) =>
        HttpMethods.IsGet(request.Method) || Credential.HashOf(request.Headers[CsrfHeader].ToString()) == session.CsrfHash
            ? null
            : $"with the cookie, a change needs the {CsrfHeader} value of its sign-in";

    private static bool Is(string text, string? other) => text.Equals(other, StringComparison.OrdinalIgnoreCase);
}
