using Sealbook.Server.Access;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>The web page's files, from inside the program. They hold no data, so they need no token.</summary>
internal static class PageRoutes
{
    private const string Prefix = "page/";

    // With no Trusted Types policy allowed, the browser refuses every way of turning a string into markup or code.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
        + "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'";

    public static Route[] All { get; } =
    [
        new("GET", "/", Permission.None, "", SendIndexAsync),
        new("GET", $"/{Prefix}{{**file}}", Permission.None, "", call => SendAsync(call, call.Parameter("file"))),
    ];

    private static Task SendIndexAsync(ApiCall call)
    {
        if (call.Request.Path.HasValue)
        {
            return SendAsync(call, "index.html");
        }

        // The page's addresses are relative, so they need the slash after a base path.
        call.Context.Response.Redirect($"{call.Request.PathBase}/");
        return Task.CompletedTask;
    }

    private static async Task SendAsync(ApiCall call, string? file)
    {
        await using var content = typeof(PageRoutes).Assembly.GetManifestResourceStream(Prefix + file)
            ?? throw new AuditException(ErrorCodes.RouteNotFound, "the page has no such file");
        var response = call.Context.Response;
        response.ContentType = MediaTypeOf(file);
        response.ContentLength = content.Length;
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers["Referrer-Policy"] = "no-referrer";
        response.Headers["Cross-Origin-Opener-Policy"] = response.Headers["Cross-Origin-Resource-Policy"] = "same-origin";
        await content.CopyToAsync(response.Body, call.Aborted);
    }

    private static string MediaTypeOf(string? file) => Path.GetExtension(file) switch
    {
        ".html" => "text/html; charset=utf-8",
        ".css" => "text/css; charset=utf-8",
        ".js" => "text/javascript; charset=utf-8",
        ".svg" => "image/svg+xml",
        _ => "application/octet-stream",
    };
}
