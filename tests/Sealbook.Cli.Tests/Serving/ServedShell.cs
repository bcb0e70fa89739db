using System.Text.Json;

namespace Sealbook.Cli.Tests.Serving;

/// <summary>The base of the server's tests: a server, and a client in another home that has no key.</summary>
public abstract class ServedShell : IDisposable
{
    private protected ServerProcess Server { get; } = new();

    private protected Shell Client { get; } = new();

    protected static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    protected string Writer => field ??= Server.NewToken("writer", "--name", "agent");

    protected string Admin => field ??= Server.NewToken("admin", "--name", "ana");

    protected List<JsonElement> Events => Server.Shell.Events;

    protected bool HasRun => File.Exists(Client.PathOf("ran"));

    public void Dispose()
    {
        Client.Dispose();
        Server.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Made at run time, so that the repository holds nothing that looks like a credential.</summary>
    protected static string NewSecret() => "ghp_" + System.Security.Cryptography.RandomNumberGenerator.GetHexString(36);

    /// <summary>Starts the server, and points the client at it as a writer.</summary>
    protected async Task Start(string settings = "", params string[] flags)
    {
        Server.Shell.WriteSettings(settings);
        await Server.StartAsync(flags);
        (Client.Variables["SEALBOOK_SERVER"], Client.Variables["SEALBOOK_TOKEN"]) = (Server.Url, Writer);
    }

    /// <summary>Starts it again where its clients expect it.</summary>
    protected Task Restart() => Server.StartAsync("--listen", new Uri(Client.Variables["SEALBOOK_SERVER"]).Authority);

    protected List<JsonElement> SecurityEvents(string type) =>
        Server.Shell.Run("export", "--log", "security", "--type", type).Exits().JsonLines;

    /// <summary>Runs the program as an admin, with arguments that hold no spaces.</summary>
    private protected Finished AsAdmin(string arguments, int exit = 0)
    {
        File.WriteAllText(Client.PathOf("admin.token"), Admin + "\n");
        return Client.Run([.. arguments.Split(' '), "--token-file", "admin.token"]).Exits(exit);
    }

    /// <summary>The id of the first operation that waits for a confirmation.</summary>
    protected async Task<string> FirstWaiting()
    {
        await Wait.Until(() => AsAdmin("approvals --format json").Json.GetArrayLength() > 0);
        return AsAdmin("approvals --format json").Json.At("0.id")!;
    }
}
