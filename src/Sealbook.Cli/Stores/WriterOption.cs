using System.CommandLine;
using Sealbook.Settings;

namespace Sealbook.Cli.Stores;

/// <summary>What a command needs of the log that it writes to, wherever that is.</summary>
internal sealed record WriterPurpose
{
    /// <summary>Whether a log that does not exist yet is created.</summary>
    public bool Creates { get; init; } = true;

    /// <summary>For an outcome or a stop, whose own failure must be handled: a trial write on opening would fail first.</summary>
    public bool WritesAtOnce { get; init; }

    /// <summary>Whether the process lives long enough to do its own upkeep.</summary>
    public bool LivesLong { get; init; }

    /// <summary>Takes the place of a broken settings file. Nothing is pruned under it, and it is not recorded.</summary>
    public AuditSettings? StandIn { get; init; }

    public TimeSpan? LockTimeout { get; init; }

    public TimeSpan? ServerTimeout { get; init; }

    /// <summary>Told of a local log's options before it opens.</summary>
    public Action<AuditLogOptions>? Opening { get; init; }
}

/// <summary>The one place where a command that writes chooses between a server and a log of its own.</summary>
internal static class WriterOption
{
    public static AuditWriter OpenWriter(this ParseResult parsed, WriterPurpose? purpose = null)
    {
        purpose ??= new WriterPurpose();
        var remote = parsed.Remote(options =>
        {
            options.Timeout = purpose.ServerTimeout ?? options.Timeout;
            options.Settings = purpose.StandIn;
        });
        if (remote is not null)
        {
            return remote;
        }

        var site = SiteFor(parsed, purpose);
        site.Options.LockTimeout = purpose.LockTimeout ?? site.Options.LockTimeout;
        purpose.Opening?.Invoke(site.Options);
        return AuditLog.Open(site, purpose.Creates, checkWritable: !purpose.WritesAtOnce);
    }

    private static LogSite SiteFor(ParseResult parsed, WriterPurpose purpose)
    {
        if (purpose is { LivesLong: false, StandIn: null })
        {
            return parsed.SiteForWriting();
        }

        var options = parsed.LogOptions();
        if (purpose.StandIn is not null)
        {
            options.Settings = purpose.StandIn;
            options.AreSettingsStandIn = true;
            options.StartMaintenance = () => { };
        }

        return parsed.SiteOf(parsed.LogName(), options, onlyReads: false);
    }
}
