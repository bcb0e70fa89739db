using Sealbook.Postgres;
using Sealbook.Storage;

namespace Sealbook.Cli.Stores;

/// <summary>A database's URL, which may hold a password, and the log that is named after its <c>#</c>.</summary>
internal sealed class StoreAddress(string url, string? log)
{
    private static readonly Dictionary<string, PostgresStore> Opened = [];

    public string? Log => log;

    public static StoreAddress Parse(string text)
    {
        text = text.Trim();
        if (!StoreOption.IsUrl(text))
        {
            throw AuditException.Invalid("the store must be postgres://USER@HOST:PORT/DATABASE; a folder goes in --dir");
        }

        // Before the last @, a # is part of the password.
        var mark = text.LastIndexOf('#');
        return mark > text.LastIndexOf('@') ? new(text[..mark], text[(mark + 1)..]) : new(text, null);
    }

    /// <summary>How another process is told of this log. Unlike an argument, a variable is hidden from other accounts.</summary>
    public static string VariableFor(ILogStore store)
    {
        var mark = store.Location.LastIndexOf('#');
        lock (Opened)
        {
            var url = Opened.First(opened => opened.Value.Address == store.Location[..mark]).Key;
            return $"{StoreOption.Variable}={url}{store.Location[mark..]}";
        }
    }

    /// <summary>The database, whose connections are kept until the program ends.</summary>
    public PostgresStore Open()
    {
        lock (Opened)
        {
            if (!Opened.TryGetValue(url, out var store))
            {
                Opened[url] = store = new PostgresStore(url);
                AppDomain.CurrentDomain.ProcessExit += (_, _) => store.Dispose();
            }

            return store;
        }
    }
}
