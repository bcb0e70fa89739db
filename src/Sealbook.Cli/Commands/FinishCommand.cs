using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;

namespace Sealbook.Cli.Commands;

internal static class FinishCommand
{
    public static Command Create()
    {
        var id = new Argument<string>("id") { Description = "The id that begin printed, or the start of it" };
        var file = new Argument<string?>("file")
        {
            Description = "Further members as one JSON object; - for stdin",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var result = new MemberOption(Member.Result, "--result", "How it ended [default: success]");
        return new Command("finish", "Record the outcome of an operation") { id, file, result }.Does(parsed =>
        {
            var given = Input.Operand(parsed, file) is { } path ? new Input(path).ReadOneEvent() : new AuditEvent();
            var outcome = result.ApplyTo(given, parsed);
            if (given.Result is { } stated && stated != outcome.Result)
            {
                throw AuditException.Invalid($"--result says {outcome.Result!.Value.Word()}, and the input says {stated.Word()}");
            }

            if (outcome.Result is null && parsed.GetValue(file) is null && StandardStream.In.HasUnreadInput)
            {
                // It cannot be read on a guess: it may be the rest of a script, or of the lines that a loop works through.
                Messages.Warning("the input on stdin is not read, so this records success; end the command with - to read it");
            }

            var receipt = Finish(parsed, parsed.GetRequiredValue(id), outcome);
            if (receipt.Status == RecordStatus.Durable)
            {
                receipt.Print();
            }

            return receipt.Status == RecordStatus.Durable ? ExitCode.Done : ExitCode.Refused;
        });
    }

    // Opening would fail before the outcome was printed, and the action has run: so the first commit is the outcome's.
    private static Receipt Finish(ParseResult parsed, string id, AuditEvent outcome)
    {
        using var log =
            parsed.OpenWriter(new WriterPurpose { Creates = false, WritesAtOnce = true });
        return log.FinishAsync(id, outcome).Await();
    }
}
