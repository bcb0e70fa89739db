using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Guard;

namespace Sealbook.Cli.Commands;

internal static class BeginCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("file")
        {
            Description = "One JSON object [default: stdin]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return new Command("begin", "Record an intent, and print its seq and id if the action may go ahead") { file }.Does(
            parsed =>
            {
                var intent = new Input(Input.Operand(parsed, file)).ReadOneEvent();
                EventTypes.RequireCallerType(intent);
                return Begin(parsed, intent);
            });
    }

    private static int Begin(ParseResult parsed, AuditEvent intent)
    {
        using var signals = new SignalRelay();
        using var log = parsed.OpenWriter();
        try
        {
            var options = new BeginOptions { Waiting = GuardCommands.SayWaiting };
            log.BeginAsync(intent, options, signals.Cancelled).Await().Intent.Print();
            return ExitCode.Done;
        }
        catch (OperationCanceledException) when (signals.Received is { } signal)
        {
            return ExitCode.Signalled + signal;
        }
    }
}
