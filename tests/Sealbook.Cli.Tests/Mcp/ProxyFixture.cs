using System.Text;
using System.Text.Json;

namespace Sealbook.Cli.Tests.Mcp;

/// <summary>The base of tests that play both the client and the server, line by line, around the real program.</summary>
public abstract class ProxyFixture : IDisposable
{
    protected const string Modern = "'_meta':{'io.modelcontextprotocol/protocolVersion':'2026-07-28'}";

    // A server that says what is written to one file, and keeps what it hears in another.
    private const string Puppet = "exec 3<says; cat <&3 & exec cat >heard";

    private FileStream? _says;
    private int _answersRead;
    private int _requestsRead;

    private protected Shell Shell { get; } = new();

    private protected Child Proxy { get; private set; } = null!;

    /// <summary>Everything that has reached the server.</summary>
    protected string Heard => Encoding.UTF8.GetString(TestLog.ContentOf(Shell.PathOf("heard")));

    /// <summary>Each operation, in the order of the intents, as its tool or type and its latest result.</summary>
    protected List<string> Operations => [.. Shell.Events
        .Where(record => record.At("result") == "pending")
        .Select(intent => $"{intent.At("tool") ?? intent.At("type")} {OutcomeOf(intent).At("result")}")];

    public void Dispose()
    {
        _says?.Dispose();
        Shell.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The tests write JSON with single quotes.</summary>
    protected static string Line(string json) => json.Replace('\'', '"') + "\n";

    protected static string Request(object id, string method, string members = "") =>
        Line($"{{'jsonrpc':'2.0','id':{id},'method':'{method}','params':{{{members}}}}}");

    protected static string Call(object id, string tool, string more = "") => Request(id, "tools/call", $"'name':'{tool}'{more}");

    protected static string Note(string method, string members) =>
        Line($"{{'jsonrpc':'2.0','method':'{method}','params':{{{members}}}}}");

    protected static string Result(object id, string members = "'content':[]") =>
        Line($"{{'jsonrpc':'2.0','id':{id},'result':{{{members}}}}}");

    protected JsonElement OutcomeOf(JsonElement intent) => Shell.Events.Last(record => record.At("id") == intent.At("id"));

    protected List<JsonElement> All(string type) => Shell.Events.FindAll(record => record.At("type") == type);

    protected async Task Start(string settings = "", params string[] flags)
    {
        Shell.WriteSettings(settings);
        Shell.Script("mkfifo says").Exits();
        _says = new FileStream(Shell.PathOf("says"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
        Proxy = Shell.Start(["mcp", "--name", "puppet", .. flags, "--", "sh", "-c", Puppet]);
        await Wait.Until(() => File.Exists(Shell.PathOf("heard")));
    }

    protected void ServerSays(string text) => _says!.Write(Encoding.UTF8.GetBytes(text));

    protected async Task<JsonElement> ClientHears() => JsonElement.Parse(await NextLine(() => Proxy.Out, _answersRead++));

    protected async Task<JsonElement> ServerHears() => JsonElement.Parse(await NextLine(() => Heard, _requestsRead++));

    /// <summary>Sends a line from the client, and checks that it is the next to reach the server, unchanged.</summary>
    protected async Task Up(string line)
    {
        Proxy.Send(line);
        Assert.Equal(line, await NextLine(() => Heard, _requestsRead++));
    }

    /// <summary>The same from the server to the client.</summary>
    protected async Task Down(string line)
    {
        ServerSays(line);
        Assert.Equal(line, await NextLine(() => Proxy.Out, _answersRead++));
    }

    /// <summary>Ends the server's output and the client's, and checks the log.</summary>
    protected void End(int status = 0)
    {
        _says!.Dispose();
        Proxy.Finish().Exits(status);
        Shell.AssertIntact();
    }

    private static async Task<string> NextLine(Func<string> text, int index)
    {
        await Wait.Until(() => text().AsSpan().Count('\n') > index);
        return text().Split('\n')[index] + "\n";
    }
}
