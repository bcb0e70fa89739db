using Sealbook.Checking;
using Sealbook.Json;
using Sealbook.Query.Exporting;
using Sealbook.Query.Indexing;
using Sealbook.Verification;

namespace Sealbook.Query;

/// <summary>Checks what queries rest on and what they hand out: the search index, and bundles.</summary>
public static class QueryVerifier
{
    /// <summary>As <see cref="LogVerifier.Verify"/>, and also that the search index hides and changes no row.</summary>
    /// <exception cref="AuditException">There is no log, it cannot be read, or an option is malformed.</exception>
    public static VerificationReport Verify(
        string folder,
        VerifyOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        options ??= new VerifyOptions();
        using var site = LogSite.ForReading(folder, options.Log);
        return Verify(site, options, cancellationToken);
    }

    /// <summary>
    /// Checks a bundle offline, as it is read. That proves that its records are genuine, not that none was left out.
    /// <see cref="VerificationReport.Proven"/> is empty when their lines come to more than four million characters.
    /// </summary>
    /// <param name="bundle">The bundle. It is left open.</param>
    /// <param name="vkey">The log's first key, or any later one up to the time of the bundle.</param>
    /// <exception cref="AuditException">The key is malformed.</exception>
    public static VerificationReport VerifyBundle(Stream bundle, string vkey)
    {
        var trusted = UserInput.Vkey(vkey);
        return BundleCheck.Verify(TextInput.AsUtf8(bundle), _ => trusted);
    }

    /// <summary>
    /// Checks the index on another thread while the log is checked. Its verdict counts only if the log is sound.
    /// </summary>
    internal static VerificationReport Verify(LogSite site, VerifyOptions options, CancellationToken cancellation)
    {
        var audit = new LogAudit(site, options);
        if (!IndexStore.Exists(site))
        {
            return audit.Run(cancellation);
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var index = Task.Factory.StartNew(
            () => IndexCheck.Run(site, stop.Token), stop.Token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            var report = audit.Run(cancellation);
            return report.Damage is null ? index.GetAwaiter().GetResult().AddTo(report) : report;
        }
        finally
        {
            stop.Cancel();
            ((Task)index).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }
}
