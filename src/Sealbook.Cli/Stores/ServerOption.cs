using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using Sealbook.Cli.Commands;
using Sealbook.Cli.Terminal;
using Sealbook.Platform;
using Sealbook.Remote;
using Sealbook.Settings;

namespace Sealbook.Cli.Stores;

/// <summary><c>--server</c>: a log that another process keeps, in place of the folder or the database.</summary>
internal static class ServerOption
{
    public const string Variable = "SEALBOOK_SERVER";
    public const string TokenVariable = "SEALBOOK_TOKEN";
    public const string TokenFileVariable = "SEALBOOK_TOKEN_FILE";

    public static Option<string> Server { get; } = new("--server")
    {
        Description = "Use a Sealbook server, with the token in $SEALBOOK_TOKEN [default: $SEALBOOK_SERVER]",
        HelpName = "URL",
        Recursive = true,
    };

    // The token itself has no flag, because other accounts can read a process's arguments.
    public static Option<string> TokenFile { get; } = new("--token-file")
    {
        Description = "A file that holds the server's token [default: $SEALBOOK_TOKEN_FILE]",
        HelpName = "FILE",
        Recursive = true,
    };

    /// <summary>Null when the log is not on a server. Any flag wins over the variables, and of those this one wins.</summary>
    public static Uri? GivenServer(this ParseResult parsed)
    {
        var flag = parsed.GetValue(Server);
        var namesLocalLog = (parsed.GetValue(GlobalOptions.Dir) ?? parsed.GetValue(StoreOption.Store)) is not null;
        if (namesLocalLog && flag is not null)
        {
            throw AuditException.Invalid("--server, --dir and --store each name the log; give one of them");
        }

        if (namesLocalLog || (flag ?? GlobalOptions.Variable(Variable)) is not { } text)
        {
            return null;
        }

        return Uri.TryCreate(text.Trim(), UriKind.Absolute, out var url)
            ? url
            : throw AuditException.Invalid(ServerLink.ExpectedAddress);
    }

    /// <exception cref="AuditException">A server is named, and the command works only where the log and its key are.</exception>
    public static void RequireNoServer(this ParseResult parsed)
    {
        if (parsed.GivenServer() is not null)
        {
            throw AuditException.Invalid(
                $"`{NameOf(parsed.CommandResult)}` does not work through a server; run it under the server's account, "
                + $"without --server and {Variable}");
        }
    }

    public static bool HasToken(this ParseResult parsed) =>
        (parsed.GetValue(TokenFile)
            ?? GlobalOptions.Variable(TokenVariable) ?? GlobalOptions.Variable(TokenFileVariable)) is not null;

    /// <summary>The log on the server that is named, if one is.</summary>
    public static RemoteLog? Remote(this ParseResult parsed, Action<RemoteLogOptions>? adjust = null)
    {
        if (parsed.ClientsServer() is not { } server)
        {
            return null;
        }

        var options = OptionsOf(parsed);
        adjust?.Invoke(options);
        return new RemoteLog(server, TokenOf(parsed), options);
    }

    /// <summary>For a command that only reads, and so needs no settings.</summary>
    public static ServerLink? Link(this ParseResult parsed) =>
        parsed.ClientsServer() is { } server ? new ServerLink(server, TokenOf(parsed), OptionsOf(parsed)) : null;

    /// <summary>The server's answer to one request, or null when no server is named.</summary>
    /// <param name="parsed">The arguments.</param>
    /// <param name="request">The request.</param>
    /// <param name="expected">A member that every good answer has.</param>
    public static JsonElement? Ask(this ParseResult parsed, ServerRequest request, string expected)
    {
        var link = parsed.Link();
        try
        {
            return link?.AskAsync(request, answer => answer.GetProperty(expected) is var _ ? answer : default, default).Await();
        }
        finally
        {
            link?.DisposeAsync().AsTask().Await();
        }
    }

    // Whoever holds a token means to use a server. Going on would put the record, or the stop, into the wrong log.
    private static Uri? ClientsServer(this ParseResult parsed) => parsed.GivenServer()
        ?? (parsed.HasToken() && (parsed.GetValue(GlobalOptions.Dir) ?? parsed.GetValue(StoreOption.Store)) is null
            ? throw AuditException.Invalid(
                $"there is a token but no server; set {Variable} or --server, or name a log of your own with --dir")
            : null);

    private static string NameOf(CommandResult command) =>
        command.Parent is CommandResult { Parent: not null } outer ? $"{NameOf(outer)} {command.Command.Name}"
        : command.Command.Name;

    private static RemoteLogOptions OptionsOf(ParseResult parsed) => new()
    {
        Log = parsed.GetValue(GlobalOptions.Log) ?? LogNames.Default,
        SettingsFile = parsed.GetValue(GlobalOptions.Config) is { } file ? Paths.Absolute(file) : null,
        Diagnostics = Messages.Text,
    };

    private static string TokenOf(ParseResult parsed)
    {
        var flag = parsed.GetValue(TokenFile);
        if (flag is null && GlobalOptions.Variable(TokenVariable) is { } token)
        {
            return token;
        }

        var file = flag ?? GlobalOptions.Variable(TokenFileVariable) ?? throw new AuditException(
            ErrorCodes.Unauthenticated,
            $"a server needs a token from `sealbook token create`, in --token-file or {TokenVariable}");
        return new Input(Paths.Absolute(file)).ReadText(maxBytes: 4096);
    }
}
