using System.CommandLine;
using Sealbook.Postgres;
using Sealbook.Settings;

namespace Sealbook.Cli.Stores;

/// <summary><c>--store</c>: a database in place of the log folder. A command that does not use it runs none of Npgsql.</summary>
internal static class StoreOption
{
    public const string Variable = "SEALBOOK_STORE";

    public static Option<string> Store { get; } = new("--store")
    {
        Description = "A PostgreSQL database in place of the folder: postgres://USER@HOST/DATABASE [default: $SEALBOOK_STORE]",
        HelpName = "URL",
        Recursive = true,
    };

    public static bool IsUrl(string? text) => text is not null && PostgresStore.IsUrl(text);

    /// <summary>Null for a folder. Either flag wins over both variables.</summary>
    public static StoreAddress? GivenStore(this ParseResult parsed)
    {
        var url = parsed.GetValue(Store);
        var folder = parsed.GetValue(GlobalOptions.Dir);
        if (IsUrl(folder ?? GlobalOptions.Variable("SEALBOOK_DIR")))
        {
            throw AuditException.Invalid($"a database goes in --store or {Variable}, and not in --dir or SEALBOOK_DIR");
        }

        if (folder is not null)
        {
            return url is null ? null : throw AuditException.Invalid("--dir and --store each name the log; give one of them");
        }

        url ??= GlobalOptions.Variable(Variable);
        return url is null ? null : StoreAddress.Parse(url);
    }

    public static string LogName(this ParseResult parsed, StoreAddress? store)
    {
        var flag = parsed.GetValue(GlobalOptions.Log);
        if (flag is not null && store?.Log is not null && flag != store.Log)
        {
            throw AuditException.Invalid("--log and the end of the store's URL name different logs");
        }

        return LogNames.CheckedForReading(flag ?? store?.Log ?? LogNames.Default);
    }

    /// <summary>The database at a place that the user typed. Null for a folder.</summary>
    public static StoreAddress? StoreAt(string place)
    {
        if (IsUrl(place))
        {
            return StoreAddress.Parse(place);
        }

        // A mistyped URL must not be quoted as a folder, since it may hold a password.
        return place.Contains("://", StringComparison.Ordinal)
            ? throw AuditException.Invalid("give a folder or a postgres:// URL")
            : null;
    }

    /// <summary>The log at a place that the user typed: a folder or a URL.</summary>
    public static LogSite SiteAt(this ParseResult parsed, string place, bool onlyReads)
    {
        var store = StoreAt(place);
        var name = parsed.LogName(store);
        var options = parsed.LogOptions();
        return store?.Open().SiteOf(name, options, onlyReads) ?? InFolder(place, name, options, onlyReads);
    }

    /// <summary>One of the logs of a folder. What was set aside can only be read.</summary>
    public static LogSite InFolder(string folder, string name, AuditLogOptions options, bool onlyReads) => onlyReads
        ? LogSite.ForReading(LogNames.FolderOf(name, folder), options)
        : LogSite.ForWriting(LogNames.FolderOf(LogNames.Checked(name), folder), options);
}
