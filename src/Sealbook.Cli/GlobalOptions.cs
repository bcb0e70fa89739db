using System.CommandLine;
using Sealbook.Cli.Commands;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Platform;
using Sealbook.Server;
using Sealbook.Server.Access;
using Sealbook.Settings;
using Sealbook.Site;
using Sealbook.Storage;

namespace Sealbook.Cli;

/// <summary>The options that say which log, and with which settings.</summary>
internal static class GlobalOptions
{
    public static Option<string> Dir { get; } = new("--dir")
    {
        Description = "The log folder [default: $SEALBOOK_DIR, or sealbook/log in the XDG data folder]",
        HelpName = "DIR",
        Recursive = true,
    };

    public static Option<string> Config { get; } = new("--config")
    {
        Description = "The settings [default: $SEALBOOK_CONFIG, or sealbook/sealbook.toml in the XDG config folder]",
        HelpName = "FILE",
        Recursive = true,
    };

    public static Option<string> Log { get; } = new("--log")
    {
        Description = "Which of a server's logs [default: default]",
        HelpName = "NAME",
        Recursive = true,
    };

    public static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;

    public static string LogName(this ParseResult parsed) => parsed.LogName(parsed.GivenStore());

    public static string Folder(this ParseResult parsed, string? log = null) =>
        LogNames.FolderOf(
            log ?? (parsed.GivenStore() is null ? parsed.LogName() : LogNames.Default),
            parsed.GetValue(Dir) ?? Variable("SEALBOOK_DIR") ?? Paths.DefaultLog);

    /// <summary>How a named log is opened. All that it opens share their settings.</summary>
    public static LogLocator Locator(this ParseResult parsed)
    {
        LiveSettings? shared = null;
        return (name, onlyReads) =>
        {
            var options = parsed.LogOptions();
            options.SharedSettings = shared;
            var site = parsed.SiteOf(name, options, onlyReads);

            // A reader may go on without settings that it cannot find, and a writer must not.
            shared ??= onlyReads && site.SettingsFile is null ? null : site.Live;
            return site;
        };
    }

    public static LogSite SiteOf(this ParseResult parsed, string name, AuditLogOptions options, bool onlyReads) =>
        parsed.GivenStore()?.Open().SiteOf(name, options, onlyReads)
        ?? StoreOption.InFolder(parsed.Folder(LogNames.Default), name, options, onlyReads);

    /// <summary>Advice about the log that this command names.</summary>
    public static Advice Advice(this ParseResult parsed)
    {
        if (parsed.GivenServer() is { } server)
        {
            var url = server.GetComponents(UriComponents.SchemeAndServer | UriComponents.Path, UriFormat.UriEscaped);
            return Storage.Advice.ForServer(url, parsed.GetValue(Log) ?? LogNames.Default);
        }

        return parsed.GivenStore() is { } store
            ? Storage.Advice.ForDatabase(store.Open().Database.UrlToShow, parsed.LogName())
            : Storage.Advice.ForFolder(Paths.Absolute(parsed.Folder()));
    }

    /// <summary>Names this command's log in each command that a message advises.</summary>
    public static string Advising(this ParseResult parsed, string message)
    {
        try
        {
            var advises = parsed.Errors.Count == 0 && message.Contains("`sealbook ", StringComparison.Ordinal);
            return advises ? parsed.Advice().Complete(message) : message;
        }
        catch (AuditException)
        {
            // The flags name no log, and the message may be about just that.
            return message;
        }
    }

    /// <summary>Options under which slow upkeep runs in this process: for one that waits for it, or lives long.</summary>
    public static AuditLogOptions LogOptions(this ParseResult parsed) => new()
    {
        SettingsFile = parsed.GetValue(Config) is { } file ? Paths.Absolute(file) : null,
        Diagnostics = Messages.Text,
        FoldServerState = state => AccessBook.Of(state),
        UpdateIndex = Query.Indexing.IndexUpdater.Scrub,
    };

    public static LogSite SiteForReading(this ParseResult parsed)
    {
        parsed.RequireNoServer();
        return parsed.OwnSite();
    }

    /// <summary>This account's own log, keys and settings, whatever server is named.</summary>
    public static LogSite OwnSite(this ParseResult parsed) => parsed.Locator()(parsed.LogName(), onlyReads: true);

    /// <summary>A site whose slow upkeep is left to a detached process, so that this one can exit at once.</summary>
    public static LogSite SiteForWriting(this ParseResult parsed)
    {
        parsed.RequireNoServer();
        return parsed.SiteForWriting(parsed.LogName());
    }

    /// <summary>The same for one of this account's own logs, whatever server is named.</summary>
    public static LogSite SiteForWriting(this ParseResult parsed, string log)
    {
        var site = parsed.Locator()(log, onlyReads: false);
        var options = site.Options;
        options.HasOneCaller = true;
        options.StartMaintenance = () => MaintainCommand.StartDetached(site, MaintainCommand.Name);
        options.StartWitnessing = () => WitnessCommand.StartDetached(site);
        options.StartDelivery = () => NotifyCommand.StartDetached(site);
        return site;
    }

    public static AuditLog OpenLog(this ParseResult parsed, bool create = true) => AuditLog.Open(parsed.SiteForWriting(), create);

    /// <summary>Opens an existing log for a command that does the upkeep itself.</summary>
    public static AuditLog OpenForUpkeep(this ParseResult parsed)
    {
        var site = parsed.SiteForWriting();
        site.Options.StartMaintenance = () => { };
        return AuditLog.Open(site, create: false);
    }
}
