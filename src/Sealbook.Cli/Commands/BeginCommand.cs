using System.CommandLine;
using Sealbook.Cli.Processes;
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
                using var log = parsed.OpenLog();
                var admission = log.AdmitAsync(intent, BeginOptions.Default, CancellationToken.None).Await();
                if (admission.Request is not null && WaitUnlessSignalled(log, admission) is { } signal)
                {
                    return ExitCode.Signalled + signal;
                }

                admission.Intent.Print();
                return ExitCode.Done;
            });
    }

    private static int? WaitUnlessSignalled(AuditLog log, Admission admission)
    {
        using var signals = new SignalRelay();
        try
        {
            GuardCommands.SayWaiting(admission);
            log.WaitAsync(admission.Intent.Id, signals.Cancelled).Await();
            return null;
        }
        catch (OperationCanceledException) when (signals.Received is { } signal)
        {
            return signal;
        }
    }
}
