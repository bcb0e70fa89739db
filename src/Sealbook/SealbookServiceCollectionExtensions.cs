using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Sealbook;

/// <summary>Registers the log with a dependency injection container.</summary>
public static class SealbookServiceCollectionExtensions
{
    /// <summary>
    /// Adds one shared <see cref="AuditLog"/>, opened on first use and closed with the container. It uses the
    /// container's <see cref="TimeProvider"/> if there is one.
    /// </summary>
    public static IServiceCollection AddSealbook(
        this IServiceCollection services,
        string folder,
        Action<AuditLogOptions>? configure = null)
    {
        services.TryAddSingleton(provider =>
        {
            var options = new AuditLogOptions { TimeProvider = provider.GetService<TimeProvider>() ?? TimeProvider.System };
            configure?.Invoke(options);
            return AuditLog.Open(folder, options);
        });
        return services;
    }
}
