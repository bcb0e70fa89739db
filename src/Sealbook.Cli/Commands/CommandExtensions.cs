using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Json;

namespace Sealbook.Cli.Commands;

/// <summary>What the commands share.</summary>
internal static class CommandExtensions
{
    public static Command Does(this Command command, Func<ParseResult, int> action)
    {
        command.SetAction(action);
        return command;
    }

    /// <summary>For a command that reports something: <c>--format text</c> or <c>json</c>.</summary>
    public static Command Reports(this Command command, Func<ParseResult, bool, int> action)
    {
        var format = new Option<string>("--format") { Description = "text (the default) or json", HelpName = "FORMAT" };
        command.Add(format);
        return command.Does(parsed => action(parsed, parsed.GetValue(format)?.ToLowerInvariant() switch
        {
            null or "text" => false,
            "json" => true,
            _ => throw AuditException.Invalid("--format must be text or json"),
        }));
    }

    /// <summary>Waits on the main thread, which has nothing else to do.</summary>
    public static T Await<T>(this Task<T> task) => task.GetAwaiter().GetResult();

    /// <inheritdoc cref="Await{T}(Task{T})"/>
    public static void Await(this Task task) => task.GetAwaiter().GetResult();

    public static JsonBuffer WriteTo(this Receipt receipt, JsonBuffer json) =>
        Receipt.Write(receipt, json.StartObject()).EndObject().NewLine();

    public static void Print(this Receipt receipt) => Output.Write(receipt.WriteTo(new JsonBuffer()).Span);
}
