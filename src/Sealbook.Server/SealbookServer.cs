using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;
using Sealbook.Server.Routes;
using Sealbook.Settings;

namespace Sealbook.Server;

/// <summary>A running server. All that it must remember is in its logs, so several can serve one store.</summary>
internal sealed class SealbookServer : IAsyncDisposable
{
    private static readonly TimeSpan ShutdownPatience = TimeSpan.FromSeconds(15);

    private readonly CancellationTokenSource _stopping = new();
    private readonly WebApplication _app;

    private SealbookServer(ServerOptions options, ServedLogs logs, AuditLog security)
    {
        (Options, Logs, SecurityLog) = (options, logs, security);
        Credentials = new CredentialDesk(security);
        Events = new SecurityEvents(security);
        Gate = new Gate(this);
        _app = Build();
    }

    public ServerOptions Options { get; }

    public ServedLogs Logs { get; }

    public AuditLog SecurityLog { get; }

    public CredentialDesk Credentials { get; }

    public SecurityEvents Events { get; }

    public Gate Gate { get; }

    public Metrics Metrics { get; } = new();

    public Workers Workers { get; } = new();

    /// <summary>Ends long polls and streams, so that a shutdown need not wait for them.</summary>
    public CancellationToken Stopping => _stopping.Token;

    /// <summary>Where it listens, with the port that it was given.</summary>
    public Uri Address => new(_app.Urls.First());

    /// <summary>Returns once it listens. A log other than <c>security</c> that cannot be written is still served.</summary>
    /// <exception cref="AuditException">An option is unsafe, the address is taken, or tokens cannot be read.</exception>
    public static async Task<SealbookServer> StartAsync(ServerOptions options)
    {
        options.RequireSafe();
        var logs = new ServedLogs(options.Locate);
        SealbookServer? server = null;
        try
        {
            await logs.OpenAsync(LogNames.Default);
            server = new SealbookServer(options, logs, await logs[LogNames.Security].WriterAsync());
            foreach (var name in (await server.Gate.ReadAsync()).Logs)
            {
                await logs.OpenAsync(name);
            }

            await server.ListenAsync();
            return server;
        }
        catch
        {
            await (server?.DisposeAsync() ?? logs.DisposeAsync());
            throw;
        }
    }

    /// <summary>Takes no more requests, answers those under way, and closes the logs.</summary>
    public async ValueTask DisposeAsync()
    {
        await _stopping.CancelAsync();
        using var patience = new CancellationTokenSource(ShutdownPatience);
        await _app.StopAsync(patience.Token);
        await _app.DisposeAsync();
        await Events.DisposeAsync();
        await Logs.DisposeAsync();
        Gate.Dispose();
        Workers.Dispose();
        Metrics.Dispose();
        _stopping.Dispose();
    }

    private async Task ListenAsync()
    {
        try
        {
            await _app.StartAsync();
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw AuditException.Invalid(
                $"cannot listen on {Options.Listen}: {error.GetBaseException().Message}; choose another with --listen");
        }
    }

    // The empty builder reads no appsettings.json and no variable, either of which could add an address to listen on.
    private WebApplication Build()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = "/" });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = Options.MaxBodyBytes;
            kestrel.Listen(Options.Listen, UseTlsIfGiven);
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallersLifetime>();
        var app = builder.Build();
        if (Options.BasePath.Length > 0)
        {
            // One proxy passes the path on and another takes it off, so every route answers with and without it.
            app.UsePathBase(PathString.FromUriComponent(Options.BasePath));
            app.UseRouting();
        }

        foreach (var route in RouteTable.All)
        {
            string[] methods = route is { Method: "GET", Needs: Permission.None } ? ["GET", "HEAD"] : [route.Method];
            app.MapMethods(route.Pattern, methods, new Pipeline(this, route).HandleAsync);
        }

        Array.ForEach(RouteTable.Unknown, route => app.MapFallback(route.Pattern, new Pipeline(this, route).HandleAsync));
        return app;
    }

    private void UseTlsIfGiven(ListenOptions listen)
    {
        listen.Protocols = Options.Certificates is null ? HttpProtocols.Http1 : HttpProtocols.Http1AndHttp2;
        if (Options.Certificates is { } chain)
        {
            listen.UseHttps(new HttpsConnectionAdapterOptions { ServerCertificate = chain[0], ServerCertificateChain = chain });
        }
    }

    /// <summary>Leaves signals to whoever started the server.</summary>
    private sealed class CallersLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
