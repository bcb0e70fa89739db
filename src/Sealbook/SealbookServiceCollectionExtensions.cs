using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;

namespace Sealbook;

/// <summary>Registers the log with a dependency injection container.</summary>
public static class SealbookServiceCollectionExtensions
{
    /// <summary>
    /// Adds one shared <see cref="AuditLog"/>, also as the <see cref="AuditWriter"/>. It is opened on first use and closed
    /// with the container, and uses the container's <see cref="TimeProvider"/> and logging if it has them.
    /// </summary>
    public static IServiceCollection AddSealbook(
        this IServiceCollection services,
        string folder,
        Action<AuditLogOptions>? configure = null)
    {
        services.TryAddSingleton(provider =>
        {
            var options = new AuditLogOptions
            {
                TimeProvider = provider.GetService<TimeProvider>() ?? TimeProvider.System,
                LoggerFactory = provider.GetService<ILoggerFactory>(),
            };
            configure?.Invoke(options);
            return AuditLog.Open(folder, options);
        });
        services.TryAddSingleton<AuditWriter>(provider => provider.GetRequiredService<AuditLog>());
        return services;
    }

    /// <summary>Adds one shared <see cref="RemoteLog"/> as the <see cref="AuditWriter"/>, closed with the container.</summary>
    public static IServiceCollection AddRemoteSealbook(
        this IServiceCollection services,
        Uri server,
        string token,
        Action<RemoteLogOptions>? configure = null)
    {
        services.TryAddSingleton<AuditWriter>(provider =>
        {
            var options = new RemoteLogOptions
            {
                TimeProvider = provider.GetService<TimeProvider>() ?? TimeProvider.System,
                LoggerFactory = provider.GetService<ILoggerFactory>(),
            };
            configure?.Invoke(options);
            return new RemoteLog(server, token, options);
        });
        return services;
    }
}
