using System.CommandLine;
using Sealbook.Access;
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
        var (url, folder) = (parsed.GetValue(Store), parsed.GetValue(GlobalOptions.Dir));
        if (IsUrl(folder ?? GlobalOptions.Variable("SEALBOOK_DIR")))
        {
            throw AuditException.Invalid($"a database goes in --store or {Variable}, and not in --dir or SEALBOOK_DIR");
        }

        url = folder is null ? url ?? GlobalOptions.Variable(Variable)
            : url is null ? null
            : throw AuditException.Invalid("--dir and --store each name the log; give one of them");
        return url is null ? null : StoreAddress.Parse(url);
    }

    public static string LogName(this ParseResult parsed, StoreAddress? store)
    {
        var flag = parsed.GetValue(GlobalOptions.Log);
        return flag is not null && store?.Log is not null && flag != store.Log
            ? throw AuditException.Invalid("--log and the end of the store's URL name different logs")
            : store is null ? LogNames.Checked(flag ?? LogNames.Default)
            : LogNames.CheckedForReading(flag ?? store.Log ?? LogNames.Default);
    }

    /// <summary>The log at a place that the user typed: a folder or a URL.</summary>
    public static LogSite SiteAt(this ParseResult parsed, string place, bool onlyReads)
    {
        // A mistyped URL must not be quoted as a folder, since it may hold a password.
        var store = IsUrl(place) ? StoreAddress.Parse(place)
            : place.Contains("://", StringComparison.Ordinal) ? throw AuditException.Invalid("give a folder or a postgres:// URL")
            : null;
        var (name, options) = (parsed.LogName(store), parsed.LogOptions());
        return store is not null ? store.Open().SiteOf(name, options, onlyReads)
            : onlyReads ? LogSite.ForReading(LogNames.FolderOf(name, place), options)
            : LogSite.ForWriting(LogNames.FolderOf(name, place), options);
    }
}
