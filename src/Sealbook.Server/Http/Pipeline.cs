using System.Diagnostics;
using Sealbook.Server.Access;
using Sealbook.Settings;

namespace Sealbook.Server.Http;

/// <summary>What surrounds each call of one route: access, limits, errors and metrics.</summary>
internal sealed class Pipeline(SealbookServer server, Route route)
{
    private const int LargeBody = 256 * 1024;

    public async Task HandleAsync(HttpContext context)
    {
        var (started, call) = (Stopwatch.GetTimestamp(), new ApiCall(server, route, context));
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";
        try
        {
            var handle = route.Needs == Permission.None ? route.Handle : await AdmitAsync(call);
            await (route.Body is not null && IsLarge(context.Request) ? HandleLargeAsync(call) : handle(call));
        }
        catch (Exception error) when (error is OperationCanceledException or IOException && call.Aborted.IsCancellationRequested)
        {
            // Whatever reached a commit is recorded, and a retry finds it.
            context.Abort();
        }
        catch (Exception error)
        {
            await Problems.SendAsync(call, error);
        }

        server.Metrics.CountRequest(route, context.Response.StatusCode, Stopwatch.GetElapsedTime(started));
    }

    private static bool IsLarge(HttpRequest request) => request.ContentLength > LargeBody;

    private async ValueTask<Func<ApiCall, Task>> AdmitAsync(ApiCall call)
    {
        try
        {
            await server.Gate.AdmitAsync(call);
            RequireKnownParameters(call.Request);
            return route.Handle;
        }
        catch (AuditException error) when (error.Code == ErrorCodes.WriteFailed && route.HandleInOutage is { } handle)
        {
            if (!server.Gate.WasAdmissible(call))
            {
                throw;
            }

            return handle;
        }
    }

    private async Task HandleLargeAsync(ApiCall call)
    {
        await server.Workers.LargeBodies.WaitAsync(call.Aborted);
        try
        {
            await route.Handle(call);
        }
        finally
        {
            server.Workers.LargeBodies.Release();
        }
    }

    // A mistyped parameter must not pass for one that was obeyed. A filter checks its own.
    private void RequireKnownParameters(HttpRequest request)
    {
        if (request.QueryString.HasValue && !route.IsFiltered && route.Method != "*"
            && request.Query.Keys.FirstOrDefault(name => !Array.Exists(route.Query, known => known.Name == name)) is { } unknown)
        {
            var hint = Spelling.Suggest(unknown, route.Query.Select(known => known.Name));
            throw AuditException.Invalid($"this route has no parameter \"{unknown}\"{hint}");
        }
    }
}
