using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Settings;

namespace Sealbook.Postgres.Copying;

/// <summary>
/// The logs that are served together: those of a database, or a log folder with the logs inside it. What was set aside from a
/// log has the name <c>LOG/NAME</c>.
/// </summary>
internal abstract class Shelf
{
    /// <summary>What stands before a named log's name in its location.</summary>
    protected abstract string Prefix { get; }

    public static Shelf InFolder(string folder, AuditLogOptions options) => new FolderShelf(folder, options);

    public static Shelf InDatabase(PostgresStore store, AuditLogOptions options) => new DatabaseShelf(store, options);

    public abstract LogSite Open(string name, bool onlyReads);

    /// <summary>Whether a log is there, or was: one that has been deleted must not pass for one that never existed.</summary>
    public bool Has(string name) => LogSnapshot.Guarded(() =>
    {
        using var site = Open(name, onlyReads: true);
        using var segments = site.Store.Snapshot();
        return segments.Count > 0 || site.Keyring.OriginAt(site.Store) is not null;
    });

    /// <summary>Every name for which <see cref="Has"/> holds.</summary>
    public List<string> Names() => LogSnapshot.Guarded(() =>
    {
        using var site = Open(LogNames.Default, onlyReads: true);
        var remembered = site.Keyring.OtherLogsThan(origin: "").Select(known => known.Location)
            .Where(location => location.StartsWith(Prefix, StringComparison.Ordinal))
            .Select(location => location[Prefix.Length..]);
        return Stored().Union(remembered).Where(IsName).Where(Has).Order(StringComparer.Ordinal).ToList();
    });

    protected abstract IEnumerable<string> Stored();

    private static bool IsName(string name) => Array.TrueForAll(name.Split('/', 2), LogNames.IsValid);

    private sealed class FolderShelf(string root, AuditLogOptions options) : Shelf
    {
        protected override string Prefix => Paths.Resolved(NamedLogs) + Path.DirectorySeparatorChar;

        private string NamedLogs => Path.GetDirectoryName(FolderOf(LogNames.Security))!;

        public override LogSite Open(string name, bool onlyReads) =>
            onlyReads ? LogSite.ForReading(FolderOf(name), options) : LogSite.ForWriting(FolderOf(name), options);

        protected override IEnumerable<string> Stored() =>
            FoldersIn(NamedLogs).Where(IsName).Append(LogNames.Default).SelectMany(log => SetAsideFrom(log).Prepend(log));

        private static IEnumerable<string> FoldersIn(string folder) =>
            OpenFile.NamesIn(folder).Where(name => Directory.Exists(Path.Combine(folder, name)));

        private IEnumerable<string> SetAsideFrom(string log) => FoldersIn(FolderOf(log))
            .Where(name => name.Split('-')[0] is "broken" or "replaced")
            .Select(name => $"{log}/{name}");

        private string FolderOf(string name) => LogNames.FolderOf(name, Paths.Absolute(root));
    }

    private sealed class DatabaseShelf(PostgresStore store, AuditLogOptions options) : Shelf
    {
        protected override string Prefix => $"{store.Address}#";

        // No writer may open what was set aside, but a copy writes beneath the writer.
        public override LogSite Open(string name, bool onlyReads) =>
            store.SiteOf(name, options, onlyReads || LogNames.IsSetAside(name));

        protected override IEnumerable<string> Stored() => store.AllNames();
    }
}
